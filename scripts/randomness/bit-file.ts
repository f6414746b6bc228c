import { statSync } from 'node:fs';
import { InputError } from '../../hal/node/errors.ts';
import { inputName, readChunks } from '../text/chunks.ts';
import { printable } from '../text/printable.ts';
import { type OnProgress, unpackBits } from './streams.ts';

const SNIFF_BYTES = 4096;
const ENCODINGS = ['utf-16le', 'utf-16be', 'utf-8'];
const DIGITS_AND_SEPARATORS = /[01０１ \t\r\n,;]/g;
const STRAY = /[^01０１\s,;\cZ]/u;
const LEAST_DISTINCT_CHARACTERS = 8;

/**
 * Text is mostly 0 and 1, or else printable and varied, as a hex dump is. Random bytes are neither. Nor is the output
 * of a generator stuck at 55, which deserves a verdict, not an error.
 */
function isText(sample: string): boolean {
  const expected = sample.match(DIGITS_AND_SEPARATORS)?.length ?? 0;
  if (/[01０１]/.test(sample) && expected > 0.75 * sample.length) return true;
  return /^[ -~\t\r\n]+$/.test(sample) && new Set(sample).size >= LEAST_DISTINCT_CHARACTERS;
}

class DigitReader {
  private line = 1;
  private readonly decoder: InstanceType<typeof TextDecoder>;

  constructor(
    private readonly name: string,
    encoding: string,
  ) {
    this.decoder = new TextDecoder(encoding);
  }

  /** No chunk means the end of the input. */
  read(chunk?: Buffer): Uint8Array {
    const text = this.decoder.decode(chunk, { stream: chunk !== undefined });
    const stray = STRAY.exec(text);
    this.line += text.slice(0, stray?.index).split('\n').length - 1;
    if (stray) {
      const cause = `"${printable(stray[0])}" is not a bit; give the digits 0 and 1 alone, or packed bytes (not hex)`;
      throw new InputError(`${this.name}:${this.line}: ${cause}`);
    }
    // The codes of 0 and 1 end in that bit, in half and in full width, and latin1 keeps the low byte.
    return Buffer.from(text.replace(/[^01０１]+/g, ''), 'latin1').map((code) => code & 1);
  }
}

function digitReaderFor(name: string, head: Buffer): DigitReader | undefined {
  const sample = head.subarray(0, SNIFF_BYTES);
  const encoding = ENCODINGS.find((each) => isText(new TextDecoder(each).decode(sample, { stream: true })));
  return encoding === undefined ? undefined : new DigitReader(name, encoding);
}

/** The bits of a file or of standard input (`-`), which holds packed bytes or the digits 0 and 1. */
export async function* readBitFile(path: string, onProgress?: OnProgress): AsyncGenerator<Uint8Array> {
  let digits: DigitReader | undefined;
  let doneBytes = 0;
  let totalBytes = 0;
  for await (const chunk of readChunks(path, SNIFF_BYTES)) {
    if (doneBytes === 0) {
      digits = digitReaderFor(inputName(path), chunk);
      totalBytes = path === '-' ? 0 : statSync(path).size;
    }
    yield digits ? digits.read(chunk) : unpackBits(chunk);
    doneBytes += chunk.length;
    if (totalBytes > 0) onProgress?.(doneBytes, totalBytes);
  }
  if (digits) yield digits.read();
}
