// Reads a store whole, again and again. A journal is asked only for the blocks whose entries have moved or changed.
import { Entry, Format } from '../../cos/journal/layout.ts';
import type { Journal } from '../../cos/journal/state.ts';
import { type Store, StoreLimit } from '../../hal/interfaces/store.ts';

const ENTRY_WORDS = Entry.bytes / Format.wordBytes;
const UNREAD = -1;

export class ContentsReader {
  readonly contents: Uint8Array;
  readonly #store: Store;
  readonly #words: Int32Array;
  /** For each block, where its entry lay when it was last read, and what that held. */
  readonly #places: Int32Array;
  readonly #entries: Int32Array;

  constructor(store: Store, cells: Uint8Array, contentsBytes: number) {
    this.contents = new Uint8Array(contentsBytes);
    this.#store = store;
    this.#words = new Int32Array(cells.buffer);
    this.#places = new Int32Array(contentsBytes / StoreLimit.blockBytes).fill(UNREAD);
    this.#entries = new Int32Array(this.#places.length * ENTRY_WORDS);
  }

  /** False if a block is damaged. */
  read(): boolean {
    const { map } = this.#store as Partial<Journal>;
    if (!map) return this.#store.read(0, this.contents, 0, this.contents.length);
    for (let block = 0; block < this.#places.length; block++) {
      const place = map[block];
      if (this.#isUnchanged(block, place)) continue;
      const address = block * StoreLimit.blockBytes;
      this.#places[block] = UNREAD;
      if (!this.#store.read(address, this.contents, address, StoreLimit.blockBytes)) return false;
      this.#places[block] = place;
      this.#entries.set(this.#words.subarray(place, place + ENTRY_WORDS), block * ENTRY_WORDS);
    }
    return true;
  }

  #isUnchanged(block: number, place: number): boolean {
    if (place !== this.#places[block]) return false;
    if (place === 0) return true;
    const words = this.#words;
    const entries = this.#entries;
    const start = block * ENTRY_WORDS;
    for (let word = 0; word < ENTRY_WORDS; word++) if (words[place + word] !== entries[start + word]) return false;
    return true;
  }
}
