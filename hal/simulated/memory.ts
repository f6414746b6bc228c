import { type Geometry, type Memory, MemoryByte } from '../interfaces/memory.ts';
import { nodeBytes } from '../node/bytes.ts';
import { InputError } from '../node/errors.ts';
import { type Cut, FAULTS, MEDIA, type Medium, PowerCut, tearOperation, type WeakBit } from './faults.ts';
import { SeededRandom } from './random.ts';
import { UndoLog } from './undo-log.ts';

const WORD_BYTES = 4;
const DEFAULT_SIZE_BYTES = 0x10000;
const MOST_SIZE_BYTES = 0x1000000;
const DEFAULTS = {
  eeprom: { pageBytes: 128, ratedCycles: 100_000 },
  nor: { pageBytes: 4096, ratedCycles: 10_000 },
};

/** What a page does past its rating: it carries on, reports failures, or ignores writes without a word. */
export type WornCells = 'work' | 'loud' | 'silent';

export interface MemoryOptions {
  readonly sizeBytes?: number;
  readonly pageBytes?: number;
  /** Writes to a page of EEPROM, or erases of a page of flash. */
  readonly ratedCycles?: number;
  readonly wornCells?: WornCells;
  /** What the memory holds at first, which also gives its size. By default it is erased. */
  readonly contents?: Uint8Array;
  /** For the way weak bits drift. */
  readonly seed?: number;
}

/** The caller broke a rule of the device. A real one would lose data, now or later. */
export class MemoryMisuse extends Error {
  override name = 'MemoryMisuse';
}

type OperationListener = (
  kind: 'program' | 'erase',
  address: number,
  lengthBytes: number,
  source: Uint8Array,
  offsetBytes: number,
) => void;

export interface Snapshot {
  readonly changes: number;
  readonly operations: number;
  readonly weakBits: readonly WeakBit[];
}

export function mediumOf(geometry: Geometry): Medium {
  return geometry.unitBytes === geometry.pageBytes ? 'eeprom' : 'nor';
}

function checkGeometry(sizeBytes: number, pageBytes: number): void {
  if (!Number.isInteger(Math.log2(pageBytes)) || pageBytes < 2 * WORD_BYTES) {
    throw new InputError(`a page of ${pageBytes} bytes: give a power of two, at least ${2 * WORD_BYTES}`);
  }
  if (!(sizeBytes > 0 && sizeBytes <= MOST_SIZE_BYTES && sizeBytes % pageBytes === 0)) {
    throw new InputError(`a memory of ${sizeBytes} bytes: give whole pages of ${pageBytes} bytes, up to 16 MiB`);
  }
}

/** EEPROM or NOR flash that enforces its rules, wears, and loses power on request. */
export class SimulatedMemory implements Memory {
  readonly medium: Medium;
  readonly sizeBytes: number;
  readonly pageBytes: number;
  readonly unitBytes: number;
  readonly ratedCycles: number;
  /** The live contents. Change them only to simulate damage. */
  readonly cells: Uint8Array;
  /** Cycles used, by page. */
  readonly wear: Uint32Array;
  wornCells: WornCells;
  /** Calls of `program` and `erase` so far. */
  operations = 0;
  /** Called at the start of each of them. */
  onOperation: OperationListener | undefined;
  /** For each word of flash, 1 if it has been programmed since its page was last erased in full. */
  readonly programmed: Uint8Array;

  readonly #erasedPage: Uint8Array;
  readonly #random: SeededRandom;
  #weakBits: readonly WeakBit[] = [];
  #cut: Cut | undefined;
  #cutAtOperation = 0;
  #undoLog: UndoLog | undefined;

  constructor(medium: Medium, options: MemoryOptions = {}) {
    if (!MEDIA.includes(medium)) throw new InputError(`no medium "${medium}": give ${MEDIA.join(' or ')}`);
    this.medium = medium;
    this.sizeBytes = options.contents?.length ?? options.sizeBytes ?? DEFAULT_SIZE_BYTES;
    this.pageBytes = options.pageBytes ?? DEFAULTS[medium].pageBytes;
    checkGeometry(this.sizeBytes, this.pageBytes);
    this.unitBytes = medium === 'nor' ? WORD_BYTES : this.pageBytes;
    this.ratedCycles = options.ratedCycles ?? DEFAULTS[medium].ratedCycles;
    this.wornCells = options.wornCells ?? 'work';
    this.cells = new Uint8Array(this.sizeBytes).fill(MemoryByte.erased);
    this.wear = new Uint32Array(this.sizeBytes / this.pageBytes);
    this.programmed = new Uint8Array(medium === 'nor' ? this.sizeBytes / WORD_BYTES : 0);
    this.#erasedPage = this.cells.slice(0, this.pageBytes);
    this.#random = new SeededRandom(options.seed ?? 0);
    if (options.contents) this.load(options.contents);
  }

