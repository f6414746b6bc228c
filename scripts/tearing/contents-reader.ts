// Reads a store whole, again and again. A journal is asked only for the blocks whose entries have moved or changed.
import { Entry, Format } from '../../cos/journal/layout.ts';
import type { Journal } from '../../cos/journal/state.ts';
import { type Store, StoreLimit } from '../../hal/interfaces/store.ts';

const ENTRY_WORDS = Entry.bytes / Format.wordBytes;
const UNREAD = -1;

/** The words of one segment, and what they were at the last reading. */
interface Segment {
  readonly now: Uint8Array;
  readonly was: Uint8Array;
  changed: boolean;
}

export class ContentsReader {
  readonly contents: Uint8Array;
  readonly #store: Store & Partial<Journal>;
  readonly #now: Int32Array;
  readonly #was: Int32Array;
  readonly #segments: Segment[];
  /** For each block, the word at which its entry lay when it was last read. */
  readonly #places: Int32Array;

  constructor(store: Store & Partial<Journal>, cells: Uint8Array, contentsBytes: number) {
    const { segmentCount = 0, segmentBytes = 0 } = store;
    const copy = cells.slice();
    this.contents = new Uint8Array(contentsBytes);
    this.#store = store;
    this.#now = new Int32Array(cells.buffer);
    this.#was = new Int32Array(copy.buffer);
    this.#segments = Array.from({ length: segmentCount }, (_, index) => {
      const range = [index * segmentBytes, (index + 1) * segmentBytes];
      return { now: cells.subarray(...range), was: copy.subarray(...range), changed: false };
    });
    this.#places = new Int32Array(contentsBytes / StoreLimit.blockBytes).fill(UNREAD);
  }

  /** False if a block is damaged. */
  read(): boolean {
    const { map, segmentBytes = 0 } = this.#store;
    if (!map) return this.#store.read(0, this.contents, 0, this.contents.length);
    const places = this.#places;
    const segmentWords = segmentBytes / Format.wordBytes;
    for (const segment of this.#segments) segment.changed = Buffer.compare(segment.now, segment.was) !== 0;
    let whole = true;
    for (let block = 0; block < places.length; block++) {
      const place = map[block];
      const changed = this.#segments[(place / segmentWords) | 0]?.changed ?? true;
      if (place === places[block] && (!changed || this.#isAsItWas(place))) continue;
      const address = block * StoreLimit.blockBytes;
      places[block] = this.#store.read(address, this.contents, address, StoreLimit.blockBytes) ? place : UNREAD;
      whole &&= places[block] !== UNREAD;
    }
    for (const { now, was, changed } of this.#segments) if (changed) was.set(now);
    return whole;
  }

  #isAsItWas(place: number): boolean {
    const now = this.#now;
    const was = this.#was;
    for (let word = place; place > 0 && word < place + ENTRY_WORDS; word++) if (now[word] !== was[word]) return false;
    return true;
  }
}
