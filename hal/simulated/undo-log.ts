const WORD_BYTES = 4;
/** The first word, the number of words, the page and its wear. They follow the saved words, to be read backwards. */
const TRAILER_WORDS = 4;
/** From here on, as for a page of flash, a native copy is worth the view that it needs. */
const NATIVE_WORDS = 128;

function copyWords(source: Int32Array, from: number, target: Int32Array, to: number, count: number): void {
  if (count >= NATIVE_WORDS) target.set(source.subarray(from, from + count), to);
  else for (let word = 0; word < count; word++) target[to + word] = source[from + word];
}

/** Apart from `copyWords`, so that each is compiled for one kind of array. */
function copyFlags(source: Uint8Array, from: number, target: Uint8Array, to: number, count: number): void {
  if (count >= NATIVE_WORDS) target.set(source.subarray(from, from + count), to);
  else for (let word = 0; word < count; word++) target[to + word] = source[from + word];
}

/** What a memory's operations overwrote, in arrays that are used again and again. */
export class UndoLog {
  length = 0;
  readonly #cells: Int32Array;
  readonly #programmed: Uint8Array;
  readonly #wear: Uint32Array;
  #savedCells = new Int32Array(0);
  #savedProgrammed = new Uint8Array(0);

  /** `programmed` has a flag for each word or none at all, and `wear` a count for each page. */
  constructor(cells: Uint8Array, programmed: Uint8Array, wear: Uint32Array) {
    this.#cells = new Int32Array(cells.buffer);
    this.#programmed = programmed;
    this.#wear = wear;
  }

  /** Whole words inside one page. */
  save(address: number, lengthBytes: number, page: number): void {
    const first = address / WORD_BYTES;
    const count = lengthBytes / WORD_BYTES;
    const start = this.length;
    this.length += count + TRAILER_WORDS;
    if (this.length > this.#savedCells.length) this.#grow();
    const saved = this.#savedCells;
    copyWords(this.#cells, first, saved, start, count);
    if (this.#programmed.length > 0) copyFlags(this.#programmed, first, this.#savedProgrammed, start, count);
    saved[start + count] = first;
    saved[start + count + 1] = count;
    saved[start + count + 2] = page;
    saved[start + count + 3] = this.#wear[page];
  }

  /** Takes back all that was saved since the log had this length. */
  undo(length: number): void {
    const saved = this.#savedCells;
    while (this.length > length) {
      const trailer = this.length - TRAILER_WORDS;
      const first = saved[trailer];
      const count = saved[trailer + 1];
      const start = trailer - count;
      this.#wear[saved[trailer + 2]] = saved[trailer + 3];
      copyWords(saved, start, this.#cells, first, count);
      if (this.#programmed.length > 0) copyFlags(this.#savedProgrammed, start, this.#programmed, first, count);
      this.length = start;
    }
  }

  #grow(): void {
    const cells = new Int32Array(2 * this.length);
    const programmed = new Uint8Array(2 * this.length);
    cells.set(this.#savedCells);
    programmed.set(this.#savedProgrammed);
    this.#savedCells = cells;
    this.#savedProgrammed = programmed;
  }
}