  read(address: number, target: Uint8Array, offsetBytes: number, lengthBytes: number): boolean {
    this.#checkRange('read', address, target, offsetBytes, lengthBytes);
    nodeBytes.copy(this.cells, address, target, offsetBytes, lengthBytes);
    return true;
  }

  program(address: number, source: Uint8Array, offsetBytes: number, lengthBytes: number): boolean {
    this.#checkRange('program', address, source, offsetBytes, lengthBytes);
    if (address % WORD_BYTES !== 0 || lengthBytes % WORD_BYTES !== 0 || lengthBytes === 0) {
      throw new MemoryMisuse(`program of ${lengthBytes} bytes at ${address} is not whole, aligned words`);
    }
    if ((address % this.pageBytes) + lengthBytes > this.pageBytes) {
      throw new MemoryMisuse(`program of ${lengthBytes} bytes at ${address} leaves its page`);
    }
    return this.#operate('program', address, source, offsetBytes, lengthBytes);
  }

  erase(address: number): boolean {
    this.#checkRange('erase', address, this.#erasedPage, 0, this.pageBytes);
    if (address % this.pageBytes !== 0) throw new MemoryMisuse(`erase at ${address} is not at a page's start`);
    return this.#operate('erase', address, this.#erasedPage, 0, this.pageBytes);
  }

  sync(): boolean {
    return true;
  }

  /** The cut fires once: that call throws a PowerCut, and later calls find the power back. */
  arm(cut: Cut): void {
    if (!FAULTS[this.medium].includes(cut.fault)) {
      throw new InputError(`no fault "${cut.fault}" on ${this.medium}: give one of ${FAULTS[this.medium].join(', ')}`);
    }
    if (!Number.isInteger(cut.operation) || cut.operation < 1) {
      throw new InputError(`no operation ${cut.operation}: they count from 1`);
    }
    this.#cut = cut;
    this.#cutAtOperation = this.operations + cut.operation;
  }

  disarm(): void {
    this.#cut = undefined;
  }

  get weakBits(): readonly WeakBit[] {
    return this.#weakBits;
  }

  /** Call between boots. The nth weak bit now reads the other way if bit n of `flips` is set; by default, by chance. */
  drift(flips: number = this.#random.next()): void {
    for (const [index, { address, mask }] of this.#weakBits.entries()) {
      if (((flips >>> index) & 1) === 0) continue;
      this.#undoLog?.save(address - (address % WORD_BYTES), WORD_BYTES, this.#pageOf(address));
      this.cells[address] ^= mask;
    }
  }

  /** Replaces the contents, as a programmer in the factory would. Wear stays; snapshots are forgotten. */
  load(contents: Uint8Array): void {
    if (contents.length !== this.sizeBytes) {
      throw new InputError(`${contents.length} bytes do not fit a memory of ${this.sizeBytes}`);
    }
    this.cells.set(contents);
    const words = new Int32Array(this.cells.buffer);
    for (let word = 0; word < this.programmed.length; word++) this.programmed[word] = words[word] === -1 ? 0 : 1;
    this.#weakBits = [];
    this.forgetSnapshots();
  }

  /** Copies nothing: from now on each operation logs what it overwrites. Snapshots nest. */
  snapshot(): Snapshot {
    this.#undoLog ??= new UndoLog(this.cells, this.programmed, this.wear);
    return { changes: this.#undoLog.length, operations: this.operations, weakBits: this.#weakBits };
  }

  /** Takes back contents and wear, and disarms. The snapshot stays good; those taken after it do not. */
  restore(snapshot: Snapshot): void {
    if (!this.#undoLog || snapshot.changes > this.#undoLog.length) throw new RangeError('the snapshot is gone');
    this.#undoLog.undo(snapshot.changes);
    this.operations = snapshot.operations;
    this.#weakBits = snapshot.weakBits;
    this.disarm();
  }

  forgetSnapshots(): void {
    this.#undoLog = undefined;
  }

  #pageOf(address: number): number {
    return Math.floor(address / this.pageBytes);
  }

  #checkRange(call: string, address: number, buffer: Uint8Array, offsetBytes: number, lengthBytes: number): void {
    const inMemory = address >= 0 && lengthBytes >= 0 && address + lengthBytes <= this.sizeBytes;
    if (inMemory && offsetBytes >= 0 && offsetBytes + lengthBytes <= buffer.length) return;
    throw new MemoryMisuse(
      `${call} of ${lengthBytes} bytes at ${address} leaves the ${inMemory ? 'buffer' : 'memory'}`,
    );
  }

