// Loops over words: every native way to work on a part of an array first allocates a view of it.
import type { ByteOperations } from '../interfaces/bytes.ts';

const CRC_POLYNOMIAL = 0xedb88320;
const STEP_BYTES = 8;
const LEAST_WORDWISE_BYTES = 32;

/** Slice n holds the CRC of a byte followed by n zero bytes, so that eight bytes take one step. */
function createCrcTable(): Int32Array {
  const table = new Int32Array(STEP_BYTES * 256);
  for (let index = 0; index < table.length; index++) {
    let crc = index < 256 ? index : table[index - 256];
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? CRC_POLYNOMIAL : 0);
    table[index] = crc;
  }
  return table;
}

const CRC = createCrcTable();

const views = new WeakMap<Uint8Array, Int32Array>();

/** Made once for each array, so the card's own buffers allocate nothing after their first use. */
function wordsOf(bytes: Uint8Array): Int32Array {
  let words = views.get(bytes);
  if (words === undefined) {
    words = new Int32Array(bytes.buffer, bytes.byteOffset, bytes.length >> 2);
    views.set(bytes, words);
  }
  return words;
}

/** How much of a stretch goes word by word: nothing if it is unaligned, or too short to repay finding the view. */
function wordwiseBytes(bytes: Uint8Array, offsetBytes: number, lengthBytes: number): number {
  const suits = lengthBytes >= LEAST_WORDWISE_BYTES && ((offsetBytes | bytes.byteOffset) & 3) === 0;
  return suits ? lengthBytes & -STEP_BYTES : 0;
}

function copy(source: Uint8Array, sourceAt: number, target: Uint8Array, targetAt: number, lengthBytes: number): void {
  const wordwise = wordwiseBytes(source, sourceAt, lengthBytes) && wordwiseBytes(target, targetAt, lengthBytes);
  if (wordwise > 0) {
    const from = wordsOf(source);
    const to = wordsOf(target);
    const distance = (targetAt - sourceAt) >> 2;
    for (let at = sourceAt >> 2, end = (sourceAt + wordwise) >> 2; at < end; at += 2) {
      to[at + distance] = from[at];
      to[at + distance + 1] = from[at + 1];
    }
  }
  for (let at = wordwise; at < lengthBytes; at++) target[targetAt + at] = source[sourceAt + at];
}

function isFilled(source: Uint8Array, offsetBytes: number, lengthBytes: number, value: number): boolean {
  const wordwise = wordwiseBytes(source, offsetBytes, lengthBytes);
  if (wordwise > 0) {
    const words = wordsOf(source);
    const word = Math.imul(value, 0x01010101);
    for (let at = offsetBytes >> 2, end = (offsetBytes + wordwise) >> 2; at < end; at += 2) {
      if (words[at] !== word || words[at + 1] !== word) return false;
    }
  }
  for (let at = wordwise; at < lengthBytes; at++) if (source[offsetBytes + at] !== value) return false;
  return true;
}

function equal(left: Uint8Array, leftAt: number, right: Uint8Array, rightAt: number, lengthBytes: number): boolean {
  const wordwise = wordwiseBytes(left, leftAt, lengthBytes) && wordwiseBytes(right, rightAt, lengthBytes);
  if (wordwise > 0) {
    const one = wordsOf(left);
    const other = wordsOf(right);
    for (let at = 0; at < wordwise >> 2; at++) if (one[(leftAt >> 2) + at] !== other[(rightAt >> 2) + at]) return false;
  }
  for (let at = wordwise; at < lengthBytes; at++) if (left[leftAt + at] !== right[rightAt + at]) return false;
  return true;
}

/** Like the card's directory, this takes the processor to be little-endian. */
function crc32(source: Uint8Array, offsetBytes: number, lengthBytes: number): number {
  const wordwise = wordwiseBytes(source, offsetBytes, lengthBytes);
  let crc = -1;
  if (wordwise > 0) {
    const words = wordsOf(source);
    for (let at = offsetBytes >> 2, end = (offsetBytes + wordwise) >> 2; at < end; at += 2) {
      const low = crc ^ words[at];
      const high = words[at + 1];
      crc = CRC[0x700 | (low & 0xff)] ^ CRC[0x600 | ((low >>> 8) & 0xff)] ^ CRC[0x500 | ((low >>> 16) & 0xff)];
      crc ^= CRC[0x400 | (low >>> 24)] ^ CRC[0x300 | (high & 0xff)] ^ CRC[0x200 | ((high >>> 8) & 0xff)];
      crc ^= CRC[0x100 | ((high >>> 16) & 0xff)] ^ CRC[high >>> 24];
    }
  }
  for (let at = wordwise; at < lengthBytes; at++) crc = (crc >>> 8) ^ CRC[(crc ^ source[offsetBytes + at]) & 0xff];
  return ~crc;
}

function fill(target: Uint8Array, offsetBytes: number, lengthBytes: number, value: number): void {
  target.fill(value, offsetBytes, offsetBytes + lengthBytes);
}

export const nodeBytes: ByteOperations = { copy, fill, isFilled, equal, crc32 };
