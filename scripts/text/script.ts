import { InputError } from '../../hal/node/errors.ts';
import { inputName } from './chunks.ts';
import { parseHex, toHalfWidth } from './hex.ts';
import { type Line, readLines, withoutComment } from './lines.ts';

/** Header, extended Lc, 65,535 bytes of data and extended Le (ISO/IEC 7816-4, 5.1). */
export const APDU_LIMIT_BYTES = 65_544;

export type ScriptStep = { line: number } & ({ kind: 'apdu'; command: Uint8Array } | { kind: 'reset' });

/** `reset` or `exit` in any case or width, if the text is just that. */
export function scriptKeyword(text: string): 'reset' | 'exit' | undefined {
  if (text.length > 'reset'.length) return undefined;
  const word = toHalfWidth(text).toLowerCase();
  return word === 'reset' || word === 'exit' ? word : undefined;
}

class ScriptParser {
  /** The start of an APDU whose last line ended in a backslash. */
  private open: { line: number; command: Uint8Array } | undefined;

  constructor(private readonly name: string) {}

  parse({ line, text }: Line): ScriptStep | 'exit' | undefined {
    const content = withoutComment(text);
    if (content === '') return undefined;
    const keyword = scriptKeyword(content);
    if (keyword) {
      this.finish();
      return keyword === 'exit' ? keyword : { line, kind: 'reset' };
    }
    const continues = content.endsWith('\\') || content.endsWith('＼');
    const bytes = this.hex(line, continues ? content.slice(0, -1) : content);
    const command = this.open ? new Uint8Array(Buffer.concat([this.open.command, bytes])) : bytes;
    const first = this.open?.line ?? line;
    if (command.length > APDU_LIMIT_BYTES) throw this.error(first, `the APDU is longer than ${APDU_LIMIT_BYTES} bytes`);
    this.open = continues ? { line: first, command } : undefined;
    return continues || command.length === 0 ? undefined : { line: first, kind: 'apdu', command };
  }

  finish(): void {
    if (this.open) throw this.error(this.open.line, 'the APDU ends in a backslash, but no more hex follows');
  }

  private hex(line: number, text: string): Uint8Array {
    try {
      return parseHex(text);
    } catch (cause) {
      const hint = /^[0-9０-９]/.test(text) ? '' : '; a line holds an APDU in hex, "reset", "exit" or a # comment';
      throw this.error(line, (cause as InputError).message + hint);
    }
  }

  private error(line: number, cause: string): InputError {
    this.open = undefined;
    return new InputError(`${this.name}:${line}: ${cause}`);
  }
}

/**
 * Reads a script in the format of pcsc-tools' scriptor from a file or standard input (no path, or `-`), up to `exit`.
 * Unlike there, a comment may follow an APDU, and the word "exit" in a comment ends nothing.
 * A bad line throws once the steps before it have been yielded, unless `onBadLine` takes it.
 * The lines that arrived with it are then dropped, since they may rest on it.
 */
export async function* readScript(
  path: string | undefined,
  onBadLine?: (error: InputError) => void,
): AsyncIterable<ScriptStep[]> {
  const parser = new ScriptParser(inputName(path));
  for await (const lines of readLines(path)) {
    const steps: ScriptStep[] = [];
    try {
      for (const line of lines) {
        const step = parser.parse(line);
        if (step === 'exit') return;
        if (step) steps.push(step);
      }
    } catch (error) {
      if (!(onBadLine && error instanceof InputError)) throw error;
      onBadLine(error);
    } finally {
      if (steps.length > 0) yield steps;
    }
  }
  parser.finish();
}
