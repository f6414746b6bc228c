// What a campaign found, as the library returns it and as --json prints it.
import type { Fault, Medium } from '../../hal/simulated/faults.ts';
import type { Flaw } from './broken.ts';
import { formatCutId, type Setting, type Start } from './cut-id.ts';
import type { Finding } from './inspector.ts';
import type { Subject } from './subjects.ts';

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
  /** The first violation among the cuts of its recovery. */
  deeperId?: string;
}

export interface ScenarioResult {
  readonly name: string;
  readonly title: string;
  readonly start: Start;
  /** Of the run with no cut. The id of each cut starts with it. */
  readonly id: string;
  /** Why the card could not be brought to the command. */
  skipped?: string;
  /** @internal */
  operations: { readonly kind: 'program' | 'erase'; readonly address: number; readonly lengthBytes: number }[];
  /** Programs and erases in the command. */
  operationCount: number;
  /** Cuts made, by depth from 1. */
  readonly cutsByDepth: number[];
  readonly outcomes: Record<CutOutcome, number>;
  /** @internal */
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

export function emptyResult({ name, title }: Subject, start: Start, setting: Setting, depth: number): ScenarioResult {
  const id = formatCutId({ ...setting, scenario: name, start, steps: [] });
  const outcomes = { before: 0, spent: 0, blank: 0, after: 0, violation: 0 };
  const cutsByDepth = new Array<number>(depth).fill(0);
  return { name, title, start, id, operations: [], operationCount: 0, cutsByDepth, outcomes, points: [], failures: [] };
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
  result.operationCount = part.operations.length;
  for (const [depth, cuts] of part.cutsByDepth.entries()) result.cutsByDepth[depth] += cuts;
  for (const outcome of CUT_OUTCOMES) result.outcomes[outcome] += part.outcomes[outcome];
  result.points.push(...part.points);
  addFailures(result, part.failures);
}
