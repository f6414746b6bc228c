/** `skipped`: the test could not run on any stream. */
export type RandomnessStatus = 'passed' | 'failed' | 'skipped';

/** One of a test's p-values, followed over all the streams that the test applies to. */
export interface RandomnessStatistic {
  /** The template, state or direction, where the test has several p-values. */
  readonly label?: string;
  /** The streams with a p-value of 0.01 or more. */
  readonly passedStreams: number;
  readonly lowestPValue: number;
  /** The number of p-values in each tenth of the range from 0 to 1. */
  readonly histogram: readonly number[];
  /** The p-value of the histogram (SP 800-22, 4.2.2). It takes 55 streams. */
  readonly uniformity?: number;
  /** Whether the statistic, taken alone, is within the bounds of SP 800-22, 4.2. A good source misses a few. */
  readonly withinNistBounds: boolean;
  /** The checks that fail even after allowing for the number of statistics. */
  readonly failures: readonly ('proportion' | 'uniformity' | 'extreme')[];
}

export interface RandomnessTestResult {
  readonly name: string;
  /** Those of the first stream; none if the test does not apply to it. */
  readonly pValues: readonly number[];
  readonly status: RandomnessStatus;
  /** Why the test was skipped. */
  readonly reason?: string;
  /** The streams that the test applies to. */
  readonly streams: number;
  readonly statistics: readonly RandomnessStatistic[];
}

export interface RandomnessReport {
  /** `incomplete`: no test failed, but some were skipped. */
  readonly verdict: 'passed' | 'failed' | 'incomplete';
  readonly streams: number;
  readonly streamBits: number;
  /** Bits at the end of the input that do not fill another stream. */
  readonly unusedBits: number;
  /** In the order of SP 800-22, section 2. */
  readonly tests: readonly RandomnessTestResult[];
}

/** Digits in groups of three, the same in every locale. */
