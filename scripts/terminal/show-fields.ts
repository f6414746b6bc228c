import type { ElementaryFile } from '../issuer/profile.ts';
import { printable } from '../text/printable.ts';
import type { Reading } from './read-fields.ts';

const LONGEST_HEX = 48;

export function shorten(text: string, mostCharacters: number): string {
  return text.length > mostCharacters ? `${text.slice(0, mostCharacters)}...` : text;
}

/** Chinese characters take two columns. */
function columns(text: string): number {
  return text.length + (text.match(/[\u2e80-\uffe6]/g)?.length ?? 0);
}

/** Aligned columns, without trailing spaces. */
export function showTable(rows: readonly (readonly string[])[], alignRight: readonly number[] = []): string[] {
  const cells = rows.map((row) => row.map(printable));
  const widths = cells[0].map((_, column) => Math.max(...cells.map((row) => columns(row[column]))));
  const pad = (cell: string, column: number): string => {
    const spaces = ' '.repeat(widths[column] - columns(cell));
    return alignRight.includes(column) ? spaces + cell : cell + spaces;
  };
  return cells.map((row) => row.map(pad).join('  ').trimEnd());
}

function showValue({ field, value }: Reading): string {
  const isHex = field?.type === 'bytes' || field?.type === 'sized';
  return isHex && value.length > LONGEST_HEX ? `${shorten(value, LONGEST_HEX)} (${value.length / 2} bytes)` : value;
}

function chineseLabel({ field }: Reading): string {
  return field && field.labelZh !== field.name ? field.labelZh : '';
}

/** A heading and the fields that have a value, or a note in their place. */
export function showFile(file: ElementaryFile, readings: readonly Reading[] | string): string[] {
  const titles = [...new Set([file.title, file.titleZh])].filter((title) => title !== file.name);
  const heading = printable(`${file.path}  ${titles.join(' ')}`.trimEnd());
  if (typeof readings === 'string') return [`${heading}  (${readings})`];
  const filled = readings.filter(({ value }) => value !== '');
  if (filled.length === 0) return showFile(file, 'empty');
  const rows = filled.map((reading) => ['', reading.name, chineseLabel(reading), showValue(reading)]);
  return [heading, ...showTable(rows)];
}
