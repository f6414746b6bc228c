import library, { type Builder } from 'junit-report-builder';
import { printable } from '../../text/printable.ts';
import type { ConformanceReport } from '../results.ts';
import { evidenceLines } from './wording.ts';

// The package's types describe an ES module, but Node loads its CommonJS build.
const junit = library as unknown as Builder;

/** A test suite for each clause and a test case for each step. */
export function junitReport({ profile, atr, clauses, warnings }: ConformanceReport): string {
  const builder = junit.newBuilder().name(`refcos conform ${printable(profile)}`);
  for (const clause of clauses) {
    const seconds = clause.steps.reduce((sum, step) => sum + step.seconds, 0);
    const suite = builder
      .testSuite()
      .name(`${clause.id} ${clause.title}`)
      .time(Number(seconds.toFixed(3)));
    suite.property('atr', atr);
    for (const warning of warnings) suite.property('warning', printable(warning));
    for (const { id, title, seconds, reason, note, failure } of clause.steps) {
      // CI servers split a class name at its dots.
      const testCase = suite.testCase().className(clause.id.replaceAll('.', '_')).name(`${id} ${title}`).time(seconds);
      if (failure) {
        const message = `${failure.check}: expected ${failure.expected}, received ${failure.received}`;
        testCase.failure(printable(message)).stacktrace(evidenceLines(failure).map(printable).join('\n'));
      }
      if (reason) testCase.skipped();
      const remark = reason ?? note;
      if (remark) testCase.standardOutput(printable(remark));
    }
  }
  return `${builder.build()}\n`;
}
