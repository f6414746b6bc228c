// DES and two-key triple DES (FIPS 46-3). Table look-ups depend on the key, so they do not run in constant time.
import type { BlockCipher } from '../../hal/interfaces/cipher.ts';
import { createKeyTable, createRoundTable } from './des-tables.ts';

const enum Des {
  blockBytes = 8,
  keyBytes = 8,
  rounds = 16,
  /** A schedule has a word a round for the odd S-boxes, for two keys. From here on it has those for the even ones. */
  evenWords = 32,
  /** Where a schedule notes that it holds two keys. */
  isTriple = 64,
  halfMask = 0xfffffff,
}

/** IP, which is a transposition. It leaves both halves rotated left by one bit, which lines them up for E. */
function initialPermutation(block: Int32Array): void {
  let left = block[0];
  let right = block[1];
  let moved = ((left >>> 4) ^ right) & 0x0f0f0f0f;
  right ^= moved;
  left ^= moved << 4;
  moved = ((left >>> 16) ^ right) & 0x0000ffff;
  right ^= moved;
  left ^= moved << 16;
  moved = ((right >>> 2) ^ left) & 0x33333333;
  left ^= moved;
  right ^= moved << 2;
  moved = ((right >>> 8) ^ left) & 0x00ff00ff;
  left ^= moved;
  right ^= moved << 8;
  moved = ((left >>> 1) ^ right) & 0x55555555;
  right ^= moved;
  left ^= moved << 1;
  block[0] = (left << 1) | (left >>> 31);
  block[1] = (right << 1) | (right >>> 31);
}

/** The same swaps in reverse. */
function finalPermutation(block: Int32Array): void {
  let left = (block[0] >>> 1) | (block[0] << 31);
  let right = (block[1] >>> 1) | (block[1] << 31);
  let moved = ((left >>> 1) ^ right) & 0x55555555;
  right ^= moved;
  left ^= moved << 1;
  moved = ((right >>> 8) ^ left) & 0x00ff00ff;
  left ^= moved;
  right ^= moved << 8;
  moved = ((right >>> 2) ^ left) & 0x33333333;
  left ^= moved;
  right ^= moved << 2;
  moved = ((left >>> 16) ^ right) & 0x0000ffff;
  right ^= moved;
  left ^= moved << 16;
  moved = ((left >>> 4) ^ right) & 0x0f0f0f0f;
  block[0] = left ^ (moved << 4);
  block[1] = right ^ moved;
}

// A table for each part, since on Espruino adding an offset costs half as much as the look-up itself.
const S1 = createRoundTable(0);
const S2 = createRoundTable(1);
const S3 = createRoundTable(2);
const S4 = createRoundTable(3);
const S5 = createRoundTable(4);
const S6 = createRoundTable(5);
const S7 = createRoundTable(6);
const S8 = createRoundTable(7);
const C1 = createKeyTable(0);
const C2 = createKeyTable(1);
const C3 = createKeyTable(2);
const C4 = createKeyTable(3);
const D1 = createKeyTable(4);
const D2 = createKeyTable(5);
const D3 = createKeyTable(6);
const D4 = createKeyTable(7);
const SHIFTS = new Uint8Array([1, 1, 2, 2, 2, 2, 2, 2, 1, 2, 2, 2, 2, 2, 2, 1]);

/** Sixteen rounds, two a turn, under the key whose schedule starts at `at`; `step` is 1 to encrypt, -1 to decrypt. */
function rounds(schedule: Int32Array, block: Int32Array, at: number, step: number): void {
  let t = 0;
  let left = block[0];
  let right = block[1];
  if (step < 0) at += Des.rounds - 1;
  for (const end = at + Des.rounds * step; at !== end; at += step) {
    t = ((right >>> 4) | (right << 28)) ^ schedule[at];
    left ^= S1[(t >> 24) & 63] ^ S3[(t >> 16) & 63] ^ S5[(t >> 8) & 63] ^ S7[t & 63];
    t = right ^ schedule[at + Des.evenWords];
    left ^= S2[(t >> 24) & 63] ^ S4[(t >> 16) & 63] ^ S6[(t >> 8) & 63] ^ S8[t & 63];
    at += step;
    t = ((left >>> 4) | (left << 28)) ^ schedule[at];
    right ^= S1[(t >> 24) & 63] ^ S3[(t >> 16) & 63] ^ S5[(t >> 8) & 63] ^ S7[t & 63];
    t = left ^ schedule[at + Des.evenWords];
    right ^= S2[(t >> 24) & 63] ^ S4[(t >> 16) & 63] ^ S6[(t >> 8) & 63] ^ S8[t & 63];
  }
  block[0] = right;
  block[1] = left;
}

/** The shifts and PC-2 of all rounds. */
function writeRoundKeys(c: number, d: number, at: number, schedule: Int32Array): void {
  let shift = 0;
  let fromC = 0;
  let fromD = 0;
  for (const end = at + Des.rounds; at < end; at++) {
    shift = SHIFTS[at % Des.rounds];
    c = ((c << shift) | (c >> (28 - shift))) & Des.halfMask;
    d = ((d << shift) | (d >> (28 - shift))) & Des.halfMask;
    fromC = C1[c >> 21] | C2[(c >> 14) & 127] | C3[(c >> 7) & 127] | C4[c & 127];
    fromD = D1[d >> 21] | D2[(d >> 14) & 127] | D3[(d >> 7) & 127] | D4[d & 127];
    schedule[at] = (fromC & 0x3f3f0000) | (fromD >> 16);
    schedule[at + Des.evenWords] = (fromC << 16) | (fromD & 0x3f3f);
  }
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
  writeRoundKeys(c >>> 4, (d >>> 4) | (c & 15), first, schedule);
}

function expandKey(key: Uint8Array, keyBytes: number, schedule: Int32Array): void {
  expandSingleKey(key, 0, schedule, 0);
  schedule[Des.isTriple] = keyBytes > Des.keyBytes ? 1 : 0;
  if (keyBytes > Des.keyBytes) expandSingleKey(key, Des.keyBytes, schedule, Des.rounds);
}

function run(schedule: Int32Array, block: Int32Array, step: number): void {
  initialPermutation(block);
  rounds(schedule, block, 0, step);
  if (schedule[Des.isTriple] !== 0) {
    rounds(schedule, block, Des.rounds, -step);
    rounds(schedule, block, 0, step);
  }
  finalPermutation(block);
}

function encrypt(schedule: Int32Array, block: Int32Array): void {
  run(schedule, block, 1);
}

function decrypt(schedule: Int32Array, block: Int32Array): void {
  run(schedule, block, -1);
}

export function createDes(): BlockCipher {
  return { blockBytes: Des.blockBytes, expandKey, encrypt, decrypt };
}
