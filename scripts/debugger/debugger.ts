// Whatever is queued runs at once, out of sight, and the card is then put back. All movement is along that history.
import { InputError } from '../../hal/node/errors.ts';
import type { Fault } from '../../hal/simulated/faults.ts';
import type { SimulatedMemory } from '../../hal/simulated/memory.ts';
import type { Card } from '../card/card.ts';
import { Instruction } from '../terminal/apdus.ts';
import type { RootKeys } from '../terminal/root-keys.ts';
import { type Breakpoint, firstHit, parseBreakpoint } from './breakpoints.ts';
import type { DebugEvent } from './events.ts';
import { factorsOf, type KeySources } from './key-mistakes.ts';
import { type Input, Machine } from './machine.ts';
import { type Entry, Timeline } from './timeline.ts';
import { type NamedState, takeView } from './view.ts';
import { findReason, type Reason } from './why.ts';

export interface DebuggerOptions {
  /** The terminal's root keys, with which `why` recognises a key that was diversified wrongly. */
  readonly keys?: RootKeys;
  /** @internal Takes over the card itself with its RAM. It must be in simulated memory. */
  readonly takeOver?: boolean;
}

/** Where a move ended. */
export interface Stop {
  /** The event that the card stands at. Absent between commands. */
  readonly event?: DebugEvent | undefined;
  /** The answer, if the move ended with one. */
  readonly response?: Uint8Array | undefined;
  /** The breakpoint that ended it. */
  readonly breakpoint?: string | undefined;
}

const LOOK_BACK_ENTRIES = 200;
const LOOK_BACK_RANDOMS = 8;
const DRAWS_RANDOM: readonly number[] = [Instruction.getChallenge, Instruction.initialize];

/** Steps through a card's commands, forwards and backwards. It works on a copy, which starts just powered on. */
export class Debugger {
  /** @internal */
  readonly card: Card;
  /** @internal */
  readonly timeline: Timeline;
  /** @internal */
  breakpoints: Breakpoint[] = [];
  /** @internal How many entries are done, and at which event of the next the card stands: 0 before its first. */
  position = { index: 0, event: 0 };
  readonly #rootKeys: RootKeys;
  readonly #firstContents: Uint8Array;
  readonly #atr: Uint8Array;

  constructor(card: Card, options: DebuggerOptions = {}) {
    this.card = options.takeOver ? card : card.clone();
    const machine = new Machine(card.profile, this.card.state, this.card.memory as SimulatedMemory);
    this.timeline = new Timeline(machine);
    this.#rootKeys = options.keys ?? {};
    this.#firstContents = machine.survey().contents;
    this.#atr = card.atr;
  }

  /** Runs an APDU to its answer, whatever the breakpoints. */
  send(command: Uint8Array): Uint8Array {
    this.queue(command);
    const { entries } = this.timeline;
    return this.moveTo(entries.length).response as Uint8Array;
  }

  /** Makes these APDUs the next to run, in place of any that were waiting or undone. */
  queue(...commands: Uint8Array[]): void {
    this.queueInputs(commands.map((command) => ({ kind: 'apdu', command: Uint8Array.from(command) })));
  }

