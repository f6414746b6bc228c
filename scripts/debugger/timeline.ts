// The history is a list of inputs. Any moment in it is reached from a checkpoint shortly before, by running them again.
import type { DebugEvent } from './events.ts';
import type { Input, Machine } from './machine.ts';

/** Bounds the inputs that a move backwards has to run again, however long the history. */
const INPUTS_PER_CHECKPOINT = 32;

export interface Entry {
  readonly input: Input;
  /** The rows of the DF and the EF that were current before it. */
  readonly df: number;
  readonly ef: number;
  readonly response: Uint8Array | undefined;
  /** The power failed in it. */
  readonly torn: boolean;
  /** Lines to show once it has run, such as the result of the terminal action that it ends. */
  notes?: readonly string[];
  /** The event from which it was last finished, where `back` returns to. */
  finishedFrom?: number;
  /** For a cut: the entries that it took the place of. */
  replaced?: Entry[];
}

export class Timeline {
  readonly machine: Machine;
  readonly entries: Entry[] = [];
  readonly #checkpoints: { readonly index: number; readonly restore: () => void }[] = [];
  /** How many entries the machine has run to their end. */
  #index = 0;
  /** The event of the next entry at which the machine has been stopped, or 0. */
  #stoppedAt = 0;

  constructor(machine: Machine) {
    this.machine = machine;
    this.#checkpoint();
  }

  /** Runs an input after all the others. */
  append(input: Input): Entry {
    this.seek(this.entries.length);
    const { df, ef } = this.machine.card;
    const response = this.machine.run(input);
    const entry = { input, df, ef, response, torn: !this.machine.running };
    this.entries.push(entry);
    this.#advance();
    return entry;
  }

  /** Removes the entries from this one on, and returns them. */
  truncate(index: number): Entry[] {
    this.seek(index);
    return this.entries.splice(index);
  }

  /** Puts back what `truncate` removed. */
  resume(index: number, entries: readonly Entry[]): void {
    this.truncate(index);
    for (const entry of entries) this.entries.push(entry);
  }

  /** Brings the card to where this many entries have run, and then to an event of the next, counted from 1. */
  seek(index: number, event = 0): void {
    if (index === this.#index && event === this.#stoppedAt) return;
    if (index < this.#index || this.#stoppedAt > 0) this.#restore(index);
    while (this.#index < index) {
      this.machine.run(this.entries[this.#index].input);
      this.#advance();
    }
    if (event === 0) return;
    this.#checkpoint();
    this.#stoppedAt = event;
    let seen = 0;
    this.machine.run(this.entries[index].input, () => ++seen === event);
  }

  /** Every event of an entry. The card is left at its end. */
  trace(index: number): DebugEvent[] {
    this.seek(index);
    const events: DebugEvent[] = [];
    this.machine.run(this.entries[index].input, (event) => {
      events.push(event);
      return false;
    });
    this.#advance();
    return events;
  }

  #advance(): void {
    this.#index++;
    if (this.#index % INPUTS_PER_CHECKPOINT === 0) this.#checkpoint();
  }

  #checkpoint(): void {
    if (this.#checkpoints.at(-1)?.index === this.#index) return;
    this.#checkpoints.push({ index: this.#index, restore: this.machine.remember() });
  }

  #restore(index: number): void {
    const checkpoints = this.#checkpoints;
    while (checkpoints[checkpoints.length - 1].index > index) checkpoints.pop();
    const latest = checkpoints[checkpoints.length - 1];
    latest.restore();
    this.#index = latest.index;
    this.#stoppedAt = 0;
  }
}
