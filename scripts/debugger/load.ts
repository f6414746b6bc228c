// Queues a script or a log. The card is made to draw a log's random numbers, so its cryptograms are judged as sent.
import { statSync } from 'node:fs';
import { fileError, InputError } from '../../hal/node/errors.ts';
import { Instruction } from '../terminal/apdus.ts';
import { sameBytes } from '../terminal/octets.ts';
import { describeStatus, statusOf, succeeded } from '../terminal/status.ts';
import { toHalfWidth } from '../text/hex.ts';
import { readLines, withoutComment } from '../text/lines.ts';
import { type LogEntry, readLog } from '../text/log.ts';
import { readScript } from '../text/script.ts';
import type { Debugger } from './debugger.ts';
import type { Input } from './machine.ts';

type Exchange = LogEntry & { kind: 'exchange' };

/** The history stays in memory. */
const MOST_LOADED = 200_000;
/** By P1 of INITIALIZE: social command set, 7.5.4 and 7.6.4. */
const RANDOM_OFFSETS: readonly number[] = [8, 18];
const RANDOM_BYTES = 4;

/** A pipe cannot be read twice, and standard input holds the commands. */
export function checkIsFile(path: string): void {
  let isFile: boolean;
  try {
    isFile = path !== '-' && statSync(path).isFile();
  } catch (cause) {
    throw fileError(path, cause);
  }
  if (!isFile) throw new InputError(`${path}: is not a file`);
}

async function isLog(path: string): Promise<boolean> {
  for await (const lines of readLines(path)) {
    if (lines.some(({ text }) => /[<>]|APDU:/.test(withoutComment(toHalfWidth(text))))) return true;
    if (lines[0].line > MOST_LOADED) break;
  }
  return false;
}

async function readAll<Item>(path: string, batches: AsyncIterable<Item[]>): Promise<Item[]> {
  const items: Item[] = [];
  for await (const batch of batches) {
    for (const item of batch) items.push(item);
    if (items.length > MOST_LOADED) throw new InputError(`${path}: has more than ${MOST_LOADED} commands`);
  }
  return items;
}

/** On T=0, the answer to INITIALIZE comes with the next command. */
function loggedRandom({ command, response }: Exchange, next: LogEntry | undefined): Uint8Array | undefined {
  if (command[1] === Instruction.getChallenge) return response?.subarray(0, -2);
  if (command[1] !== Instruction.initialize || command[2] >= RANDOM_OFFSETS.length) return undefined;
  const fetched = next?.kind === 'exchange' && next.command[1] === Instruction.getResponse ? next.response : response;
  return fetched?.subarray(RANDOM_OFFSETS[command[2]], -2).subarray(0, RANDOM_BYTES);
}

function differs(logged: number, answered: number): boolean {
  return logged !== answered && !(succeeded(logged) && succeeded(answered));
}

function appendLog({ timeline, card }: Debugger, path: string, entries: readonly LogEntry[]): void {
  for (const [index, logged] of entries.entries()) {
    if (logged.kind === 'reset') {
      const entry = timeline.append({ kind: 'reset' });
      if (logged.atr && !sameBytes(logged.atr, card.atr)) {
        entry.notes = [`${path}:${logged.line}: the logged card has another ATR, so its keys may differ too`];
      }
    }
    if (logged.kind !== 'exchange') continue;
    const { command, response, line } = logged;
    const entry = timeline.append({ kind: 'apdu', command, random: loggedRandom(logged, entries[index + 1]) });
    if (response && differs(statusOf(response), statusOf(entry.response as Uint8Array))) {
      entry.notes = [`${path}:${line}: the logged card answered ${describeStatus(statusOf(response))}`];
    }
  }
}

/** A script with a bad line is refused whole. A log's bad lines go to `warn`. */
export async function queueFile(target: Debugger, path: string, warn: (message: string) => void): Promise<void> {
  checkIsFile(path);
  const { timeline } = target;
  const last = await target.queueWork(async () => {
    if (await isLog(path)) {
      const entries = await readAll(path, readLog(path));
      for (const entry of entries)
        if (entry.kind === 'unreadable') warn(`${path}:${entry.line}: skipped: ${entry.reason}`);
      appendLog(
        target,
        path,
        entries.filter(({ kind }) => kind !== 'unreadable'),
      );
    } else {
      const inputs: Input[] = await readAll(path, readScript(path));
      for (const input of inputs) timeline.append(input);
    }
  });
  if (!last) throw new InputError(`${path}: holds no commands`);
}
