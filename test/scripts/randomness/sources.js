import { createHash } from 'node:crypto';
import { unpackBits } from '../../../scripts/randomness/streams.ts';

const MILLION = 1_000_000n;
const GUARD_BITS = 64n;

export function goodBytes(lengthBytes, seed = 'refcos') {
  return createHash('shake128', { outputLength: lengthBytes }).update(seed).digest();
}

export function goodBits(lengthBits, seed = 'refcos') {
  return unpackBits(goodBytes(Math.ceil(lengthBits / 8), seed)).subarray(0, lengthBits);
}

/** Each bit is 1 with a chance of 1/2 + 1/2^(sparseness + 1). */
export function biasedBytes(lengthBytes, sparseness) {
  const masks = Array.from({ length: sparseness }, (_, index) => goodBytes(lengthBytes, `mask ${index}`));
  return goodBytes(lengthBytes).map((byte, at) => byte | masks.reduce((all, mask) => all & mask[at], 0xff));
}

/** Sums a series by binary splitting. `term(k)` gives the ratio p/q of term k to the one before, and a weight. */
function series(term, from, to) {
  if (to - from === 1n) {
    const { p, q, weight } = term(from);
    return { p, q, total: p * weight };
  }
  const [left, right] = [series(term, from, (from + to) / 2n), series(term, (from + to) / 2n, to)];
  return { p: left.p * right.p, q: left.q * right.q, total: left.total * right.q + left.p * right.total };
}

function squareRoot(value) {
  if (value < 1n << 52n) return BigInt(Math.floor(Math.sqrt(Number(value))));
  const shift = BigInt(value.toString(16).length - 2);
  const guess = squareRoot(value >> (2n * shift)) << shift;
  return (guess + value / guess) / 2n;
}

/** Both constants have two integer bits. */
const SCALE = MILLION - 2n + GUARD_BITS;
const toBytes = (scaled) => Buffer.from((scaled >> GUARD_BITS).toString(16), 'hex');

export function millionBitsOfE() {
  const { q, total } = series((k) => ({ p: 1n, q: k, weight: 1n }), 1n, 69_000n);
  return toBytes(((q + total) << SCALE) / q);
}

/** By the Chudnovskys' series, which gains 47 bits a term. */
export function millionBitsOfPi() {
  const term = (k) => ({
    p: -(6n * k - 5n) * (2n * k - 1n) * (6n * k - 1n),
    q: (k ** 3n * 640_320n ** 3n) / 24n,
    weight: 13_591_409n + 545_140_134n * k,
  });
  const { q, total } = series(term, 1n, MILLION / 47n + 5n);
  return toBytes((426_880n * squareRoot(10_005n << (2n * SCALE)) * q) / (13_591_409n * q + total));
}
