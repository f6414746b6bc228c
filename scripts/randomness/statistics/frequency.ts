import { chiSquareTail, normalTails, sum } from '../distributions.ts';
import { measureBlocks } from './blocks.ts';

export const FREQUENCY_BLOCK_BITS = 128;

/** How far the number of ones is from half, in standard deviations. */
export function imbalance(bits: Uint8Array): number {
  let ones = 0;
  for (let index = 0; index < bits.length; index++) ones += bits[index];
  return (2 * ones - bits.length) / Math.sqrt(bits.length);
}

/** SP 800-22, 2.1. */
export function frequency(bits: Uint8Array): number[] {
  return [normalTails(imbalance(bits))];
}

/** SP 800-22, 2.2. */
export function blockFrequency(bits: Uint8Array): number[] {
  const squares = measureBlocks(bits, FREQUENCY_BLOCK_BITS, (block) => imbalance(block) ** 2);
  return [chiSquareTail(sum(squares), squares.length)];
}
