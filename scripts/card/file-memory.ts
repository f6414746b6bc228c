import { closeSync, fdatasyncSync, writeSync } from 'node:fs';
import { MemoryByte } from '../../hal/interfaces/memory.ts';
import { RamMemory } from '../../hal/node/ram-memory.ts';
import type { LockedImage } from './image-file.ts';

/** The memory of an image file. It reads from RAM and writes through to the disk. */
export class FileMemory extends RamMemory {
  /** Why the disk last refused, which the card can only report as 6581. */
  failure: unknown;
  readonly #offsetBytes: number;
  readonly #erasedPage: Uint8Array;
  #descriptor: number | undefined;

  constructor(image: LockedImage) {
    super(image.geometry, image.cells);
    this.#descriptor = image.descriptor;
    this.#offsetBytes = image.memoryOffsetBytes;
    this.#erasedPage = new Uint8Array(this.pageBytes).fill(MemoryByte.erased);
  }

  override program(address: number, source: Uint8Array, offsetBytes: number, lengthBytes: number): boolean {
    if (this.#descriptor === undefined) return false;
    try {
      const written = writeSync(this.#descriptor, source, offsetBytes, lengthBytes, this.#offsetBytes + address);
      return super.program(address, source, offsetBytes, written) && written === lengthBytes;
    } catch (cause) {
      this.failure = cause;
      return false;
    }
  }

  override erase(address: number): boolean {
    return this.program(address, this.#erasedPage, 0, this.pageBytes);
  }

  override sync(): boolean {
    if (this.#descriptor === undefined) return false;
    try {
      fdatasyncSync(this.#descriptor);
      return true;
    } catch (cause) {
      this.failure = cause;
      return false;
    }
  }

  close(): void {
    if (this.#descriptor !== undefined) closeSync(this.#descriptor);
    this.#descriptor = undefined;
  }
}
