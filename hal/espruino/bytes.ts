// Espruino counts references, so the views and strings made here are freed on return, with no garbage collection.
import type { ByteOperations } from '../interfaces/bytes.ts';
import type { EspruinoUtilities } from './globals.ts';

declare const E: EspruinoUtilities;

/** Espruino wraps a built-in method anew at each use. One that is a plain property is called in half the time. */
export function createShortcuts(): void {
  const sample = new Uint8Array(1);
  Uint8Array.prototype.subarray = sample.subarray;
  Uint8Array.prototype.set = sample.set;
  Uint8Array.prototype.fill = sample.fill;
  const view = new DataView(sample.buffer);
  DataView.prototype.getInt32 = view.getInt32;
  DataView.prototype.setInt32 = view.setInt32;
  String.prototype.indexOf = ''.indexOf;
  String.prototype.lastIndexOf = ''.lastIndexOf;
  String.prototype.substring = ''.substring;
}

function copy(source: Uint8Array, from: number, target: Uint8Array, to: number, lengthBytes: number): void {
  target.set(source.subarray(from, from + lengthBytes), to);
}

/** Given a range, Espruino's `fill` still walks the whole array. */
function fill(target: Uint8Array, offsetBytes: number, lengthBytes: number, value: number): void {
  target.subarray(offsetBytes, offsetBytes + lengthBytes).fill(value);
}

function isFilled(source: Uint8Array, offsetBytes: number, lengthBytes: number, value: number): boolean {
  return E.variance(source.subarray(offsetBytes, offsetBytes + lengthBytes), value) === 0;
}

function equal(left: Uint8Array, leftAt: number, right: Uint8Array, rightAt: number, lengthBytes: number): boolean {
  return (
    E.toString(left.subarray(leftAt, leftAt + lengthBytes)) ===
    E.toString(right.subarray(rightAt, rightAt + lengthBytes))
  );
}

function crc32(source: Uint8Array, offsetBytes: number, lengthBytes: number): number {
  return E.CRC32(source.subarray(offsetBytes, offsetBytes + lengthBytes)) | 0;
}

export const espruinoBytes: ByteOperations = { copy, fill, isFilled, equal, crc32 };