  #operate(kind: 'program' | 'erase', address: number, source: Uint8Array, offset: number, length: number): boolean {
    this.onOperation?.(kind, address, length, source, offset);
    this.operations++;
    const cut = this.operations === this.#cutAtOperation ? this.#cut : undefined;
    if (cut?.fault === 'before') this.#losePower(kind, address);
    const onlyClearsBits = this.medium === 'nor' && kind === 'program';
    const page = this.#pageOf(address);
    if (cut?.fault === 'page') this.#undoLog?.save(page * this.pageBytes, this.pageBytes, page);
    else this.#undoLog?.save(address, length, page);
    if (!onlyClearsBits) this.wear[page]++;
    const worn = this.wornCells !== 'work' && this.wear[page] > this.ratedCycles;
    if (!worn) {
      if (onlyClearsBits) this.#checkErased(address, length);
      if (cut && cut.fault !== 'after')
        this.#tear(cut, address, source.subarray(offset, offset + length), onlyClearsBits);
      else this.#complete(address, source, offset, length, onlyClearsBits);
    }
    if (cut) this.#losePower(kind, address);
    return !worn || this.wornCells === 'silent';
  }

  #checkErased(address: number, lengthBytes: number): void {
    if (nodeBytes.isFilled(this.programmed, address / WORD_BYTES, lengthBytes / WORD_BYTES, 0)) return;
    throw new MemoryMisuse(
      `the word at ${this.programmed.indexOf(1, address / WORD_BYTES) * WORD_BYTES} is programmed twice`,
    );
  }

  #complete(address: number, source: Uint8Array, offset: number, length: number, onlyClearsBits: boolean): void {
    const cells = this.cells;
    const keepsOldBits = onlyClearsBits && !nodeBytes.isFilled(cells, address, length, MemoryByte.erased);
    if (keepsOldBits) for (let at = 0; at < length; at++) cells[address + at] &= source[offset + at];
    else if (length === source.length) cells.set(source, address);
    else nodeBytes.copy(source, offset, cells, address, length);
    if (this.medium === 'nor') {
      this.programmed.fill(onlyClearsBits ? 1 : 0, address / WORD_BYTES, (address + length) / WORD_BYTES);
    }
    for (let index = 0; index < this.#weakBits.length; index++) {
      const at = this.#weakBits[index].address - address;
      if (at < 0 || at >= length) continue;
      this.#settle(address, source.subarray(offset, offset + length), onlyClearsBits);
      return;
    }
  }

  /** A weak bit is firm again once it is driven. Programming flash leaves alone the bits that are to be 1. */
  #settle(start: number, written: Uint8Array, onlyClearsBits: boolean): void {
    this.#weakBits = this.#weakBits.filter(({ address, mask }) => {
      const byte: number | undefined = written[address - start];
      return byte === undefined || (onlyClearsBits && (byte & mask) !== 0);
    });
  }

  #tear(cut: Cut, address: number, written: Uint8Array, onlyClearsBits: boolean): void {
    const goal = new Uint8Array(written);
    const old = this.cells.slice(address, address + goal.length);
    if (onlyClearsBits) for (let index = 0; index < goal.length; index++) goal[index] &= old[index];
    const weak = tearOperation({ cells: this.cells, address, goal, pageBytes: this.pageBytes }, cut);
    // A weak bit that this cut has driven the other way is firm now, unless it is the one left weak.
    const untouched = this.#weakBits.filter(({ address: at, mask }) => {
      const changed = (old[at - address] ?? this.cells[at]) ^ this.cells[at];
      return (changed & mask) === 0 && !(at === weak?.address && mask === weak.mask);
    });
    this.#weakBits = weak ? [...untouched, weak] : untouched;
    if (!onlyClearsBits) return;
    // A word that shows no trace of the cut may be programmed again, though a weak bit in it stays weak.
    for (let at = address; at < address + goal.length; at++) {
      const firm = at === weak?.address ? ~weak.mask : -1;
      if ((this.cells[at] ^ old[at - address]) & firm) this.programmed[Math.floor(at / WORD_BYTES)] = 1;
    }
  }

  #losePower(kind: string, address: number): never {
    this.disarm();
    throw new PowerCut(`the power failed at the ${kind} of address ${address}`);
  }
}
