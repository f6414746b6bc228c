import { statSync } from 'node:fs';
import { InputError } from '../../hal/node/errors.ts';
import type { Link } from '../../transport/link.ts';
import type { Profile } from '../issuer/profile.ts';
import { Instruction, parseCommand } from '../terminal/apdus.ts';
import { CardError } from '../terminal/card-error.ts';
import { Status, statusOf, triesLeft } from '../terminal/status.ts';
import { inputName } from '../text/chunks.ts';
import { type LogEntry, readLog } from '../text/log.ts';
import { type Outcome, Replayer, type ReplayerOptions } from './replayer.ts';

export interface ReplayOptions extends ReplayerOptions {
  /** Refuses a log that would block the card for good, spend its tries or change its PIN. */
  readonly spareCard?: boolean;
}

export interface ReplayStep extends Outcome {
  /** The command's line in the log. */
  readonly line: number;
  /** As logged. A reset has none. */
  readonly command?: Uint8Array;
  /** The logged response or ATR. */
  readonly logged?: Uint8Array | undefined;
}

type Readable = Exclude<LogEntry, { kind: 'unreadable' }>;

/** An empty VERIFY answers 63Cx too, but only to tell the tries. */
function spendsTry(command: Uint8Array, response: Uint8Array | undefined): boolean {
  if (!response || !parseCommand(command)?.data.length) return false;
  return triesLeft(statusOf(response)) !== undefined || statusOf(response) === Status.secureMessagingWrong;
}

function harm(command: Uint8Array, response: Uint8Array | undefined): string | undefined {
  const [, ins, , p2] = command;
  if (spendsTry(command, response)) return "spend one of the card's tries";
  if (ins === Instruction.cardBlock) return 'block the card for good';
  if (ins === Instruction.applicationBlock && p2 === 0x01) return 'block an application for good';
  const changesPin = ins === Instruction.changePin || (ins === Instruction.pinChangeUnblock && p2 === 0x01);
  return changesPin ? "change the card's PIN" : undefined;
}

function check(entry: LogEntry, path: string | undefined, { spareCard }: ReplayOptions): asserts entry is Readable {
  const place = `${inputName(path)}:${entry.line}`;
  if (entry.kind === 'unreadable') throw new InputError(`${place}: ${entry.reason}`);
  const damage = spareCard && entry.kind === 'exchange' && harm(entry.command, entry.response);
  if (damage) throw new InputError(`${place}: this would ${damage}; allow that with --destructive`);
}

async function* readChecked(path: string | undefined, options: ReplayOptions): AsyncGenerator<Readable[]> {
  let empty = true;
  for await (const entries of readLog(path)) {
    for (const entry of entries) check(entry, path, options);
    empty = false;
    yield entries as Readable[];
  }
  if (empty) throw new InputError(`${inputName(path)}: holds no commands; each starts with > and its answer with <`);
}

/** A pipe can be read only once. Whatever else is wrong with the path, reading it will say. */
function canReadTwice(path: string | undefined): boolean {
  try {
    return path !== undefined && path !== '-' && statSync(path).isFile();
  } catch {
    return false;
  }
}

async function play(replayer: Replayer, entry: Readable): Promise<ReplayStep> {
  const { line } = entry;
  if (entry.kind === 'reset') return { line, logged: entry.atr, ...(await replayer.reset(entry.atr)) };
  const { command, response } = entry;
  return {
    line,
    command,
    logged: response,
    ...(await replayer.exchange(command, response)),
  };
}

/**
 * Replays the log at `path` (`-` is standard input), and yields each step as it is done. A file is checked to its end
 * before anything is sent. The replay stops once the card refuses a key or a PIN that the logged card took.
 */
export async function* replayLog(
  link: Link,
  profile: Profile,
  path: string,
  options: ReplayOptions = {},
): AsyncGenerator<ReplayStep> {
  if (canReadTwice(path)) for await (const _ of readChecked(path, options));
  let replayer: Replayer | undefined;
  for await (const entries of readChecked(path, options)) {
    replayer ??= await Replayer.connect(link, profile, options);
    for (const entry of entries) {
      const step = await play(replayer, entry);
      yield step;
      if (step.command && spendsTry(step.command, step.answered) && !spendsTry(step.command, step.logged)) {
        throw new CardError(
          `${inputName(path)}:${step.line}: stopped, since each further try would count against the card`,
        );
      }
    }
  }
}
