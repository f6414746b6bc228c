import { type Document, isAlias, isMap, isScalar, isSeq, Lexer, LineCounter, type Node, parseDocument } from 'yaml';
import { InputError } from '../../hal/node/errors.ts';

export type Data = string | Data[] | DataMap;
export type DataMap = { [key: string]: Data };
export type DataPath = readonly PropertyKey[];

export interface YamlTree {
  readonly origin: string;
  readonly data: Data;
  /** The line of the deepest part of a path that the file has, and how many steps down that is. */
  locate(path: DataPath): { line: number; depth: number };
}

const NESTING_LIMIT = 16;
/** Aliases may multiply a file, but only up to this many values more than it has characters. */
const ALIAS_LIMIT_VALUES = 100_000;

const CAUSES: Record<string, string> = {
  TAB_AS_INDENT: 'indent with spaces, not tabs',
  MULTILINE_IMPLICIT_KEY: 'is not valid YAML or JSON: expected "name: value", with a space after the colon',
  MULTIPLE_DOCS: 'holds more than one YAML document',
  RESOURCE_EXHAUSTION: `is nested more than ${NESTING_LIMIT} deep`,
};

export function isDataMap(data: Data | undefined): data is DataMap {
  return typeof data === 'object' && !Array.isArray(data);
}

/** Copies the parser's nodes into plain data. One pass bounds depth and size, which aliases could otherwise blow up. */
class TreeReader {
  /** For each list and map, the line of each entry. */
  readonly entryLines = new WeakMap<object, Map<string, number>>();
  private readonly anchors = new Map<string, Node>();

  constructor(
    private readonly origin: string,
    private readonly counter: LineCounter,
    private valuesLeft: number,
  ) {}

  read(node: unknown, depth: number, line: number): Data {
    if (depth > NESTING_LIMIT) throw this.error(line, CAUSES.RESOURCE_EXHAUSTION);
    if (this.valuesLeft-- < 0) throw this.error(line, `aliases add more than ${ALIAS_LIMIT_VALUES} values`);
    if (isAlias(node)) {
      const target = this.anchors.get(node.source);
      if (target) return this.read(target, depth, line);
      throw this.error(line, `no anchor is named "${node.source}"; quote a value that starts with *`);
    }
    if (!isScalar(node) && !isSeq(node) && !isMap(node)) return '';
    if (node.anchor) this.anchors.set(node.anchor, node);
    if (isScalar(node)) return node.type === 'PLAIN' && /^(null|~)$/.test(`${node.value}`) ? '' : `${node.value ?? ''}`;
    const lines = new Map<string, number>();
    const entries = node.items.map((item, index): [string, Data] => {
      const pair = isMap(node) ? node.items[index] : undefined;
      const at = this.lineOf(pair ? pair.key : item) ?? line;
      const key = pair ? this.read(pair.key, depth + 1, at) : String(index);
      if (typeof key !== 'string') throw this.error(at, 'a name must be plain text');
      if (lines.has(key)) throw this.error(at, `"${key}" is given twice, first on line ${lines.get(key)}`);
      lines.set(key, at);
      return [key, this.read(pair ? pair.value : item, depth + 1, at)];
    });
    const data = isMap(node) ? Object.fromEntries(entries) : entries.map(([, value]) => value);
    this.entryLines.set(data, lines);
    return data;
  }

  private lineOf(node: unknown): number | undefined {
    const start = (node as Node | null)?.range?.[0];
    return start === undefined ? undefined : this.counter.linePos(start).line;
  }

  private error(line: number, cause: string): InputError {
    return new InputError(`${this.origin}:${line}: ${cause}`);
  }
}

/** The parser needs seconds to give up on a long run of opening brackets or dashes. */
function refuseDeepLines(text: string, origin: string): void {
  let depth = 0;
  let dashes = 0;
  let line = 1;
  for (const token of new Lexer().lex(text)) {
    if (token === '[' || token === '{') depth++;
    else if (token === ']' || token === '}') depth--;
    else if (token === '-' || token === '?') dashes++;
    else if (token.includes('\n')) [line, dashes] = [line + token.split('\n').length - 1, 0];
    if (Math.max(depth, dashes) > NESTING_LIMIT)
      throw new InputError(`${origin}:${line}: ${CAUSES.RESOURCE_EXHAUSTION}`);
  }
}

function parse(text: string): { document: Document.Parsed; lineCounter: LineCounter } {
  const lineCounter = new LineCounter();
  const document = parseDocument(text, { schema: 'failsafe', lineCounter, uniqueKeys: false, prettyErrors: false });
  return { document, lineCounter };
}

/** The colon of a Chinese keyboard, a wide or pasted space after a colon, and the comments of JavaScript. */
function mendSlips(text: string): string {
  return text.replace(/^([^\n:：#"'[{]+)(?:：|:[\u00a0\u3000])/gm, '$1: ').replace(/^[ \t]*\/\/.*/gm, '');
}

/** Only text that has no other reading as a list or a map is mended, so a valid file means what YAML says. */
function parseLeniently(text: string, origin: string): ReturnType<typeof parse> {
  refuseDeepLines(text, origin);
  const strict = parse(text);
  if (strict.document.errors.length === 0 && !isScalar(strict.document.contents)) return strict;
  const mended = mendSlips(text);
  if (mended === text) return strict;
  refuseDeepLines(mended, origin);
  return parse(mended);
}

/** Reads YAML, and so JSON, with every value as the text that was written: `007` and 18-digit numbers survive. */
export function parseYamlTree(text: string, origin: string): YamlTree {
  const { document, lineCounter } = parseLeniently(text, origin);
  const [error] = document.errors;
  if (error) {
    const cause = CAUSES[error.code] ?? `is not valid YAML or JSON: ${error.message.split('\n')[0]}`;
    throw new InputError(`${origin}:${lineCounter.linePos(error.pos[0]).line}: ${cause}`);
  }
  const reader = new TreeReader(origin, lineCounter, text.length + ALIAS_LIMIT_VALUES);
  const data = reader.read(document.contents, 0, 1);
  const locate = (path: DataPath): { line: number; depth: number } => {
    let here = data;
    let found = { line: 1, depth: 0 };
    for (const step of path.map(String)) {
      const line = typeof here === 'string' ? undefined : reader.entryLines.get(here)?.get(step);
      if (line === undefined) break;
      found = { line, depth: found.depth + 1 };
      here = (here as DataMap)[step];
    }
    return found;
  };
  return { origin, data, locate };
}
