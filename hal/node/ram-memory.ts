import { type Geometry, type Memory, MemoryByte } from '../interfaces/memory.ts';
import { nodeBytes } from './bytes.ts';

/** A memory that never fails, in an array. */
export class RamMemory implements Memory {
  readonly sizeBytes: number;
  readonly pageBytes: number;
  readonly unitBytes: number;
  readonly cells: Uint8Array;

  constructor(geometry: Geometry, cells: Uint8Array = new Uint8Array(geometry.sizeBytes).fill(MemoryByte.erased)) {
    this.sizeBytes = geometry.sizeBytes;
    this.pageBytes = geometry.pageBytes;
    this.unitBytes = geometry.unitBytes;
    this.cells = cells;
  }

  read(address: number, target: Uint8Array, offsetBytes: number, lengthBytes: number): boolean {
    if (address + lengthBytes > this.sizeBytes) return false;
    nodeBytes.copy(this.cells, address, target, offsetBytes, lengthBytes);
    return true;
  }

  program(address: number, source: Uint8Array, offsetBytes: number, lengthBytes: number): boolean {
    nodeBytes.copy(source, offsetBytes, this.cells, address, lengthBytes);
    return true;
  }

  erase(address: number): boolean {
    this.cells.fill(MemoryByte.erased, address, address + this.pageBytes);
    return true;
  }

  sync(): boolean {
    return true;
  }
}
