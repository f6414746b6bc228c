import { normalTails } from '../distributions.ts';
import { wordAt } from './blocks.ts';

/** SP 800-22, 2.9.4 and 2.9.7, as far as the longest stream that we take. */
const WORD_SIZES = [
  { fromBits: 4_654_080, wordBits: 9, mean: 8.1764248, variance: 3.311 },
  { fromBits: 2_068_480, wordBits: 8, mean: 7.1836656, variance: 3.238 },
  { fromBits: 904_960, wordBits: 7, mean: 6.1962507, variance: 3.125 },
  { fromBits: 0, wordBits: 6, mean: 5.2177052, variance: 2.954 },
];

/** SP 800-22, 2.9: Maurer's test of the distances between equal words. */
export function universal(bits: Uint8Array): number[] {
  const [{ wordBits, mean, variance }] = WORD_SIZES.filter(({ fromBits }) => bits.length >= fromBits);
  const words = Math.floor(bits.length / wordBits);
  const lastSeen = new Int32Array(2 ** wordBits);
  const learningWords = 10 * lastSeen.length;
  let total = 0;
  for (let position = 1; position <= words; position++) {
    const word = wordAt(bits, (position - 1) * wordBits, wordBits);
    if (position > learningWords) total += Math.log2(position - lastSeen[word]);
    lastSeen[word] = position;
  }
  const testedWords = words - learningWords;
  const correction = 0.7 - 0.8 / wordBits + ((4 + 32 / wordBits) * testedWords ** (-3 / wordBits)) / 15;
  return [normalTails((total / testedWords - mean) / (correction * Math.sqrt(variance / testedWords)))];
}
