// DES and two-key triple DES (FIPS 46-3). Table look-ups depend on the key, so they do not run in constant time.
import type { BlockCipher } from '../../hal/interfaces/cipher.ts';
import { createKeyTable, createRoundTable } from './des-tables.ts';

const enum Des {
  blockBytes = 8,
  keyBytes = 8,
  /** Two words a round: the bits for the odd S-boxes, then those for the even ones. */
  keyWords = 32,
  /** Where a schedule notes that it holds two keys. */
  isTriple = 64,
  /** Bit n is set if round n + 1 rotates the key by two places. */
  doubleShifts = 0x7efc,
  halfMask = 0xfffffff,
}

/** Swaps the masked bits of one word of the block with the bits that lie this much higher in the other. */
function swapBits(block: Int32Array, lower: number, distance: number, mask: number): void {
  const difference = ((block[1 - lower] >>> distance) ^ block[lower]) & mask;
  block[lower] ^= difference;
  block[1 - lower] ^= difference << distance;
}

/** IP, which is a transposition. It leaves both halves rotated left by one bit, which lines them up for E. */
function initialPermutation(block: Int32Array): void {
  swapBits(block, 1, 4, 0x0f0f0f0f);
  swapBits(block, 1, 16, 0x0000ffff);
  swapBits(block, 0, 2, 0x33333333);
  swapBits(block, 0, 8, 0x00ff00ff);
  swapBits(block, 1, 1, 0x55555555);
  block[0] = (block[0] << 1) | (block[0] >>> 31);
  block[1] = (block[1] << 1) | (block[1] >>> 31);
}

function finalPermutation(block: Int32Array): void {
  block[0] = (block[0] >>> 1) | (block[0] << 31);
  block[1] = (block[1] >>> 1) | (block[1] << 31);
  swapBits(block, 1, 1, 0x55555555);
  swapBits(block, 0, 8, 0x00ff00ff);
  swapBits(block, 0, 2, 0x33333333);
  swapBits(block, 1, 16, 0x0000ffff);
  swapBits(block, 1, 4, 0x0f0f0f0f);
}

const SP = createRoundTable();
const PC2_OF_C = createKeyTable(0);
const PC2_OF_D = createKeyTable(1);

/** Sixteen rounds under the key whose schedule starts at `first`; `step` is 2 to encrypt and -2 to decrypt. */
function rounds(schedule: Int32Array, block: Int32Array, first: number, step: number): void {
  let left = block[0];
  let right = block[1];
  let odd = 0;
  let even = 0;
  const start = step > 0 ? first : first + Des.keyWords - 2;
  const end = start + 16 * step;
  for (let at = start; at !== end; at += step) {
    odd = ((right >>> 4) | (right << 28)) ^ schedule[at];
    even = right ^ schedule[at + 1];
    left ^= SP[(odd >> 24) & 63] ^ SP[128 | ((odd >> 16) & 63)] ^ SP[256 | ((odd >> 8) & 63)] ^ SP[384 | (odd & 63)];
    left ^= SP[64 | ((even >> 24) & 63)] ^ SP[192 | ((even >> 16) & 63)] ^ SP[320 | ((even >> 8) & 63)];
    odd = left ^ SP[448 | (even & 63)];
    left = right;
    right = odd;
  }
  block[0] = right;
  block[1] = left;
}

/** PC-2 of C or D. */
function choose(half: number, table: Int32Array): number {
  return (
    table[half >> 21] | table[128 | ((half >> 14) & 127)] | table[256 | ((half >> 7) & 127)] | table[384 | (half & 127)]
  );
}

function expandSingleKey(key: Uint8Array, offsetBytes: number, schedule: Int32Array, first: number): void {
  let c = 0;
  let d = 0;
  // PC-1 reads the key in columns.
  for (let row = 0; row < Des.keyBytes; row++) {
    const bits = key[offsetBytes + row];
    c |= (((bits & 128) << 17) | ((bits & 64) << 10) | ((bits & 32) << 3) | ((bits & 16) >> 4)) << row;
    d |= (((bits & 2) << 23) | ((bits & 4) << 14) | ((bits & 8) << 5)) << row;
  }
  d = (d >>> 4) | (c & 15);
  c >>>= 4;
  for (let round = 0, at = first; round < 16; round++) {
    const shift = 1 + ((Des.doubleShifts >> round) & 1);
    c = ((c << shift) | (c >> (28 - shift))) & Des.halfMask;
    d = ((d << shift) | (d >> (28 - shift))) & Des.halfMask;
    const fromC = choose(c, PC2_OF_C);
    const fromD = choose(d, PC2_OF_D);
    schedule[at++] = (fromC & ~0xffff) | (fromD >> 16);
    schedule[at++] = (fromC << 16) | (fromD & 0xffff);
  }
}

function expandKey(key: Uint8Array, keyBytes: number, schedule: Int32Array): void {
  expandSingleKey(key, 0, schedule, 0);
  schedule[Des.isTriple] = keyBytes > Des.keyBytes ? 1 : 0;
  if (keyBytes > Des.keyBytes) expandSingleKey(key, Des.keyBytes, schedule, Des.keyWords);
}

function run(schedule: Int32Array, block: Int32Array, step: number): void {
  initialPermutation(block);
  rounds(schedule, block, 0, step);
  if (schedule[Des.isTriple] !== 0) {
    rounds(schedule, block, Des.keyWords, -step);
    rounds(schedule, block, 0, step);
  }
  finalPermutation(block);
}

function encrypt(schedule: Int32Array, block: Int32Array): void {
  run(schedule, block, 2);
}

function decrypt(schedule: Int32Array, block: Int32Array): void {
  run(schedule, block, -2);
}

export function createDes(): BlockCipher {
  return { blockBytes: Des.blockBytes, expandKey, encrypt, decrypt };
}
