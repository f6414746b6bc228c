// What a booted card shows. Its answers follow from its store's bytes, so each contents is read through APDUs only once.
import { Mount } from '../../hal/interfaces/store.ts';
import { CardError } from '../terminal/card-error.ts';
import { sameBytes } from '../terminal/octets.ts';
import { ContentsReader } from './contents-reader.ts';
import type { Facts } from './facts.ts';
import type { Lab } from './lab.ts';

export interface Sighting {
  /** Every byte of the store, or none on a card that is not personalised. */
  readonly contents: Uint8Array;
  readonly facts: Facts;
}

const MOST_KEPT = 16;
const NO_CONTENTS = new Uint8Array(0);

export class Observer {
  readonly #reader: ContentsReader;
  readonly #kept: Sighting[] = [];

  constructor(
    private readonly lab: Lab,
    private readonly pins: readonly string[],
  ) {
    this.#reader = new ContentsReader(lab.card.state.store, lab.memory.cells, lab.specimen.contents.length);
  }

  /** The same contents give the same object for as long as it is kept. May boot the card again. */
  look(): Sighting {
    const found = this.#contents();
    const index = this.#kept.findIndex(({ contents }) => sameBytes(contents, found));
    const sighting = index < 0 ? this.#read(found.slice()) : this.#kept.splice(index, 1)[0];
    this.#kept.unshift(sighting);
    this.#kept.length = Math.min(this.#kept.length, MOST_KEPT);
    return sighting;
  }

  #read(contents: Uint8Array): Sighting {
    const facts = this.lab.read(this.pins);
    if (!sameBytes(contents, this.#contents())) throw new CardError('the next boot shows other data');
    return { contents, facts };
  }

  #contents(): Uint8Array {
    const { mount } = this.lab.card.state;
    if (mount === Mount.notPersonalised) return NO_CONTENTS;
    if (mount !== Mount.ready) throw new CardError('the card no longer starts, and answers 6581');
    if (this.#reader.read()) return this.#reader.contents;
    throw new CardError('a block of the store can no longer be read');
  }
}
