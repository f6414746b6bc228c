import { chiSquareTail, sum } from '../distributions.ts';
import { fitClasses, measureBlocks, wordAt } from './blocks.ts';

export const SERIAL_PATTERN_BITS = 16;
export const ENTROPY_PATTERN_BITS = 10;
const TEMPLATE_BITS = 9;
const TEMPLATE_BLOCKS = 8;
const OVERLAPPING_BLOCK_BITS = 1032;
const OVERLAPPING_CLASSES = 6;

function overlapsItself(template: string): boolean {
  return [...template].some((_, shift) => shift > 0 && template.startsWith(template.slice(shift)));
}

/** The 148 templates that cannot overlap themselves, ascending. */
export const TEMPLATES: readonly string[] = Array.from({ length: 2 ** TEMPLATE_BITS }, (_, value) =>
  value.toString(2).padStart(TEMPLATE_BITS, '0'),
).filter((template) => !overlapsItself(template));

/** How often each pattern of `width` bits occurs, at any offset. */
function countPatterns(bits: Uint8Array, width: number, counts: Int32Array = new Int32Array(1 << width)): Int32Array {
  const mask = (1 << width) - 1;
  let window = wordAt(bits, 0, width - 1);
  for (let index = width - 1; index < bits.length; index++) {
    window = ((window << 1) | bits[index]) & mask;
    counts[window]++;
  }
  return counts;
}

/** The same, with the stream's end joined to its start. */
function countCyclicPatterns(bits: Uint8Array, width: number): Int32Array {
  const seam = Uint8Array.of(...bits.subarray(1 - width), ...bits.subarray(0, width - 1));
  return countPatterns(seam, width, countPatterns(bits, width));
}

/** From cyclic counts, those of the patterns that are one bit shorter. */
function shorten(counts: Int32Array): Int32Array {
  return counts.subarray(0, counts.length / 2).map((_, pattern) => counts[2 * pattern] + counts[2 * pattern + 1]);
}

/** SP 800-22, 2.7. No two matches of a template can overlap, so one count of all patterns serves every template. */
export function nonOverlappingTemplates(bits: Uint8Array): number[] {
  const blockBits = Math.floor(bits.length / TEMPLATE_BLOCKS);
  const blocks = measureBlocks(bits, blockBits, (block) => countPatterns(block, TEMPLATE_BITS));
  const chance = 2 ** -TEMPLATE_BITS;
  const mean = (blockBits - TEMPLATE_BITS + 1) * chance;
  const variance = blockBits * (chance - (2 * TEMPLATE_BITS - 1) * chance ** 2);
  return TEMPLATES.map((template) => {
    const squares = blocks.map((counts) => (counts[Number.parseInt(template, 2)] - mean) ** 2);
    return chiSquareTail(sum(squares) / variance, TEMPLATE_BLOCKS);
  });
}

/** The compound Poisson formula of SP 800-22, 3.8, which NIST's suite uses in place of that section's exact table. */
function overlappingProbability(matches: number): number {
  const eta = (OVERLAPPING_BLOCK_BITS - TEMPLATE_BITS + 1) / 2 ** (TEMPLATE_BITS + 1);
  let total = matches === 0 ? 1 : 0;
  for (let clumps = 1, term = eta; clumps <= matches; clumps++) {
    total += term;
    term *= (eta * (matches - clumps)) / (clumps * (clumps + 1));
  }
  return (Math.exp(-eta) * total) / 2 ** matches;
}

/** SP 800-22, 2.8, for the template of all ones. */
export function overlappingTemplate(bits: Uint8Array): number[] {
  const counts = new Int32Array(2 ** TEMPLATE_BITS);
  const countOnes = (block: Uint8Array): number =>
    countPatterns(block, TEMPLATE_BITS, counts.fill(0))[counts.length - 1];
  const closed = Array.from({ length: OVERLAPPING_CLASSES - 1 }, (_, matches) => overlappingProbability(matches));
  return [fitClasses(measureBlocks(bits, OVERLAPPING_BLOCK_BITS, countOnes), 0, [...closed, 1 - sum(closed)])];
}

/** SP 800-22, 2.11. */
export function serial(bits: Uint8Array): number[] {
  const longest = countCyclicPatterns(bits, SERIAL_PATTERN_BITS);
  const shorter = shorten(longest);
  const [first, second, third] = [longest, shorter, shorten(shorter)].map(
    (counts) => (counts.reduce((total, count) => total + count * count, 0) * counts.length) / bits.length - bits.length,
  );
  return [
    chiSquareTail(first - second, longest.length / 2),
    chiSquareTail(first - 2 * second + third, longest.length / 4),
  ];
}

/** SP 800-22, 2.12. */
export function approximateEntropy(bits: Uint8Array): number[] {
  const entropy = (counts: Int32Array): number =>
    counts.reduce((total, count) => (count === 0 ? total : total - count * Math.log(count / bits.length)), 0);
  const longer = countCyclicPatterns(bits, ENTROPY_PATTERN_BITS + 1);
  const shortfall = bits.length * Math.LN2 - (entropy(longer) - entropy(shorten(longer)));
  return [chiSquareTail(2 * shortfall, 2 ** ENTROPY_PATTERN_BITS)];
}
