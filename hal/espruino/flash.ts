// Raw pages of the chip's own flash. Storage is not used: it is not safe against a power cut.
import { type Memory, MemoryByte } from '../interfaces/memory.ts';
import { espruinoBytes } from './bytes.ts';
import type { EspruinoUtilities, FlashModule } from './globals.ts';

declare const E: EspruinoUtilities;

const enum Flash {
  wordBytes = 4,
  /** A page may be 16 KiB, which no board has RAM for. */
  checkBytes = 256,
}

interface RawFlash extends Memory {
  readonly device: FlashModule;
  readonly baseAddress: number;
}

function read(this: RawFlash, address: number, target: Uint8Array, offsetBytes: number, lengthBytes: number): boolean {
  if (lengthBytes > 0) target.set(this.device.read(lengthBytes, this.baseAddress + address), offsetBytes);
  return true;
}

/** Espruino reports no failure, and on an nRF52 drops a write that the radio leaves no time for. So this reads back. */
function program(
  this: RawFlash,
  address: number,
  source: Uint8Array,
  offsetBytes: number,
  lengthBytes: number,
): boolean {
  const bytes = source.subarray(offsetBytes, offsetBytes + lengthBytes);
  this.device.write(bytes, this.baseAddress + address);
  return E.toString(this.device.read(lengthBytes, this.baseAddress + address)) === E.toString(bytes);
}

function erase(this: RawFlash, address: number): boolean {
  // To Espruino whatever came of `Math` or a division is no integer, and `erasePage` takes only those.
  const start = (this.baseAddress + address) | 0;
  this.device.erasePage(start);
  for (let at = start; at < start + this.pageBytes; at += Flash.checkBytes) {
    const bytes = this.device.read(Flash.checkBytes, at);
    if (!espruinoBytes.isFilled(bytes, 0, Flash.checkBytes, MemoryByte.erased)) return false;
  }
  return true;
}

function sync(): boolean {
  return true;
}

/** `device` is `require('Flash')`. The pages start at `baseAddress`, and are all of one size. */
export function createRawFlash(device: FlashModule, baseAddress: number, sizeBytes: number, pageBytes: number): Memory {
  const unitBytes = Flash.wordBytes;
  const flash: RawFlash = { read, device, baseAddress, program, erase, sync, sizeBytes, pageBytes, unitBytes };
  return flash;
}
