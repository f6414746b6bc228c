// Boots a card after a cut, and holds it to every promise.
import type { Snapshot } from '../../hal/simulated/memory.ts';
import { CardError } from '../terminal/card-error.ts';
import { sameBytes } from '../terminal/octets.ts';
import type { Facts } from './facts.ts';
import { rewriting, writableFiles } from './file-trials.ts';
import { KnownMachines } from './known-machines.ts';
import type { Lab } from './lab.ts';
import { Observer, type Sighting } from './observer.ts';
import { countedKeys, wrongKey } from './secret-trials.ts';
import { type Dialogue, drive, type Session, wherePossible } from './session.ts';
import type { Brink } from './subjects.ts';
import { type Allowed, judge, type Outcome, pinsOf, STATE_NAMES } from './verdict.ts';

export type Finding = { readonly outcome: Outcome } | { readonly outcome: 'violation'; readonly reason: string };

/** A write that the card must take after a cut, and the state that it must then be in. */
interface FurtherWrite {
  send(): void;
  readonly facts: Facts;
}

/** Beyond so many weak bits, only some of the ways in which they can read are tried. */
const MOST_DRIFTING_BITS = 3;
const ALL_FLIP = -1;
const FURTHER_WRITE = 'after a further write';

export function violation(error: unknown): Finding {
  if (!(error instanceof Error)) throw error;
  return { outcome: 'violation', reason: error instanceof CardError ? error.message : `${error}` };
}

function whileDoing<Result>(doing: string, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw error instanceof CardError ? new CardError(`${doing}: ${error.message}`) : error;
  }
}

/** A file if any can still be written, or else a retry counter. A blocked card takes nothing. */
function* writingAnything(session: Session): Dialogue {
  const trials = [
    ...writableFiles(session.profile).map((file) => rewriting(session, file, 0)),
    ...countedKeys(session.profile).map((place) => wrongKey(session, place)),
  ];
  for (const candidate of trials) {
    const trial = yield* wherePossible(candidate);
    if (trial) return yield* session.perform(trial, 'write');
  }
}

export class Inspector {
  readonly #lab: Lab;
  readonly #allowed: readonly Allowed[];
  readonly #observer: Observer;
  readonly #machines: KnownMachines<Finding>;
  readonly #states = new WeakMap<Sighting, Allowed>();
  readonly #furtherWrites = new Map<Allowed, FurtherWrite>();
  /** What each further write left, once that has been judged. */
  readonly #written = new Map<FurtherWrite, Sighting>();
  /** The store's bytes in each state, from a run with no cut. */
  readonly #references = new Map<Outcome, Uint8Array>();

  constructor(lab: Lab, { allowed }: Brink) {
    this.#lab = lab;
    this.#allowed = allowed;
    this.#observer = new Observer(lab, pinsOf(allowed));
    this.#machines = new KnownMachines(lab.memory, lab.card.state);
  }

  /** Takes the memory as it is for this state, which it must be. */
  calibrate(state: Allowed): void {
    this.#lab.boot();
    const sighting = this.#observer.look();
    this.#judged(sighting.facts, [state]);
    this.#references.set(state.outcome, sighting.contents);
    this.#states.set(sighting, state);
  }

  /** For the memory as a cut left it, which `cut` holds. `boot` powers the card on. The memory is left in any state. */
  inspect(cut: Snapshot, boot: () => void = (): void => this.#lab.boot()): Finding {
    try {
      boot();
      return this.#machines.resultOf(() => ({ outcome: this.#examine(cut) }));
    } catch (error) {
      return violation(error);
    }
  }

  #examine(cut: Snapshot): Outcome {
    const lab = this.#lab;
    const { boots } = lab;
    const sighting = this.#observer.look();
    const state = this.#stateOf(sighting);
    const write = this.#furtherWrites.get(state) ?? whileDoing(FURTHER_WRITE, () => this.#recordWrite(state));
    // The write has to meet the RAM that recovery left.
    if (lab.boots !== boots) lab.rewind(cut);
    const recovered = lab.memory.snapshot();
    whileDoing(FURTHER_WRITE, () => this.#takes(write));
    whileDoing(`${STATE_NAMES[state.outcome]} at first, but on the next boot`, () =>
      this.#staysSo(sighting, recovered),
    );
    return state.outcome;
  }

  #stateOf(sighting: Sighting): Allowed {
    const known = this.#states.get(sighting);
    if (known) return known;
    const state = this.#judged(sighting.facts, this.#allowed);
    const reference = this.#references.get(state.outcome) ?? sighting.contents;
    const address = reference.findIndex((byte, at) => byte !== sighting.contents[at]);
    if (address >= 0) throw new CardError(`byte ${address} of the store, which no command shows, has changed`);
    this.#states.set(sighting, state);
    return state;
  }

  #judged(facts: Facts, allowed: readonly Allowed[]): Allowed {
    const verdict = judge(facts, allowed);
    if ('violation' in verdict) throw new CardError(verdict.violation);
    return verdict;
  }

  /** A blank card writes nothing to settle its weak bits, so it alone may yet turn into the old card or the new one. */
  #staysSo(first: Sighting, recovered: Snapshot): void {
    const { memory } = this.#lab;
    for (let flips = 0; flips < 2 ** Math.min(recovered.weakBits.length, MOST_DRIFTING_BITS); flips++) {
      memory.restore(recovered);
      memory.drift(flips);
      this.#lab.boot();
      if (flips === 0 && memory.operations > recovered.operations) throw new CardError('it writes again');
      const sighting = this.#observer.look();
      if (sameBytes(sighting.contents, first.contents)) continue;
      const { outcome } = this.#stateOf(sighting);
      if (this.#stateOf(first).outcome !== 'blank') throw new CardError(STATE_NAMES[outcome]);
    }
  }

  /** The first time, the model works out the write. From then on it is repeated, and must get the same answers. */
  #recordWrite(state: Allowed): FurtherWrite {
    const lab = this.#lab;
    const write =
      state.outcome === 'blank'
        ? { send: (): void => lab.personalise(lab.specimen.contents), facts: lab.facts }
        : this.#recordDialogue(state.facts);
    this.#furtherWrites.set(state, write);
    return write;
  }

  #recordDialogue(facts: Facts): FurtherWrite {
    const { card } = this.#lab;
    const session = this.#lab.session(facts);
    const exchanges: [Uint8Array, Uint8Array][] = [];
    this.#lab.boot();
    drive(writingAnything(session), (command) => {
      const answer = card.transmit(command);
      exchanges.push([command, answer]);
      return answer;
    });
    const send = (): void => {
      const refused = exchanges.some(([command, answer]) => !sameBytes(card.transmit(command), answer));
      if (refused) throw new CardError('the card answers otherwise than with no cut');
    };
    return { send, facts: session.facts };
  }

  #takes(write: FurtherWrite): void {
    write.send();
    this.#lab.memory.drift(ALL_FLIP);
    this.#lab.boot();
    const sighting = this.#observer.look();
    if (this.#written.get(write) === sighting) return;
    this.#judged(sighting.facts, [{ outcome: 'after', facts: write.facts }]);
    this.#written.set(write, sighting);
  }
}
