import { grouped } from '../text/count.ts';
import { sum } from './distributions.ts';
import type { RandomnessTestResult } from './report.ts';
import { LEAST_CYCLES } from './statistics/walks.ts';
import { type StatisticalTest, SUITE } from './suite.ts';
import { Tally } from './tally.ts';

interface TestRecord {
  readonly test: StatisticalTest;
  readonly tallies: Tally[];
  firstPValues?: number[];
  streams: number;
}

/** Runs every test on each stream that it is given, and judges them together. The streams have one length. */
export class Battery {
  streams = 0;
  streamBits = 0;
  private readonly records: TestRecord[] = SUITE.map((test) => ({ test, tallies: [], streams: 0 }));

  add(bits: Uint8Array): void {
    this.streams++;
    this.streamBits = bits.length;
    for (const record of this.records) {
      if (bits.length < record.test.leastBits) continue;
      const pValues = record.test.run(bits);
      const probabilities = record.test.probabilities?.(bits) ?? pValues;
      record.firstPValues ??= pValues;
      if (pValues.length > 0) record.streams++;
      for (const [index, pValue] of pValues.entries()) {
        record.tallies[index] ??= new Tally();
        record.tallies[index].add(pValue, probabilities[index]);
      }
    }
  }

  results(): RandomnessTestResult[] {
    const total = sum(this.records.map(({ tallies }) => tallies.length));
    return this.records.map(({ test, tallies, firstPValues: pValues = [], streams }) => {
      const { name, labels } = test;
      const statistics = tallies.map((tally, index) => ({
        label: labels?.[index],
        ...tally.judge(total, this.streamBits),
      }));
      if (streams === 0)
        return { name, pValues, status: 'skipped', reason: this.whySkipped(test), streams, statistics };
      const status = statistics.some(({ failures }) => failures.length > 0) ? 'failed' : 'passed';
      return { name, pValues, status, streams, statistics };
    });
  }

  private whySkipped({ leastBits }: StatisticalTest): string {
    return this.streamBits < leastBits
      ? `too short: needs ${grouped(leastBits)} bits`
      : `does not apply: the walk has fewer than ${LEAST_CYCLES} cycles`;
  }
}
