import type { I2cBus } from '../espruino/globals.ts';
import { MemoryByte } from '../interfaces/memory.ts';

const DEVICE = 0x50;
const ADDRESS_BYTES = 2;
const WRITE_CYCLE_MS = 5;
/** Nine clocks at 400 kHz. */
const BYTE_MS = 0.0225;

/** A 24-series EEPROM with two address bytes, alone on its bus, behind the calls of Espruino's `I2C` class. */
export class SimulatedI2cEeprom implements I2cBus {
  readonly cells: Uint8Array;
  /** The chip's clock, which transfers move on. So may the caller. */
  nowMs = 0;
  /** The WP pin. The chip acknowledges a write all the same. */
  writeProtected = false;
  connected = true;
  /** Transfers that the chip did not acknowledge. */
  refusals = 0;
  private busyUntilMs = 0;
  private pointer = 0;

  constructor(
    sizeBytes: number,
    private readonly pageBytes: number,
  ) {
    this.cells = new Uint8Array(sizeBytes).fill(MemoryByte.erased);
  }

  /** Address bits that the chip lacks are ignored, and data past the end of a page wraps round to its start. */
  writeTo(device: number, ...data: (number | Uint8Array)[]): void {
    const bytes: number[] = [];
    for (const part of data) {
      if (typeof part === 'number') bytes.push(part & 0xff);
      else for (let index = 0; index < part.length; index++) bytes.push(part[index]);
    }
    this.transfer(device, bytes.length);
    if (bytes.length < ADDRESS_BYTES) return;
    this.pointer = ((bytes[0] << 8) | bytes[1]) % this.cells.length;
    if (bytes.length === ADDRESS_BYTES || this.writeProtected) return;
    const page = this.pointer - (this.pointer % this.pageBytes);
    for (const byte of bytes.slice(ADDRESS_BYTES)) {
      this.cells[this.pointer] = byte;
      this.pointer = page + ((this.pointer + 1) % this.pageBytes);
    }
    this.busyUntilMs = this.nowMs + WRITE_CYCLE_MS;
  }

  /** Goes on from the last address, across pages, and round the end of the chip. */
  readFrom(device: number, lengthBytes: number): Uint8Array {
    this.transfer(device, lengthBytes);
    const bytes = new Uint8Array(lengthBytes);
    for (let index = 0; index < lengthBytes; index++) {
      bytes[index] = this.cells[this.pointer];
      this.pointer = (this.pointer + 1) % this.cells.length;
    }
    return bytes;
  }

  private transfer(device: number, lengthBytes: number): void {
    this.nowMs += BYTE_MS;
    if (device !== DEVICE || !this.connected || this.nowMs < this.busyUntilMs) {
      this.refusals++;
      throw new Error('no acknowledge on the I2C bus');
    }
    this.nowMs += lengthBytes * BYTE_MS;
  }
}
