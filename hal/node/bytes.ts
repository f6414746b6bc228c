// Plain loops: every native way to work on a part of an array first allocates a view of it.
import type { ByteOperations } from '../interfaces/bytes.ts';

const CRC_POLYNOMIAL = 0xedb88320;
const CRC_SLICES = 8;

/** Slice n holds the CRC of a byte followed by n zero bytes, so that eight bytes take one step. */
function createCrcTable(): Int32Array {
  const table = new Int32Array(CRC_SLICES * 256);
  for (let index = 0; index < table.length; index++) {
    let crc = index < 256 ? index : table[index - 256];
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? CRC_POLYNOMIAL : 0);
    table[index] = crc;
  }
  return table;
}

const CRC = createCrcTable();

function crc32(source: Uint8Array, offsetBytes: number, lengthBytes: number): number {
  const end = offsetBytes + lengthBytes;
  let crc = -1;
  let at = offsetBytes;
  for (; at + CRC_SLICES <= end; at += CRC_SLICES) {
    crc =
      CRC[0x700 | ((crc ^ source[at]) & 0xff)] ^
      CRC[0x600 | (((crc >>> 8) ^ source[at + 1]) & 0xff)] ^
      CRC[0x500 | (((crc >>> 16) ^ source[at + 2]) & 0xff)] ^
      CRC[0x400 | ((crc >>> 24) ^ source[at + 3])] ^
      CRC[0x300 | source[at + 4]] ^
      CRC[0x200 | source[at + 5]] ^
      CRC[0x100 | source[at + 6]] ^
      CRC[source[at + 7]];
  }
  for (; at < end; at++) crc = (crc >>> 8) ^ CRC[(crc ^ source[at]) & 0xff];
  return ~crc;
}

export const nodeBytes: ByteOperations = {
  copy(source, sourceOffset, target, targetOffset, lengthBytes): void {
    for (let index = 0; index < lengthBytes; index++) target[targetOffset + index] = source[sourceOffset + index];
  },
  fill(target, offsetBytes, lengthBytes, value): void {
    target.fill(value, offsetBytes, offsetBytes + lengthBytes);
  },
  isFilled(source, offsetBytes, lengthBytes, value): boolean {
    for (let index = 0; index < lengthBytes; index++) if (source[offsetBytes + index] !== value) return false;
    return true;
  },
  equal(left, leftOffset, right, rightOffset, lengthBytes): boolean {
    for (let index = 0; index < lengthBytes; index++) {
      if (left[leftOffset + index] !== right[rightOffset + index]) return false;
    }
    return true;
  },
  crc32,
};