  /** One event further. From the last one, it finishes the command. */
  step(): Stop {
    const { index, event } = this.position;
    return event < this.trace(this.#waiting()).length ? this.moveTo(index, event + 1) : this.next();
  }

  /** Finishes the command in hand, or else runs the next. */
  next(): Stop {
    const index = this.#waiting();
    this.timeline.entries[index].finishedFrom = this.position.event;
    return this.moveTo(index + 1);
  }

  /** Runs to a breakpoint, or until nothing is waiting. */
  continue(): Stop {
    const { entries } = this.timeline;
    for (let index = this.#waiting(), { event } = this.position; index < entries.length; index++, event = 0) {
      entries[index].finishedFrom = event;
      const hit = firstHit(this.breakpoints, entries[index], event, () => this.timeline.trace(index));
      if (!hit) continue;
      const stop = Number.isFinite(hit.event) ? this.moveTo(index, hit.event) : this.moveTo(index + 1);
      return { ...stop, breakpoint: hit.breakpoint.text };
    }
    return this.moveTo(entries.length);
  }

  /**
   * Undoes the last events, commands or cuts, RAM, memory and random numbers included, or all of the last APDU.
   * `step` and `next` do them again.
   */
  back(moves: number | 'apdu' = 1): Stop {
    let { index, event } = this.position;
    if (index === 0 && event === 0) throw new InputError('this is the start; there is nothing to undo');
    for (let left = moves === 'apdu' ? 1 : moves; left > 0 && index + event > 0; left--) {
      if (event > 0) event--;
      else {
        const { replaced, finishedFrom = 0 } = this.timeline.entries[--index];
        if (replaced) this.timeline.resume(index, replaced);
        event = finishedFrom;
      }
    }
    return this.moveTo(index, moves === 'apdu' ? 0 : event);
  }

  /** Tears the pending memory operation. The power-on that recovers from it is then next. */
  cut(fault: Fault = 'prefix', seed = 1): Stop {
    const { timeline } = this;
    const { index, event } = this.position;
    const events = event > 0 ? this.events() : [];
    if (events.at(-1)?.kind !== 'memory') {
      throw new InputError('no memory operation is pending; step to one, or stop there with "break memory"');
    }
    const cut = { operation: events.filter(({ kind }) => kind === 'memory').length, fault, seed };
    // The memory refuses a fault that its medium cannot have, before anything has changed.
    timeline.machine.memory.arm(cut);
    timeline.machine.memory.disarm();
    const replaced = timeline.truncate(index);
    Object.assign(timeline.append({ ...replaced[0].input, cut }), { replaced, finishedFrom: event });
    timeline.append({ kind: 'power-on', flips: 0 });
    return this.moveTo(index + 1);
  }

  /** Such as `update-record`, `DC`, `6982`, `63Cx`, `write DF01/EF05` or `memory`. Returns it in its usual spelling. */
  breakOn(what: string): string {
    const breakpoint = parseBreakpoint(this.card.profile, what);
    this.breakpoints = [...this.breakpoints.filter(({ text }) => text !== breakpoint.text), breakpoint];
    return breakpoint.text;
  }

  /** Removes one breakpoint, or all. */
  clearBreakpoints(what?: string): void {
    const text = what === undefined ? undefined : parseBreakpoint(this.card.profile, what).text;
    const kept = this.breakpoints.filter((breakpoint) => text !== undefined && breakpoint.text !== text);
    if (text && kept.length === this.breakpoints.length) throw new InputError(`no breakpoint is set on ${text}`);
    this.breakpoints = kept;
  }

  /** By name, such as `DF`, `rights` and `RK1_DF01 tries`. It holds no key. */
  state(): NamedState {
    return takeView(this.timeline.machine).state;
  }

  /** The events so far of the command in hand, or else of the last one, or of the one with this number, from 1. */
  events(number: number = this.lastBegun()): DebugEvent[] {
    const { index, event } = this.position;
    if (!Number.isInteger(number) || number < 1 || number > this.lastBegun()) {
      throw new InputError(`there is no command ${number}; the card has begun ${this.lastBegun()}`);
    }
    return this.trace(number - 1).slice(0, number > index ? event : undefined);
  }

  /** Explains the last status word, a check that has failed in the command in hand, or the APDU with this number. */
  why(number: number = this.lastJudged()): Reason {
    const events = this.events(number);
    const { input } = this.timeline.entries[number - 1];
    if (input.kind !== 'apdu') throw new InputError(`command ${number} is a ${input.kind}, which has no status word`);
    return findReason({
      profile: this.card.profile,
      command: input.command,
      events,
      randoms: () => this.#randomsBefore(number - 1),
      keySources: () => this.keySources(),
    });
  }

  /** @internal The number of the command in hand, or else of the last one. */
  lastBegun(): number {
    const { index, event } = this.position;
    if (index + event === 0) throw new InputError('the card has run nothing yet');
    return event > 0 ? index + 1 : index;
  }

  /** @internal The number of the APDU that `why` speaks of by default. */
  lastJudged(): number {
    const { index, event } = this.position;
    if (event > 0 && this.events().some((past) => past.kind === 'check' && !past.passed)) return index + 1;
    const answered = this.timeline.entries.findLastIndex(({ response }, at) => at < index && response !== undefined);
    if (answered < 0) throw new InputError('the card has answered nothing yet');
    return answered + 1;
  }

  /** @internal Keys and factors never change, so the card as it was opened has them. */
  keySources(): KeySources {
    const { map } = this.timeline.machine;
    const contents = this.#firstContents;
    return { map, contents, factors: factorsOf(map, contents, this.#atr), rootKeys: this.#rootKeys };
  }

  /** @internal */
  queueInputs(inputs: readonly Input[]): void {
    this.timeline.truncate(this.#queueStart());
    for (const input of inputs) this.timeline.append(input);
    this.#settle();
  }

  /** @internal Queues what `work` appends to the timeline. If it throws or appends nothing, all stays as it was. */
  async queueWork(work: () => Promise<void>): Promise<Entry | undefined> {
    const { timeline } = this;
    const start = this.#queueStart();
    const dropped = timeline.truncate(start);
    let last: Entry | undefined;
    try {
      await work();
      last = timeline.entries.slice(start).at(-1);
    } finally {
      if (!last) timeline.resume(start, dropped);
      this.#settle();
    }
    return last;
  }

  /** A card without power keeps the power-on that is waiting for it. */
  #queueStart(): number {
    let { index, event } = this.position;
    if (event > 0) throw new InputError('the card is inside a command; "next" finishes it, and "back apdu" undoes it');
    while (this.timeline.entries[index - 1]?.torn) index++;
    return index;
  }

  #waiting(): number {
    const { index } = this.position;
    if (index < this.timeline.entries.length) return index;
    throw new InputError('nothing is waiting to run; give a command, as in "step 0084000008", or go "back"');
  }

  /** @internal */
  moveTo(index: number, event = 0): Stop {
    const finished = event === 0 && index > this.position.index;
    this.position = { index, event };
    this.#settle();
    if (event > 0) return { event: this.trace(index)[event - 1] };
    return { response: finished ? this.timeline.entries[index - 1].response : undefined };
  }

  #settle(): void {
    this.timeline.seek(this.position.index, this.position.event);
  }

  /** @internal Every event of an entry. */
  trace(index: number): DebugEvent[] {
    const events = this.timeline.trace(index);
    this.#settle();
    return events;
  }

  #randomsBefore(end: number): Uint8Array[] {
    const randoms: Uint8Array[] = [];
    for (let index = end - 1; index >= Math.max(end - LOOK_BACK_ENTRIES, 0); index--) {
      const { input } = this.timeline.entries[index];
      if (input.kind !== 'apdu' || !DRAWS_RANDOM.includes(input.command[1])) continue;
      for (const event of this.trace(index))
        if (event.kind === 'crypto' && event.step === 'random') randoms.push(event.result);
      if (randoms.length === LOOK_BACK_RANDOMS) break;
    }
    return randoms;
  }
}
