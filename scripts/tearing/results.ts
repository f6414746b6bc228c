// What a campaign found, as the library returns it and as --json prints it.
import type { Fault, Medium } from '../../hal/simulated/faults.ts';
import type { Flaw } from './broken.ts';
import type { Start } from './cut-id.ts';
import type { Finding } from './inspector.ts';

export type CutOutcome = Finding['outcome'];
export const CUT_OUTCOMES: readonly CutOutcome[] = ['before', 'spent', 'blank', 'after', 'violation'];

export interface Failure {
  /** For `--replay`. */
  readonly id: string;
  readonly reason: string;
}

/** A cut in the command itself. */
export interface CutPoint {
  readonly operation: number;
  readonly fault: Fault;
  readonly seed: number;
  readonly outcome: CutOutcome;
  /** How many cuts of its recovery were violations. */
  deeperViolations: number;
}

export interface ScenarioResult {
  readonly name: string;
  readonly title: string;
  readonly start: Start;
  /** Why the card could not be brought to the command. */
  skipped?: string;
  operations: { readonly kind: 'program' | 'erase'; readonly address: number; readonly lengthBytes: number }[];
  /** Cuts made, by depth from 1. */
  readonly cutsByDepth: number[];
  readonly outcomes: Record<CutOutcome, number>;
  readonly points: CutPoint[];
  /** The shortest few. */
  failures: Failure[];
}

export interface TearReport {
  readonly profile: string;
  readonly medium: Medium;
  readonly pageBytes: number;
  readonly sizeBytes: number;
  readonly broken?: Flaw;
  readonly seed: number;
  readonly depth: number;
  readonly cuts: number;
  readonly violations: number;
  readonly scenarios: readonly ScenarioResult[];
  /** Cycles that each page of the aged card has used. */
  readonly wear: readonly number[];
}

const MOST_FAILURES_KEPT = 5;

export function emptyResult(name: string, title: string, start: Start, depth: number): ScenarioResult {
  const outcomes = { before: 0, spent: 0, blank: 0, after: 0, violation: 0 };
  const cutsByDepth = new Array<number>(depth).fill(0);
  return { name, title, start, operations: [], cutsByDepth, outcomes, points: [], failures: [] };
}

export function total(counts: readonly number[]): number {
  return counts.reduce((sum, count) => sum + count, 0);
}

/** Which are kept does not depend on the order in which they come. */
export function addFailures(result: ScenarioResult, failures: readonly Failure[]): void {
  const depth = ({ id }: Failure): number => id.split('/').length;
  result.failures = [...result.failures, ...failures]
    .sort((left, right) => depth(left) - depth(right) || (left.id < right.id ? -1 : 1))
    .slice(0, MOST_FAILURES_KEPT);
}

export function merge(result: ScenarioResult, part: ScenarioResult): void {
  if (part.skipped) result.skipped = part.skipped;
  result.operations = part.operations;
  for (const [depth, cuts] of part.cutsByDepth.entries()) result.cutsByDepth[depth] += cuts;
  for (const outcome of CUT_OUTCOMES) result.outcomes[outcome] += part.outcomes[outcome];
  result.points.push(...part.points);
  addFailures(result, part.failures);
}
