// Tables as spreadsheets save them.
import { extname } from 'node:path';
import { CsvError, type Options, parse } from 'csv-parse/sync';
import { InputError } from '../../hal/node/errors.ts';

export interface Row {
  readonly line: number;
  readonly cells: readonly string[];
}

export interface Table {
  readonly header?: Row;
  /** Every row that is not empty, the header and any title among them. */
  readonly rows: readonly Row[];
}

const LINE_LIMIT_CHARACTERS = 100_000;
const SEPARATORS = [',', ';', '\t', '，', '；', '|', '='];
const LINES_SEARCHED = 30;
const OPTIONS: Options = { relax_column_count: true, relax_quotes: true, trim: true, record_delimiter: '\n' };

/** Whether a file is a table and not YAML or JSON: by its ending, or else by its first line. */
export function isTable(path: string, text: string): boolean {
  const ending = extname(path).toLowerCase();
  if (['.csv', '.tsv'].includes(ending)) return true;
  if (['.json', '.yaml', '.yml'].includes(ending)) return false;
  const first = text.split('\n').find((line) => !/^\s*(#|$)/.test(line)) ?? '';
  return !/^\s*([[{]|-(\s|--|$)|[^,;\t:]+:(\s|$))/.test(first);
}

/** Without the marks that keep a spreadsheet from reading digits as a number: `="007"` and `'007`. */
function clean(cell: string): string {
  return cell
    .replace(/[\u200b\ufeff]/g, '')
    .trim()
    .replace(/^="(.*)"$/, '$1')
    .replace(/^'(?=[\d+-][^']*$)/, '');
}

function rowsOf(text: string, delimiter: string, options: Options = {}): Row[] {
  const rows: Row[] = [];
  let line = 1;
  const on_record = (record: string[], { lines }: { lines: number }): null => {
    const cells = record.map(clean);
    if (cells.some((cell) => cell !== '')) rows.push({ line, cells });
    line = lines + 1;
    return null;
  };
  try {
    parse(text, { ...OPTIONS, ...options, delimiter, on_record });
  } catch (cause) {
    if (!(cause instanceof CsvError)) throw cause;
    if (options.to_line === undefined) throw new InputError(`${line}: a quotation mark is not closed`);
  }
  return rows;
}

/**
 * The header is the row near the top that has the most known cells, under whichever separator gives it most.
 * What lies above it is a title.
 */
export function readTable(path: string, text: string, isKnown: (cell: string) => boolean): Table {
  const long = text.split('\n').findIndex((line) => line.length > LINE_LIMIT_CHARACTERS);
  if (long >= 0)
    throw new InputError(`${path}:${long + 1}: the line is longer than ${LINE_LIMIT_CHARACTERS} characters`);
  let best = { separator: SEPARATORS[0], known: 0, line: 0 };
  for (const separator of SEPARATORS) {
    for (const { line, cells } of rowsOf(text, separator, { to_line: LINES_SEARCHED })) {
      const known = cells.filter(isKnown).length;
      if (known > best.known) best = { separator, known, line };
    }
  }
  try {
    const rows = rowsOf(text, best.separator);
    return { header: rows.find(({ line }) => line === best.line), rows };
  } catch (cause) {
    throw cause instanceof InputError ? new InputError(`${path}:${cause.message}`) : cause;
  }
}
