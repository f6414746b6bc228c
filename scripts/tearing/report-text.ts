// A campaign and a replay, for the terminal.

import { FAULT_MEANINGS } from '../../hal/simulated/faults.ts';
import { counted, grouped } from '../text/count.ts';
import { printable } from '../text/printable.ts';
import { FLAWS } from './broken.ts';
import type { CutReplay, ReplayedStep } from './replay.ts';
import { CUT_OUTCOMES, type Failure, type ScenarioResult, type TearReport, total } from './results.ts';
import { STATE_NAMES } from './verdict.ts';

const MOST_FAILURES_SHOWN = 10;
const MEDIUM_NAMES = { eeprom: 'EEPROM', nor: 'NOR flash' };

export function describeCard(
  report: Pick<TearReport, 'profile' | 'medium' | 'pageBytes' | 'sizeBytes' | 'broken'>,
): string {
  const { profile, medium, pageBytes, sizeBytes, broken } = report;
  const memory = `${grouped(sizeBytes)} bytes of ${MEDIUM_NAMES[medium]} in pages of ${grouped(pageBytes)}`;
  return `${profile} on ${memory}${broken ? `, broken on purpose: ${FLAWS[broken]}` : ''}`;
}

export function summaryOf({ cuts, violations, scenarios, depth }: TearReport): string {
  const atDepth = (index: number): string =>
    `${grouped(total(scenarios.map(({ cutsByDepth }) => cutsByDepth[index])))} at depth ${index + 1}`;
  const depths = depth > 1 ? ` (${Array.from({ length: depth }, (_, index) => atDepth(index)).join(', ')})` : '';
  const skipped = scenarios.filter((scenario) => scenario.skipped).length;
  const verdict = violations === 0 ? 'no violation' : counted(violations, 'violation');
  return `${counted(cuts, 'cut')}${depths}: ${verdict}${skipped > 0 ? `; ${counted(skipped, 'row')} skipped` : ''}`;
}

/** Each scenario's first, then each one's second, and so on. */
export function failuresOf({ scenarios }: TearReport): Failure[] {
  return scenarios
    .flatMap(({ failures }) => failures.map((failure, rank) => ({ failure, rank })))
    .sort((left, right) => left.rank - right.rank)
    .map(({ failure }) => failure);
}

function row(name: string, start: string, cells: readonly string[]): string {
  return `${name.padEnd(17)}${start.padEnd(6)}${cells.map((cell) => cell.padStart(11)).join('')}`;
}

function scenarioRow({ name, start, skipped, operationCount, cutsByDepth, outcomes }: ScenarioResult): string {
  if (skipped) return `${row(name, start, [])} skipped: ${skipped}`;
  const counts = [operationCount, total(cutsByDepth), ...CUT_OUTCOMES.map((outcome) => outcomes[outcome])];
  return row(
    name,
    start,
    counts.map((count) => (count === 0 ? '-' : grouped(count))),
  );
}

/** With the wrong seed a script's cryptograms fail, which shows in the answers. */
function scriptLines({ scenarios }: TearReport): string[] {
  const lines = scenarios.filter(({ name, start }) => name.startsWith('line-') && start === 'fresh');
  return lines.length > 0 ? [...lines.map(({ title }) => title), ''] : [];
}

/** `replayWith` is the command line that an id completes. */
export function formatReport(report: TearReport, replayWith: string): string {
  const failures = failuresOf(report).slice(0, MOST_FAILURES_SHOWN);
  const lines = [
    describeCard(report),
    '',
    ...scriptLines(report),
    row('scenario', 'start', ['operations', 'cuts', ...CUT_OUTCOMES]),
    ...report.scenarios.map(scenarioRow),
    '',
    ...failures.flatMap(({ id, reason }) => [id, `  ${reason}`]),
    ...(failures.length > 0 ? ['', `To make one again: ${replayWith} ${failures[0].id}`] : []),
    summaryOf(report),
  ];
  return `${lines.map(printable).join('\n')}\n`;
}

function stepLines(step: ReplayedStep, index: number): string[] {
  const { operation, kind, lengthBytes, address, fault, flips } = step;
  const place = `operation ${operation} of ${index === 0 ? 'the command' : 'the next boot'}`;
  return [
    `cut ${index + 1} in ${place}, the ${kind} of ${lengthBytes} bytes at ${address}: ${FAULT_MEANINGS[fault]}`,
    ...(flips === 0 ? [] : ['  weak bits drift while the power is off']),
  ];
}

export function formatReplay(replay: CutReplay): string {
  const lines = [
    replay.title,
    ...(replay.command ? [`> ${replay.command}`] : []),
    ...replay.steps.flatMap(stepLines),
    replay.outcome === 'violation' ? `violation: ${replay.reason}` : `no violation: ${STATE_NAMES[replay.outcome]}`,
  ];
  return `${lines.map(printable).join('\n')}\n`;
}
