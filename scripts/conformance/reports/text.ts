import { styleText } from 'node:util';
import { printable } from '../../text/printable.ts';
import type { Evidence } from '../probe.ts';
import type { ClauseResult, ConformanceReport, StepResult, Verdict } from '../results.ts';
import { evidenceLines, isSingle, summary, tally } from './wording.ts';

export interface TextOptions {
  /** Also lists the steps that passed. */
  readonly everyStep?: boolean;
  readonly colour?: boolean;
}

const MARKS = { passed: ['pass', 'green'], failed: ['FAIL', 'red'], skipped: ['skip', 'yellow'] } as const;
const ID_WIDTH = 13;
const SHOWN_EXCHANGES = 4;
const SHOWN_DIGITS = 64;
const INDENT = ' '.repeat(6);

function mark(verdict: Verdict, { colour }: TextOptions): string {
  const [word, style] = MARKS[verdict];
  return colour ? styleText(style, word) : word;
}

/** Keeps the end, where the status word or the MAC is. */
function shortened(hex: string): string {
  return hex.length > SHOWN_DIGITS ? `${hex.slice(0, SHOWN_DIGITS - 16)}...${hex.slice(-12)}` : hex;
}

/** The other reports have the exchanges in full. */
function abridged(failure: Evidence): Evidence {
  const exchanges = failure.exchanges
    .slice(-SHOWN_EXCHANGES)
    .map(({ command, response }) => ({ command: shortened(command), response: shortened(response) }));
  return { ...failure, exchanges };
}

function details({ reason, note, failure }: StepResult, { everyStep }: TextOptions): string[] {
  const lines = failure ? evidenceLines(abridged(failure)) : [reason ?? (everyStep ? note : undefined) ?? []].flat();
  return lines.map((line) => INDENT + printable(line));
}

function clauseLines(clause: ClauseResult, options: TextOptions): string[] {
  const { id, title, verdict, steps } = clause;
  const heading = `${mark(verdict, options)}  ${id.padEnd(ID_WIDTH)} ${title}`;
  if (isSingle(clause)) return [heading, ...details(steps[0], options)];
  const stepLines = steps
    .filter((step) => options.everyStep || step.verdict !== 'passed')
    .flatMap((step) => [`${mark(step.verdict, options)}  ${step.id}  ${step.title}`, ...details(step, options)]);
  return [`${heading} (${tally(steps)})`, ...stepLines.map((line) => INDENT + line)];
}

/** A line for each clause, and under it what failed or was skipped. */
export function textReport(report: ConformanceReport, options: TextOptions = {}): string {
  const { standard, profile, atr, clauses, outOfScope, warnings } = report;
  const excluded = outOfScope.map(({ clause, title, reason }) => `  ${clause}: ${title} (${reason})`);
  const paragraphs = [
    [standard, `Profile ${printable(profile)}, ATR ${atr}`],
    clauses.flatMap((clause) => clauseLines(clause, options)),
    options.everyStep ? [] : ['Out of scope', ...excluded],
    [...warnings.map((warning) => `warning: ${printable(warning)}`), summary(report)],
  ];
  return paragraphs.flatMap((lines) => (lines.length > 0 ? `${lines.join('\n')}\n` : [])).join('\n');
}
