// A dialogue with the JavaScript console of an Espruino board.
import { CONSOLE_REQUEST } from '../../hal/espruino/console.ts';
import type { ByteStream } from '../../hal/node/serial-port.ts';
import { LinkError } from '../../transport/link.ts';

/** At the start of a line, this turns off the echo, and keeps the line, with its keys, out of the history. */
const QUIET_LINE = '\x10';
/** Drops a half-typed line. The Linux program exits on two Ctrl-C if the line is empty, hence the space. */
const CLEAR_LINE = ' \x03';
const FLOW_CONTROL = new RegExp(`[${'\x11\x13'}]`, 'g');

export interface ConsoleTiming {
  /** For the board to act on a key. */
  readonly pauseMs: number;
  /** For a board that restarts when its port is opened. */
  readonly startMs: number;
  /** For any one line: erasing a page, or compacting Storage, can take seconds. */
  readonly answerMs: number;
}

const DEFAULT_TIMING: ConsoleTiming = { pauseMs: 250, startMs: 10_000, answerMs: 30_000 };

export class BoardConsole {
  private readonly timing: ConsoleTiming;
  private heard = '';
  /** Starts anywhere, so that an answer to an earlier run is never taken for ours. */
  private lineNumber = Date.now() % 1_000_000;
  private ended?: Error;
  private wake?: () => void;

  constructor(
    private readonly stream: ByteStream,
    private readonly name: string,
    timing: Partial<ConsoleTiming> = {},
  ) {
    this.timing = { ...DEFAULT_TIMING, ...timing };
    stream.onData((bytes) => {
      this.heard += Buffer.from(bytes).toString('latin1').replace(FLOW_CONTROL, '');
      this.wake?.();
    });
    stream.onClose((error) => {
      this.ended = error;
      this.wake?.();
    });
  }

  error(text: string): LinkError {
    return new LinkError(`${this.name}: ${text}`);
  }

  /** Gets a prompt, from a card that is running or from a console in any state. */
  async connect(): Promise<void> {
    const deadline = Date.now() + this.timing.startMs;
    do {
      for (const keys of [CONSOLE_REQUEST, CLEAR_LINE]) {
        this.type(keys);
        await this.listen(() => undefined, this.timing.pauseMs);
      }
      if ((await this.ask('0', 4 * this.timing.pauseMs)) !== undefined) return;
    } while (Date.now() < deadline);
    throw this.error('no Espruino console answers; check the port, and that the board runs Espruino');
  }

  /** Resolves to the value of a JavaScript expression, which JSON must be able to hold. */
  async evaluate<Value>(expression: string): Promise<Value> {
    const answer = await this.ask(expression, this.timing.answerMs);
    if (answer === undefined) throw this.error('the board has stopped answering');
    const [kind, text] = [answer[0], answer.slice(1)];
    if (kind === '!') throw this.error(`the board reports: ${text}`);
    try {
      return JSON.parse(text)[0];
    } catch {
      throw this.error('the answer of the board is garbled; check the cable');
    }
  }

  /** Stops whatever runs, and frees its RAM. Saved code is not started. */
  async reset(): Promise<void> {
    await this.evaluate('reset()');
    await this.listen(() => undefined, this.timing.pauseMs);
  }

  /** Starts the saved code, as at power-up. */
  async restart(): Promise<void> {
    await this.evaluate('load()');
    await this.listen(() => undefined, this.timing.pauseMs);
  }

  private type(text: string): void {
    this.stream.write(Buffer.from(text, 'latin1'));
  }

  /** The tag is sent in two parts, so that an echo cannot pass for the answer. */
  private ask(expression: string, timeoutMs: number): Promise<string | undefined> {
    const tag = `"@"+${++this.lineNumber}`;
    const answer = new RegExp(`@${this.lineNumber}([=!].*)\\r?\\n`);
    this.heard = '';
    this.type(`${QUIET_LINE}try{print(${tag}+"="+JSON.stringify([${expression}]))}catch(e){print(${tag}+"!"+e)}\n`);
    return this.listen(() => answer.exec(this.heard)?.[1], timeoutMs);
  }

  private listen(find: () => string | undefined, timeoutMs: number): Promise<string | undefined> {
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => resolve(undefined), timeoutMs);
      this.wake = (): void => {
        const found = find();
        if (found === undefined && !this.ended) return;
        clearTimeout(timer);
        if (found === undefined) reject(this.ended);
        else resolve(found);
      };
      this.wake();
    });
  }
}
