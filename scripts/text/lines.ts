import { InputError } from '../../hal/node/errors.ts';
import { inputName, readChunks } from './chunks.ts';
import { decodeUtf8OrGbk, sniffText } from './decode.ts';

/** Enough for the longest extended APDU written as `0x00, `. */
export const LINE_LIMIT_CHARACTERS = 1_000_000;

const BOM_BYTES = 2;
const NOT_ASCII = /[\x80-\xff]/;

export interface Line {
  /** Counted from 1. */
  line: number;
  text: string;
}

/** UTF-8 and GBK are told apart line by line, since a pipe cannot be read ahead. Neither hides a line end. */
function decodeLine(latin1: string): string {
  return NOT_ASCII.test(latin1) ? decodeUtf8OrGbk(Buffer.from(latin1, 'latin1')) : latin1;
}

/**
 * Yields the lines of a file or of standard input (no path, or `-`) in batches, each as soon as its line end arrives.
 * Takes UTF-8, UTF-16 and GBK with LF, CRLF or CR. Bytes that fit no encoding become U+FFFD.
 */
export async function* readLines(path: string | undefined): AsyncGenerator<Line[]> {
  const name = inputName(path);
  let utf16: InstanceType<typeof TextDecoder> | undefined;
  let started = false;
  let afterReturn = false;
  let unfinished = '';
  let line = 0;
  const toLine = (text: string): Line => ({ line: ++line, text: utf16 ? text : decodeLine(text) });

  for await (const chunk of readChunks(path, BOM_BYTES)) {
    if (!started) {
      const encoding = sniffText(name, chunk);
      utf16 = encoding && new TextDecoder(encoding);
      started = true;
    }
    const text = utf16 ? utf16.decode(chunk, { stream: true }) : chunk.toString('latin1');
    if (text === '') continue;
    const pieces = (afterReturn && text[0] === '\n' ? text.slice(1) : text).split(/\r\n?|\n/);
    afterReturn = text.endsWith('\r');
    pieces[0] = unfinished + pieces[0];
    // Chunks are far shorter than the limit, so only a line that spans them can pass it.
    if (pieces[0].length > LINE_LIMIT_CHARACTERS) {
      throw new InputError(`${name}:${line + 1}: the line is longer than ${LINE_LIMIT_CHARACTERS} characters`);
    }
    unfinished = pieces.pop() ?? '';
    if (pieces.length > 0) yield pieces.map(toLine);
  }
  const last = (unfinished + (utf16?.decode() ?? '')).replace(/\cZ$/, '');
  if (last !== '') yield [toLine(last)];
}

/** A line of a script or a log without its `#` comment and outer spaces. */
export function withoutComment(text: string): string {
  const start = text.search(/[#＃]/);
  return (start < 0 ? text : text.slice(0, start)).trim();
}
