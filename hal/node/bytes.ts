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

const views = new WeakMap<Uint8Array, DataView>();

/** Made once for each array, so the card's own buffers allocate nothing after their first use. */
function viewOf(bytes: Uint8Array): DataView {
  let view = views.get(bytes);
  if (view === undefined) {
    view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    views.set(bytes, view);
  }
  return view;
}

/** How much of a stretch goes word by word. For a short one, finding the views costs more than it saves. */
function wordwiseBytes(lengthBytes: number): number {
  return lengthBytes < LEAST_WORDWISE_BYTES ? 0 : lengthBytes & -STEP_BYTES;
}

function copy(source: Uint8Array, sourceAt: number, target: Uint8Array, targetAt: number, lengthBytes: number): void {
  const wordwise = wordwiseBytes(lengthBytes);
  if (wordwise > 0) {
    const from = viewOf(source);
    const to = viewOf(target);
    for (let at = 0; at < wordwise; at += STEP_BYTES) {
      to.setInt32(targetAt + at, from.getInt32(sourceAt + at, true), true);
      to.setInt32(targetAt + at + 4, from.getInt32(sourceAt + at + 4, true), true);
    }
  }
  for (let at = wordwise; at < lengthBytes; at++) target[targetAt + at] = source[sourceAt + at];
}

function isFilled(source: Uint8Array, offsetBytes: number, lengthBytes: number, value: number): boolean {
  const wordwise = wordwiseBytes(lengthBytes);
  if (wordwise > 0) {
    const view = viewOf(source);
    const word = Math.imul(value, 0x01010101);
    for (let at = offsetBytes; at < offsetBytes + wordwise; at += STEP_BYTES) {
      if (view.getInt32(at, true) !== word || view.getInt32(at + 4, true) !== word) return false;
    }
  }
  for (let at = wordwise; at < lengthBytes; at++) if (source[offsetBytes + at] !== value) return false;
  return true;
}

function equal(left: Uint8Array, leftAt: number, right: Uint8Array, rightAt: number, lengthBytes: number): boolean {
  const wordwise = wordwiseBytes(lengthBytes);
  if (wordwise > 0) {
    const one = viewOf(left);
    const other = viewOf(right);
    for (let at = 0; at < wordwise; at += 4) {
      if (one.getInt32(leftAt + at, true) !== other.getInt32(rightAt + at, true)) return false;
    }
  }
  for (let at = wordwise; at < lengthBytes; at++) if (left[leftAt + at] !== right[rightAt + at]) return false;
  return true;
}

function crc32(source: Uint8Array, offsetBytes: number, lengthBytes: number): number {
  const view = viewOf(source);
  const end = offsetBytes + lengthBytes;
  let crc = -1;
  let at = offsetBytes;
  for (; at + STEP_BYTES <= end; at += STEP_BYTES) {
    const low = crc ^ view.getInt32(at, true);
    const high = view.getInt32(at + 4, true);
    crc = CRC[0x700 | (low & 0xff)] ^ CRC[0x600 | ((low >>> 8) & 0xff)] ^ CRC[0x500 | ((low >>> 16) & 0xff)];
    crc ^= CRC[0x400 | (low >>> 24)] ^ CRC[0x300 | (high & 0xff)] ^ CRC[0x200 | ((high >>> 8) & 0xff)];
    crc ^= CRC[0x100 | ((high >>> 16) & 0xff)] ^ CRC[high >>> 24];
  }
  for (; at < end; at++) crc = (crc >>> 8) ^ CRC[(crc ^ source[at]) & 0xff];
  return ~crc;
}

function fill(target: Uint8Array, offsetBytes: number, lengthBytes: number, value: number): void {
  target.fill(value, offsetBytes, offsetBytes + lengthBytes);
}

export const nodeBytes: ByteOperations = { copy, fill, isFilled, equal, crc32 };
