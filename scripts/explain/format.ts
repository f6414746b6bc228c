import { hexNumber, toHex } from '../../hal/node/hex.ts';
import { fieldTitle } from '../issuer/fields.ts';
import { printable } from '../text/printable.ts';
import type { Explanation, Value } from './explanation.ts';

const LONGEST_VALUE = 120;
const MOST_EMPTY_NAMED = 3;

export function shorten(text: string, mostCharacters: number): string {
  return text.length > mostCharacters ? `${text.slice(0, mostCharacters)}... (${text.length} characters)` : text;
}

function valueLines(values: readonly Value[]): string[] {
  const empty = values.filter(({ value }) => value === '').length;
  const shown = empty > MOST_EMPTY_NAMED ? values.filter(({ value }) => value !== '') : values;
  const lines = shown.map((item) => `${fieldTitle(item)}: ${shorten(item.value, LONGEST_VALUE) || '(empty)'}`);
  return empty > MOST_EMPTY_NAMED ? [...lines, `${empty} empty fields`] : lines;
}

/** A headline such as `READ RECORD DDF1/EF06 record 1: 9000 success`, then indented details. Safe for a terminal. */
export function explanationLines({ command, subject, status, meaning, values, hint, surprise }: Explanation): string[] {
  const answer = status === undefined ? meaning : `${hexNumber(status, 4)} ${meaning}`;
  const details = valueLines(values);
  if (hint) details.push(`hint: ${hint}`);
  if (surprise) details.push(`unexpected: ${surprise}`);
  const headline = `${command}${subject && ` ${shorten(subject, LONGEST_VALUE)}`}: ${answer}`;
  return [headline, ...details.map((detail) => `  ${detail}`)].map(printable);
}

/** The bytes, then the explanation as comments, so that the text is itself a log. It ends with a line end. */
export function formatExchange(command: Uint8Array, response: Uint8Array | undefined, about: Explanation): string {
  const bytes = `> ${toHex(command)}\n${response ? `< ${toHex(response)}\n` : ''}`;
  return `${bytes}  # ${explanationLines(about).join('\n  # ')}\n`;
}

export function formatReset(atr: Uint8Array | undefined): string {
  return `> RESET\n${atr ? `< ${toHex(atr)}\n` : ''}`;
}
