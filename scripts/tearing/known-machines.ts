// Many cuts recover to the very same memory and RAM. From there on they must behave alike, so one check serves them all.
import type { CardState } from '../../cos/state.ts';
import type { SimulatedMemory } from '../../hal/simulated/memory.ts';

const MOST_KEPT = 6;

interface Machine<Result> {
  readonly arrays: Uint8Array[];
  readonly values: readonly unknown[];
  readonly result: Result;
}

export class KnownMachines<Result> {
  readonly #memory: SimulatedMemory;
  readonly #state: CardState;
  readonly #arrays: Uint8Array[];
  /** The one used last comes first. */
  readonly #kept: Machine<Result>[] = [];

  constructor(memory: SimulatedMemory, state: CardState) {
    this.#memory = memory;
    this.#state = state;
    const ram = this.#values().filter((value) => ArrayBuffer.isView(value));
    this.#arrays = [memory.cells, memory.programmed, ...ram].map(
      (view) => new Uint8Array(view.buffer, view.byteOffset, view.byteLength),
    );
  }

  /** The result for the machine as it is now, from `examine` unless every byte of it has been seen before. */
  resultOf(examine: () => Result): Result {
    const values = this.#values();
    const index = this.#kept.findIndex((kept) => this.#isNow(kept, values));
    if (index >= 0) {
      this.#kept.unshift(...this.#kept.splice(index, 1));
      return this.#kept[0].result;
    }
    const oldest = this.#kept.length === MOST_KEPT ? this.#kept.pop() : undefined;
    const arrays = oldest?.arrays ?? this.#arrays.map(({ length }) => new Uint8Array(length));
    for (const [place, array] of this.#arrays.entries()) arrays[place].set(array);
    const result = examine();
    this.#kept.unshift({ arrays, values, result });
    return result;
  }

  #isNow(kept: Machine<Result>, values: readonly unknown[]): boolean {
    return (
      kept.values.every((value, place) => value === values[place]) &&
      kept.arrays.every((array, place) => Buffer.compare(array, this.#arrays[place]) === 0)
    );
  }

  #values(): unknown[] {
    const state = this.#state;
    return [JSON.stringify(this.#memory.weakBits), ...Object.values(state), ...Object.values(state.store)];
  }
}
