// Finds the holders in a file, before their values are checked.
import { InputError } from '../../hal/node/errors.ts';
import { type Entry, entriesOf, onLine } from './entries.ts';
import { findField, fold, matchFields } from './lookup.ts';
import type { Profile } from './profile.ts';
import { type Row, readTable } from './table.ts';
import { type DataPath, isDataMap, parseYamlTree } from './yaml-tree.ts';

export interface HolderEntries {
  readonly line: number;
  readonly entries: readonly Entry[];
}

const SERIAL_NAMES = ['serial', 'serialnumber', '序列号', '卡片序列号'];
/** Columns that belong to the list and not to the card. */
const LIST_COLUMNS = ['#', 'no', 'note', 'notes', 'remark', 'remarks', 'comment', 'comments', '序号', '备注'];
const TOTAL = /^(total|合\s*计|总\s*计|小\s*计)(?!\p{L})/iu;
/** Signatures and notes under a list, such as 制表人：王五. */
const FOOTER = /^((制表|填表|填报|审核|经办|负责)(人|日期)?|备?注|说明)\s*[:：]/;

export function isSerialName(name: string): boolean {
  return SERIAL_NAMES.includes(fold(name));
}

/** Nested maps spell a path, and a list counts records: `EF07: [{ allergen: ... }]` is `EF07/allergen@1`. */
function fieldName(steps: DataPath): string {
  const records = steps.filter((step) => typeof step === 'number').map((index) => `@${index + 1}`);
  return steps.filter((step) => typeof step === 'string').join('/') + records.join('');
}

export function holdersInYaml(path: string, text: string): HolderEntries[] {
  const tree = parseYamlTree(text, path);
  if (tree.data === '') return [];
  const wrapped = isDataMap(tree.data) && Object.keys(tree.data).join() === 'holders' ? tree.data.holders : undefined;
  const top = wrapped ?? tree.data;
  return (Array.isArray(top) ? top : [top]).map((holder, index) => {
    const start = [...(wrapped === undefined ? [] : ['holders']), ...(Array.isArray(top) ? [index] : [])];
    const { line } = tree.locate(start);
    if (isDataMap(holder)) return { line, entries: entriesOf(tree, holder, start, fieldName) };
    throw new InputError(`${path}:${line}: a holder is a set of "field: value" entries, with a space after the colon`);
  });
}

function entriesOfRow(header: Row, { line, cells }: Row): Entry[] {
  const columns = header.cells.findLastIndex((name) => name !== '') + 1;
  const stray = cells.findIndex((cell, column) => cell !== '' && !header.cells[column]);
  if (stray >= 0 && stray < columns) throw new InputError(`column ${stray + 1} has a value, but no name in the header`);
  if (stray >= 0 || cells.length < columns) {
    const hint = stray >= 0 ? '; put a value that holds the separator in double quotes' : '';
    throw new InputError(
      `the row has ${cells.length} cell${cells.length > 1 ? 's' : ''}, but the header on line ${header.line} has ${columns}${hint}`,
    );
  }
  return header.cells.map((name, column) => ({ line, name, value: cells[column] ?? '' }));
}

/** Or a rule of dashes. A holder's own note may start like a footer, but then other values stand beside it. */
function isFooter(cells: Row['cells']): boolean {
  return cells.every((cell) => /^[-—/]*$/.test(cell) || FOOTER.test(cell));
}

function checkColumn(profile: Profile, name: string): void {
  try {
    findField(profile, name);
  } catch (error) {
    if (!(error instanceof InputError) || /ambiguous|did you mean/.test(error.message)) throw error;
    throw new InputError(`${error.message}; to have the column skipped, head it Note or 备注`);
  }
}

export function holdersInTable(path: string, text: string, profile: Profile): HolderEntries[] {
  const isKnown = (cell: string): boolean => isSerialName(cell) || matchFields(profile, cell).length > 0;
  const isIgnored = (name: string): boolean => name === '' || (LIST_COLUMNS.includes(fold(name)) && !isKnown(name));
  const { rows, header = rows[0] } = readTable(path, text, isKnown);
  if (!header) return [];
  for (const name of header.cells) {
    if (!isIgnored(name) && !isSerialName(name)) onLine(path, header.line, () => checkColumn(profile, name));
  }
  // A form's spare rows are numbered in advance.
  const isSpare = (cells: Row['cells']): boolean =>
    cells.slice(1).every((cell) => cell === '') && /^\d+$/.test(cells[0]) && isIgnored(header.cells[0]);
  const isHolder = ({ line, cells }: Row): boolean =>
    line > header.line &&
    cells.join() !== header.cells.join() &&
    !(TOTAL.test(cells[0]) || isFooter(cells) || isSpare(cells));
  return rows.filter(isHolder).map((row) => ({
    line: row.line,
    entries: onLine(path, row.line, () => entriesOfRow(header, row)).filter(({ name }) => !isIgnored(name)),
  }));
}
