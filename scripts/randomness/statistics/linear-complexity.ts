import { fitClasses, measureBlocks } from './blocks.ts';

const BLOCK_BITS = 500;
const BLOCK_WORDS = Math.ceil(BLOCK_BITS / 32);
/** The first should be 1/96, 0.010417. NIST's suite has 0.01047, and laboratories compare with that. */
const PROBABILITIES = [0.01047, 0.03125, 0.125, 0.5, 0.25, 0.0625, 0.020833];

// Shared by all blocks: making typed arrays would take longer than the work on them.
const BUFFERS = Array.from({ length: 3 }, () => new Int32Array(BLOCK_WORDS));

/** Adds `source` times x^shift to `target`, from `firstWord` up. Bit i of a polynomial is its coefficient of x^i. */
function addShifted(target: Int32Array, source: Int32Array, shift: number, firstWord: number): void {
  const wordShift = shift >> 5;
  const bitShift = shift & 31;
  for (let word = Math.max(firstWord, wordShift); word < BLOCK_WORDS; word++) {
    const carry = bitShift === 0 || word === wordShift ? 0 : source[word - wordShift - 1] >>> (32 - bitShift);
    target[word] ^= (source[word - wordShift] << bitShift) | carry;
  }
}

/**
 * Berlekamp-Massey, 32 bits at a time. In place of the two connection polynomials it keeps their products with the
 * block, so that each discrepancy is one bit to look up, and bits already passed need no more care.
 */
function shortestRegister(block: Uint8Array): number {
  let [current, previous, spare] = BUFFERS;
  current.fill(0);
  for (let index = 0; index < BLOCK_BITS; index++) current[index >> 5] |= block[index] << (index & 31);
  previous.set(current);
  let length = 0;
  let lastChange = -1;
  for (let index = 0; index < BLOCK_BITS; index++) {
    if (((current[index >> 5] >>> (index & 31)) & 1) === 0) continue;
    const grows = 2 * length <= index;
    if (grows) for (let word = 0; word < BLOCK_WORDS; word++) spare[word] = current[word];
    addShifted(current, previous, index - lastChange, index >> 5);
    if (!grows) continue;
    const free = previous;
    previous = spare;
    spare = free;
    length = index + 1 - length;
    lastChange = index;
  }
  return length;
}

/** SP 800-22, 2.10. For an even block length, its classes of T are the complexities around half that length. */
export function linearComplexity(bits: Uint8Array): number[] {
  const lowest = (BLOCK_BITS - PROBABILITIES.length + 1) / 2;
  return [fitClasses(measureBlocks(bits, BLOCK_BITS, shortestRegister), lowest, PROBABILITIES)];
}
