import { normalTails } from '../distributions.ts';
import { fitClasses, measureBlocks } from './blocks.ts';
import { frequency, imbalance } from './frequency.ts';

/** The prerequisite of the runs test, a share of ones within 2/√n of a half, in standard deviations. */
const IMBALANCE_LIMIT = 4;

/** SP 800-22, 2.4.2 and 3.4, to as many digits as NIST's suite uses. */
const LONGEST_RUN_CLASSES = [
  {
    fromBits: 750_000,
    blockBits: 10_000,
    lowest: 10,
    probabilities: [0.0882, 0.2092, 0.2483, 0.1933, 0.1208, 0.0675, 0.0727],
  },
  {
    fromBits: 6272,
    blockBits: 128,
    lowest: 4,
    probabilities: [0.1174035788, 0.242955959, 0.249363483, 0.17517706, 0.102701071, 0.112398847],
  },
  { fromBits: 0, blockBits: 8, lowest: 1, probabilities: [55 / 256, 94 / 256, 59 / 256, 48 / 256] },
];

/** SP 800-22, 2.3. A stream that misses the prerequisite gets 0. */
export function runs(bits: Uint8Array): number[] {
  const deviations = imbalance(bits);
  if (Math.abs(deviations) > IMBALANCE_LIMIT) return [0];
  let count = 1;
  for (let index = 1; index < bits.length; index++) count += bits[index] ^ bits[index - 1];
  const changeChance = (1 - deviations ** 2 / bits.length) / 2;
  return [normalTails((count - bits.length * changeChance) / (Math.sqrt(bits.length) * changeChance))];
}

/** One good stream in 16,000 misses the prerequisite, so that 0 is no probability. The imbalance has one. */
export function runsProbabilities(bits: Uint8Array): number[] {
  return Math.abs(imbalance(bits)) > IMBALANCE_LIMIT ? frequency(bits) : runs(bits);
}

function longestRunOfOnes(block: Uint8Array): number {
  let longest = 0;
  for (let index = 0, run = 0; index < block.length; index++) {
    run = (run + 1) * block[index];
    if (run > longest) longest = run;
  }
  return longest;
}

/** SP 800-22, 2.4. */
export function longestRun(bits: Uint8Array): number[] {
  const [{ blockBits, lowest, probabilities }] = LONGEST_RUN_CLASSES.filter(({ fromBits }) => bits.length >= fromBits);
  return [fitClasses(measureBlocks(bits, blockBits, longestRunOfOnes), lowest, probabilities)];
}
