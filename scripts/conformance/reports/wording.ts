// The sentences that every form of the report shares.
import { counted } from '../../text/count.ts';
import type { Evidence } from '../probe.ts';
import { type ClauseResult, type ConformanceReport, countOf, type StepResult } from '../results.ts';

/** Such as `9 passed, 2 skipped`. */
export function tally(steps: readonly StepResult[]): string {
  return (['passed', 'failed', 'skipped'] as const)
    .filter((verdict) => countOf(steps, verdict) > 0)
    .map((verdict) => `${countOf(steps, verdict)} ${verdict}`)
    .join(', ');
}

/** A clause that is one test, and so needs no line for its step. */
export function isSingle({ id, steps }: ClauseResult): boolean {
  return steps.length === 1 && steps[0].id === id;
}

export function summary({ passed, failed, skipped, apdus, seconds }: ConformanceReport): string {
  const counts = `${passed} passed, ${failed} failed, ${skipped} skipped`;
  return `${counted(passed + failed + skipped, 'step')}: ${counts} (${counted(apdus, 'APDU')}, ${seconds.toFixed(1)} s)`;
}

export function exchangeLines({ exchanges }: Evidence): string[] {
  return exchanges.flatMap(({ command, response }) => [`> ${command}`, ...(response ? [`< ${response}`] : [])]);
}

export function evidenceLines(evidence: Evidence): string[] {
  const { check, expected, received } = evidence;
  return [`check:    ${check}`, `expected: ${expected}`, `received: ${received}`, ...exchangeLines(evidence)];
}
