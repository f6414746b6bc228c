import { blockFrequency, FREQUENCY_BLOCK_BITS, frequency } from './statistics/frequency.ts';
import { linearComplexity } from './statistics/linear-complexity.ts';
import * as patterns from './statistics/patterns.ts';
import { MATRIX_BITS, rank } from './statistics/rank.ts';
import { longestRun, runs, runsProbabilities } from './statistics/runs.ts';
import { spectral } from './statistics/spectral.ts';
import { universal } from './statistics/universal.ts';
import * as walks from './statistics/walks.ts';
import { StreamBits } from './streams.ts';

export interface StatisticalTest {
  readonly name: string;
  /** The input size that SP 800-22 recommends for the test with these parameters. */
  readonly leastBits: number;
  /** What each p-value is about, where there are several. */
  readonly labels?: readonly string[];
  /** Takes one bit a byte. Returns no p-values for a stream that the test does not apply to. */
  readonly run: (bits: Uint8Array) => number[];
  /** How likely the results are for a good source, where the p-values do not always say so. */
  readonly probabilities?: (bits: Uint8Array) => number[];
}

const stateLabel = (state: number): string => `x=${state > 0 ? '+' : ''}${state}`;

/** The tests of NIST SP 800-22 rev. 1a in the order of its section 2, with the default parameters of NIST's suite. */
export const SUITE: readonly StatisticalTest[] = [
  { name: 'Frequency', leastBits: StreamBits.least, run: frequency },
  { name: 'Block frequency', leastBits: FREQUENCY_BLOCK_BITS, run: blockFrequency },
  { name: 'Runs', leastBits: StreamBits.least, run: runs, probabilities: runsProbabilities },
  { name: 'Longest run', leastBits: 128, run: longestRun },
  { name: 'Rank', leastBits: 38 * MATRIX_BITS, run: rank },
  { name: 'DFT', leastBits: 1000, run: spectral },
  // The standard names no size. Below this one, matches are too rare for their counts to be near normal.
  {
    name: 'Non-overlapping template',
    leastBits: 100_000,
    labels: patterns.TEMPLATES,
    run: patterns.nonOverlappingTemplates,
  },
  { name: 'Overlapping template', leastBits: 1_000_000, run: patterns.overlappingTemplate },
  { name: 'Universal', leastBits: 387_840, run: universal },
  { name: 'Linear complexity', leastBits: 1_000_000, run: linearComplexity },
  {
    name: 'Serial',
    leastBits: 2 ** (patterns.SERIAL_PATTERN_BITS + 3),
    labels: ['first', 'second'],
    run: patterns.serial,
  },
  {
    name: 'Approximate entropy',
    leastBits: 2 ** (patterns.ENTROPY_PATTERN_BITS + 6),
    run: patterns.approximateEntropy,
  },
  { name: 'Cumulative sums', leastBits: StreamBits.least, labels: ['forward', 'reverse'], run: walks.cumulativeSums },
  {
    name: 'Random excursions',
    leastBits: 1_000_000,
    labels: walks.EXCURSION_STATES.map(stateLabel),
    run: walks.randomExcursions,
  },
  {
    name: 'Random excursions variant',
    leastBits: 1_000_000,
    labels: walks.VARIANT_STATES.map(stateLabel),
    run: walks.randomExcursionsVariant,
  },
];
