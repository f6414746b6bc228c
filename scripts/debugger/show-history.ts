// Commands, events, changes and reasons as lines.

import { fromHex, toHex } from '../../hal/node/hex.ts';
import { FAULT_MEANINGS } from '../../hal/simulated/faults.ts';
import { createExplainer, type Explanation } from '../explain/explainer.ts';
import { explanationLines } from '../explain/format.ts';
import { Instruction, selectEf, selectName } from '../terminal/apdus.ts';
import { toBigEndian } from '../terminal/octets.ts';
import { shorten } from '../terminal/show-fields.ts';
import { Status } from '../terminal/status.ts';
import { type DebugEvent, describeEvent } from './events.ts';
import type { Entry, Timeline } from './timeline.ts';
import type { Change } from './view.ts';
import type { Reason } from './why.ts';

const OK = toBigEndian(Status.ok, 2);
const LONGEST_VALUE = 80;
const MOST_FETCHES = 8;
const MOST_CHANGES = 20;

function fetches(entry: Entry): boolean {
  return entry.input.kind === 'apdu' && entry.input.command[1] === Instruction.getResponse;
}

/** An explainer cannot go backwards, so each APDU gets a new one, which is first told where the card was. */
function explain({ entries, machine: { map } }: Timeline, index: number, answered: boolean): Explanation {
  let first = index;
  while (first > Math.max(index - MOST_FETCHES, 0) && fetches(entries[first])) first--;
  const explainer = createExplainer(map.profile);
  const [directory, file] = [map.directories.get(entries[first].df), map.files.get(entries[first].ef)];
  if (directory) explainer.explain(selectName(fromHex(directory.dfName)), OK);
  if (file) explainer.explain(selectEf(file.fid), OK);
  const explanations = entries
    .slice(first, index + 1)
    .flatMap(({ input, response }) =>
      input.kind === 'apdu' ? [explainer.explain(input.command, answered ? response : undefined)] : [],
    );
  // Its guesses lack the history, and `why` has the facts.
  return { ...explanations[explanations.length - 1], hint: undefined, surprise: undefined };
}

/** Such as `3 READ RECORD DDF1/EF06 record 1`. */
export function entryTitle(timeline: Timeline, index: number): string {
  const { kind } = timeline.entries[index].input;
  if (kind !== 'apdu') return `${index + 1} ${kind.toUpperCase()}`;
  const { command, subject } = explain(timeline, index, false);
  return `${index + 1} ${command} ${shorten(subject, LONGEST_VALUE)}`.trimEnd();
}

export function entryHeadline(timeline: Timeline, index: number): string {
  return `${index + 1} ${explanationLines(explain(timeline, index, true))[0]}`;
}

export function entryLines(timeline: Timeline, index: number): string[] {
  const { input, response, torn, notes = [] } = timeline.entries[index];
  const title = (): string => entryTitle(timeline, index);
  if (torn && input.cut) {
    const { operation, fault } = input.cut;
    return [`${title()}: the power fails in memory operation ${operation} (${fault}: ${FAULT_MEANINGS[fault]})`];
  }
  if (input.kind !== 'apdu' || !response) return [`${title()}: done`, ...notes];
  const [headline, ...details] = explanationLines(explain(timeline, index, true));
  return [`${index + 1} ${headline}`, `  > ${toHex(input.command)}`, `  < ${toHex(response)}`, ...details, ...notes];
}

/** `event` counts from 1. */
export function eventLine(index: number, event: number, what: DebugEvent, showKeys: boolean): string {
  return `${`${index + 1}.${event}`.padEnd(6)} ${what.kind.padEnd(8)} ${describeEvent(what, showKeys)}`;
}

/** Memory operations in a row that serve one purpose, as the pages of an erase, share a line. */
export function traceLines(index: number, events: readonly DebugEvent[], showKeys: boolean): string[] {
  const purposeAt = (at: number): string | undefined => {
    const event: DebugEvent | undefined = events[at];
    return event?.kind === 'memory' ? event.purpose : undefined;
  };
  const lines: string[] = [];
  for (let at = 0, end = 1; at < events.length; at = end++) {
    while (purposeAt(at) !== undefined && purposeAt(end) === purposeAt(at)) end++;
    lines.push(eventLine(index, at + 1, events[at], showKeys) + (end > at + 1 ? `, and ${end - at - 1} more` : ''));
  }
  return lines;
}

export function changeLines(changes: readonly Change[]): string[] {
  const shown = (value: string): string => shorten(value, LONGEST_VALUE) || '(empty)';
  const lines = changes
    .slice(0, MOST_CHANGES)
    .map(({ name, before, after }) =>
      name === 'journal' ? `  * journal: ${after}` : `  * ${name}: ${shown(before)} -> ${shown(after)}`,
    );
  return changes.length > MOST_CHANGES ? [...lines, `  * and ${changes.length - MOST_CHANGES} more`] : lines;
}

export function reasonLines({ check, clause, computed, mistakes }: Reason, showKeys: boolean): string[] {
  const lines = [check ? `  failed: ${check.rule}` : '  every check passed'];
  for (const event of computed) lines.push(`  card:   ${describeEvent(event, showKeys)}`);
  if (check?.found) lines.push(`  found:  ${check.found}`);
  if (mistakes?.length) lines.push(`  cause:  the terminal ${mistakes.join(', and ')}`);
  else if (mistakes) lines.push('  cause:  none of the usual mistakes explains it');
  return [...lines, `  clause: ${clause}`];
}
