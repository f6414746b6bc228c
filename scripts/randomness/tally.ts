// The verdict on one statistic. SP 800-22, 4.2 gives bounds for a statistic taken alone, but a run has 188 of them,
// and a perfect source leaves those bounds in about every other run. So each check here asks how likely a good source
// is to do this badly, and all checks share one small chance of a false alarm (Bonferroni).
import { binomialTail, chiSquare, chiSquareTail } from './distributions.ts';
import type { RandomnessStatistic } from './report.ts';
import { StreamBits } from './streams.ts';

const SIGNIFICANCE = 0.01;
const UNIFORMITY_SIGNIFICANCE = 0.0001;
const LEAST_UNIFORMITY_STREAMS = 55;
const TENTHS: readonly number[] = new Array(10).fill(0.1);

/** For each of the three checks, over all statistics. */
const FALSE_ALARM_CHANCE = 0.0001;

/**
 * The tests' distributions are approximate and their p-values come in steps, the more so for short streams.
 * Enough streams would expose that and blame the source, so a good source may be this far off: the share of its
 * p-values below 0.01, and the chi-square distance of its histogram from a flat one, for each stream.
 */
function allowances(streamBits: number): { failingShare: number; unevenness: number } {
  return {
    failingShare: streamBits >= StreamBits.usual ? 0.015 : 0.025,
    unevenness: 3000 / Math.min(streamBits, StreamBits.usual),
  };
}

/** Keeps counts only, so that memory does not grow with the number of streams. */
export class Tally {
  private streams = 0;
  private failedStreams = 0;
  private lowestPValue = 1;
  private lowestProbability = 1;
  private readonly histogram = TENTHS.map(() => 0);

  add(pValue: number, probability: number = pValue): void {
    this.streams++;
    if (pValue < SIGNIFICANCE) this.failedStreams++;
    this.lowestPValue = Math.min(this.lowestPValue, pValue);
    this.lowestProbability = Math.min(this.lowestProbability, probability);
    this.histogram[Math.min(Math.floor(pValue * TENTHS.length), TENTHS.length - 1)]++;
  }

  /** `statistics` is the number of tallies that the run's verdict rests on. */
  judge(statistics: number, streamBits: number): RandomnessStatistic {
    const { streams, failedStreams, lowestPValue, histogram } = this;
    const { failingShare, unevenness } = allowances(streamBits);
    const spread = streams >= LEAST_UNIFORMITY_STREAMS ? chiSquare(histogram, TENTHS) : undefined;
    // The root of chi-square is a distance, so by the triangle inequality the allowance can be taken off it.
    const excess = Math.max(0, Math.sqrt(spread ?? 0) - Math.sqrt(streams * unevenness)) ** 2;
    const chances = {
      proportion: binomialTail(failedStreams, streams, failingShare),
      uniformity: chiSquareTail(excess, TENTHS.length - 1),
      extreme: this.lowestProbability * streams,
    };
    const checks = ['proportion', 'uniformity', 'extreme'] as const;
    const failures = checks.filter((check) => chances[check] * statistics < FALSE_ALARM_CHANCE);
    const uniformity = spread === undefined ? undefined : chiSquareTail(spread, TENTHS.length - 1);
    const passedStreams = streams - failedStreams;
    const withinNistBounds = isProportionUsual(passedStreams, streams) && (uniformity ?? 1) >= UNIFORMITY_SIGNIFICANCE;
    return { passedStreams, lowestPValue, histogram: [...histogram], uniformity, withinNistBounds, failures };
  }
}

/** SP 800-22, 4.2.1: three standard deviations either way. NIST's suite rounds both bounds down, to 96 of 100. */
function isProportionUsual(passedStreams: number, streams: number): boolean {
  const mean = streams * (1 - SIGNIFICANCE);
  const margin = 3 * Math.sqrt(mean * SIGNIFICANCE);
  return passedStreams >= Math.floor(mean - margin) && passedStreams <= Math.floor(mean + margin);
}
