import { toHex } from '../../hal/node/hex.ts';
import { shorten } from '../terminal/show-fields.ts';
import { printable } from '../text/printable.ts';
import type { ValueDifference } from './file-data.ts';
import type { ReplayStep } from './replay.ts';
import type { Verdict } from './verdict.ts';

export type Tally = Partial<Record<Verdict['kind'], number>>;

const MOST_VALUES_SHOWN = 3;
const LONGEST_VALUE = 32;

const TALLY_WORDS: Readonly<Record<Verdict['kind'], string>> = {
  same: 'the same',
  values: 'with other field values',
  challenge: 'with another challenge',
  cryptogram: 'with another cryptogram',
  unanswered: 'with no answer in the log',
  skipped: 'skipped',
  different: 'DIFFERENT',
};

function showValue({ name, logged, answered }: ValueDifference): string {
  if (logged === undefined || answered === undefined) return name;
  const [before, now] = [logged, answered].map((value) =>
    value === '' ? 'empty' : `"${shorten(value, LONGEST_VALUE)}"`,
  );
  return `${name} (log ${before}, card ${now})`;
}

function showVerdict(verdict: Verdict): string {
  if ('reason' in verdict) return `${TALLY_WORDS[verdict.kind]}: ${verdict.reason}`;
  if (verdict.kind !== 'values') return `${verdict.kind} differs`;
  const hidden = verdict.values.length - MOST_VALUES_SHOWN;
  const shown = verdict.values.slice(0, MOST_VALUES_SHOWN).map(showValue).join(', ');
  return `value differs: ${shown}${hidden > 0 ? ` and ${hidden} more` : ''}`;
}

/** The lines for one step: none if the answers agree, and the bytes too if they really differ. */
export function showStep({ line, name, path, command, logged, answered, verdict }: ReplayStep): string[] {
  if (verdict.kind === 'same' || verdict.kind === 'unanswered') return [];
  const heading = printable(
    `${`line ${line}`.padEnd(9)} ${name.padEnd(13)} ${path.padEnd(9)}  ${showVerdict(verdict)}`,
  );
  if (verdict.kind !== 'different') return [heading];
  const bytes = Object.entries({ command, log: logged, card: answered });
  return [heading, ...bytes.flatMap(([label, value]) => (value ? `  ${label.padEnd(7)} ${toHex(value)}` : []))];
}

export function showTally(tally: Tally): string {
  const total = Object.values(tally).reduce((sum, count) => sum + count, 0);
  const parts = Object.entries(TALLY_WORDS).flatMap(([kind, words]) => {
    const count = tally[kind as Verdict['kind']];
    return count ? `${count} ${words}` : [];
  });
  return `${total} exchange${total === 1 ? '' : 's'}: ${parts.join(', ')}.${tally.different ? '' : ' No real difference.'}`;
}
