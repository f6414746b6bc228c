import { stripVTControlCharacters } from 'node:util';
import { InputError } from '../../hal/node/errors.ts';
import { parseHex, toHalfWidth } from './hex.ts';
import { type Line, readLines, withoutComment } from './lines.ts';
import { APDU_LIMIT_BYTES, scriptKeyword } from './script.ts';

export type LogEntry = { line: number } & (
  | { kind: 'exchange'; command: Uint8Array; response?: Uint8Array }
  | { kind: 'reset'; atr?: Uint8Array }
  | { kind: 'unreadable'; reason: string }
);

const STATUS_WORD_BYTES = 2;
const SCRIPTOR_BANNER = /^(Using (T=\d|an unknown|given) |No reader given: |Trying T=\d |Reading commands from )/;
/** scriptor breaks a response after every 16 bytes, and ends it with the meaning of the status word. */
const SCRIPTOR_FULL_ROW = /^([0-9A-F]{2} ){15}[0-9A-F]{2}$/;
/** The system log's prefix, or microseconds since the last line, or both; with colours, also a thread. */
const PCSCD_PREFIX = /^(.{0,120}?\bpcscd(\[\d+\])?: (\d{8} )?|\d{8} (?![\s0-9A-Fa-f]*\\?$))(\[\w+\] )?/;
const PCSCD_TRAFFIC = /^(APDU|SW|Card ATR):(.*)/;

/** The bytes, or why there are none. */
function tryHex(text: string): Uint8Array | string {
  try {
    return parseHex(text);
  } catch (error) {
    if (error instanceof InputError) return error.message;
    throw error;
  }
}

class LogParser {
  private entries: LogEntry[] = [];
  /** The command or reset whose answer has not come yet. */
  private asked: Exclude<LogEntry, { kind: 'unreadable' }> | undefined;
  /** The rows so far of a response that scriptor may have wrapped. */
  private wrapped: Line | undefined;
  /** scriptor repeats its script between the exchanges. Bare hex is let go if the next command proves it an echo. */
  private echo: { line: number; bytes: Uint8Array; continues: boolean } | undefined;

  parse({ line, text }: Line): void {
    const content = withoutComment(toHalfWidth(text.includes('\x1b') ? stripVTControlCharacters(text) : text));
    if (this.wrapped && this.continueResponse(this.wrapped, content)) return;
    if (content[0] === '>') this.command(line, content.slice(1).trim());
    else if (content[0] === '<') this.response(line, content.slice(1).trim());
    else if (PCSCD_PREFIX.test(content) || PCSCD_TRAFFIC.test(content)) this.pcscd(line, content);
    else if (content !== '' && !SCRIPTOR_BANNER.test(content) && !scriptKeyword(content)) this.bare(line, content);
  }

  /** Gives up on whatever is still waiting for another line. */
  settle(): void {
    if (this.wrapped) this.answer(this.wrapped.line, this.wrapped.text);
    if (this.asked) this.entries.push(this.asked);
    if (this.echo) this.entries.push({ line: this.echo.line, kind: 'unreadable', reason: 'hex without > or <' });
    this.asked = this.echo = undefined;
  }

  take(): LogEntry[] {
    return this.entries.splice(0);
  }

  private command(line: number, text: string): void {
    const command = scriptKeyword(text) === 'reset' ? undefined : tryHex(text);
    if (command instanceof Uint8Array && this.echo && Buffer.compare(this.echo.bytes, command) === 0) {
      this.echo = undefined;
    }
    this.settle();
    if (command === undefined) this.asked = { line, kind: 'reset' };
    else if (typeof command === 'string') this.unreadable(line, command);
    else if (command.length === 0) this.unreadable(line, 'the command is empty');
    else this.asked = { line, kind: 'exchange', command };
  }

  private response(line: number, text: string): void {
    if (this.asked?.kind === 'reset') this.answer(line, text.startsWith('KO:') ? '' : text.replace(/^OK:/, ''));
    else if (SCRIPTOR_FULL_ROW.test(text)) this.wrapped = { line, text };
    else this.answer(line, withoutMeaning(text));
  }

  private continueResponse(wrapped: Line, row: string): boolean {
    if (SCRIPTOR_FULL_ROW.test(row) && wrapped.text.length < 3 * APDU_LIMIT_BYTES) {
      wrapped.text += ` ${row}`;
      return true;
    }
    const isLastRow = /^[0-9A-F]{2} /.test(row) && withoutMeaning(row) !== row;
    this.answer(wrapped.line, isLastRow ? `${wrapped.text} ${withoutMeaning(row)}` : wrapped.text);
    return isLastRow;
  }

  /** An empty answer is a card that stayed mute. */
  private answer(line: number, text: string): void {
    this.wrapped = undefined;
    const bytes = tryHex(text);
    if (typeof bytes === 'string') this.unreadable(line, bytes);
    else if (!this.asked) this.unreadable(line, 'a response without a command');
    else if (bytes.length === 0) this.settle();
    else if (bytes.length < STATUS_WORD_BYTES) this.unreadable(line, 'the response is a single byte');
    else {
      if (this.asked.kind === 'reset') this.asked.atr = bytes;
      else this.asked.response = bytes;
      this.settle();
    }
  }

  /** The daemon's other messages say nothing about the card. */
  private pcscd(line: number, content: string): void {
    const [, label, hex] = PCSCD_TRAFFIC.exec(content.replace(PCSCD_PREFIX, '')) ?? [];
    if (label === undefined) return;
    if (label !== 'SW') this.command(line, label === 'APDU' ? hex : 'reset');
    if (label !== 'APDU') this.answer(line, hex);
  }

  private bare(line: number, content: string): void {
    const continues = content.endsWith('\\');
    const bytes = tryHex(continues ? content.slice(0, -1) : content);
    if (typeof bytes === 'string') {
      // Other output does not part a command from its response, so this entry may come before that exchange.
      if (!this.asked) this.settle();
      this.entries.push({ line, kind: 'unreadable', reason: 'not a command (>), a response (<) or a comment (#)' });
    } else if (this.echo?.continues && this.echo.bytes.length < APDU_LIMIT_BYTES) {
      this.echo = { line: this.echo.line, bytes: Buffer.concat([this.echo.bytes, bytes]), continues };
    } else if (bytes.length > 0) {
      this.settle();
      this.echo = { line, bytes, continues };
    }
  }

  private unreadable(line: number, reason: string): void {
    this.settle();
    this.entries.push({ line, kind: 'unreadable', reason });
  }
}

function withoutMeaning(text: string): string {
  const start = text.indexOf(' : ');
  return start >= 0 && /[g-z]/i.test(text.slice(start)) ? text.slice(0, start) : text;
}

/**
 * Reads a log from a file or standard input (no path, or `-`): our own (`> command`, `< response`, `> RESET`,
 * `# comment`), the output of pcsc-tools' scriptor, or that of `pcscd --apdu`. An entry's line is that of its command.
 */
export async function* readLog(path: string | undefined): AsyncIterable<LogEntry[]> {
  const parser = new LogParser();
  for await (const lines of readLines(path)) {
    for (const line of lines) parser.parse(line);
    const entries = parser.take();
    if (entries.length > 0) yield entries;
  }
  parser.settle();
  const entries = parser.take();
  if (entries.length > 0) yield entries;
}
