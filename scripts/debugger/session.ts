// One user's dialogue with the debugger: a line in, lines out.

import { InputError } from '../../hal/node/errors.ts';
import { counted } from '../text/count.ts';
import { parseHex } from '../text/hex.ts';
import { printable } from '../text/printable.ts';
import { APDU_LIMIT_BYTES } from '../text/script.ts';
import { findCommand, type SessionCommand, unknownCommand } from './commands.ts';
import type { Debugger, Stop } from './debugger.ts';
import type { Saver } from './saver.ts';
import { changeLines, entryLines, entryTitle, eventLine } from './show-history.ts';
import { changesBetween, takeView } from './view.ts';
import { splitWords } from './words.ts';

export interface Output {
  print(line: string): void;
  warn(line: string): void;
}

/** Words such as "face" and "cd" are hex too, but far more likely slips. */
function looksLikeHex(words: readonly string[]): boolean {
  const text = words.join('').normalize('NFKC');
  return /^\d/.test(text) || /^[\da-f]{2}[\s:]*\d|^[\da-f]\d|^[\da-f:]{8,}$/i.test(text);
}

function checkWordCount({ name, usage, words: [least, most] }: SessionCommand, given: number): void {
  if (given < least || given > most) throw new InputError(`usage: ${`${name} ${usage}`.trimEnd()}`);
}

export class Session {
  readonly target: Debugger;
  readonly saver: Saver;
  showKeys = false;
  ended = false;
  readonly #output: Output;

  constructor(target: Debugger, saver: Saver, output: Output) {
    this.target = target;
    this.saver = saver;
    this.#output = output;
  }

  /** It shows how many commands are done or, inside one, its number and the event's. */
  get prompt(): string {
    const { index, event } = this.target.position;
    return `(${printable(this.target.card.profile.name)} ${event > 0 ? `${index + 1}.${event}` : index}) `;
  }

  /** False for a line that made no sense. It has been named, and has changed nothing. */
  async run(line: string): Promise<boolean> {
    try {
      const words = splitWords(line);
      if (words.length === 0) return true;
      const command = findCommand(words[0]);
      if (command && 'run' in command) {
        checkWordCount(command, words.length - 1);
        await command.run(this, words.slice(1));
      } else if (await this.queue(words)) this.move(() => this.target.continue());
      return true;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.warn(`error: ${error.message}`);
      return false;
    }
  }

  /** Queues an APDU, or a command that sends some. False if there was nothing to send. */
  async queue(words: readonly string[]): Promise<boolean> {
    const { timeline, position } = this.target;
    const waiting = timeline.entries.slice(position.index);
    const queued = await this.#queue(words);
    const dropped = waiting.filter((entry, at) => timeline.entries[position.index + at] !== entry).length;
    if (dropped > 0) this.print([`(this replaces ${counted(dropped, 'command')} that had yet to run)`]);
    if (!queued) this.print(['there is nothing to send']);
    return queued;
  }

  async #queue([name, ...words]: readonly string[]): Promise<boolean> {
    const command = findCommand(name);
    if (command) {
      if (!('queue' in command)) throw new InputError(`"${command.name}" sends nothing to the card`);
      checkWordCount(command, words.length);
      return (await command.queue(this, words)) !== false;
    }
    if (!looksLikeHex([name, ...words])) throw unknownCommand(name);
    const apdu = parseHex([name, ...words].join(' '));
    if (apdu.length > APDU_LIMIT_BYTES) throw new InputError(`the APDU is longer than ${APDU_LIMIT_BYTES} bytes`);
    this.target.queue(apdu);
    return true;
  }

  /** Shows what a move finished, where it stopped, and what it changed. */
  move(go: () => Stop): void {
    const { target } = this;
    const { timeline } = target;
    const from = target.position;
    const before = takeView(timeline.machine);
    const stop = go();
    const { index, event } = target.position;
    for (let done = from.index; done < index; done++) this.print(entryLines(timeline, done));
    if (stop.breakpoint) this.print([`breakpoint ${stop.breakpoint}`]);
    const backwards = index < from.index || (index === from.index && event < from.event);
    if (event === 0 && backwards) this.print([`back before ${entryTitle(timeline, index)}`]);
    if (event > 0 && (index !== from.index || from.event === 0)) this.print([entryTitle(timeline, index)]);
    const pending = stop.event?.kind === 'memory' ? ' (pending)' : '';
    if (stop.event) this.print([eventLine(index, event, stop.event, this.showKeys) + pending]);
    this.print(changeLines(changesBetween(timeline.machine.map, before, takeView(timeline.machine))));
  }

  print(lines: readonly string[]): void {
    for (const line of lines) this.#output.print(printable(line));
  }

  warn(line: string): void {
    this.#output.warn(printable(line));
  }
}
