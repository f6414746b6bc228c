import { goodnessOfFit } from '../distributions.ts';

/** Measures each whole block. Bits after the last one are not used. */
export function measureBlocks<T>(bits: Uint8Array, blockBits: number, measure: (block: Uint8Array) => T): T[] {
  const length = Math.floor(bits.length / blockBits);
  return Array.from({ length }, (_, index) => measure(bits.subarray(index * blockBits, (index + 1) * blockBits)));
}

/** The p-value of measurements against classes `lowest`, `lowest + 1` and so on. Both end classes are open. */
export function fitClasses(values: readonly number[], lowest: number, probabilities: readonly number[]): number {
  const counts = probabilities.map(() => 0);
  for (const value of values) counts[Math.max(0, Math.min(value - lowest, counts.length - 1))]++;
  return goodnessOfFit(counts, probabilities);
}

/** The number that `width` bits spell, high bit first. */
export function wordAt(bits: Uint8Array, offset: number, width: number): number {
  let word = 0;
  for (let index = offset; index < offset + width; index++) word = (word << 1) | bits[index];
  return word;
}
