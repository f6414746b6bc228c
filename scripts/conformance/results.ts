import type { Evidence } from './probe.ts';
import type { Exclusion } from './suite.ts';

export type Verdict = 'passed' | 'failed' | 'skipped';

export interface StepResult {
  /** Such as `6.4.2.1-7`. */
  readonly id: string;
  readonly title: string;
  readonly verdict: Verdict;
  /** Why the step was skipped. */
  readonly reason?: string;
  /** What a step that passed covered. */
  readonly note?: string;
  readonly failure?: Evidence;
  readonly apdus: number;
  readonly seconds: number;
}

export interface ClauseResult {
  readonly id: string;
  readonly title: string;
  /** Passed only if every selected step ran and passed. */
  readonly verdict: Verdict;
  readonly steps: readonly StepResult[];
}

export interface ConformanceReport {
  readonly standard: string;
  readonly profile: string;
  /** In hex. */
  readonly atr: string;
  readonly passed: number;
  readonly failed: number;
  readonly skipped: number;
  readonly apdus: number;
  readonly seconds: number;
  /** What the user must know about the run as a whole: keys that do not fit, data that could not be put back. */
  readonly warnings: readonly string[];
  readonly clauses: readonly ClauseResult[];
  readonly outOfScope: readonly Exclusion[];
}

export function countOf(steps: readonly StepResult[], verdict: Verdict): number {
  return steps.filter((step) => step.verdict === verdict).length;
}

export function verdictOf(steps: readonly StepResult[]): Verdict {
  if (countOf(steps, 'failed') > 0) return 'failed';
  return countOf(steps, 'skipped') > 0 ? 'skipped' : 'passed';
}
