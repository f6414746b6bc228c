// What a cut leaves of the operation that it interrupts.
import { MemoryByte } from '../interfaces/memory.ts';
import { SeededRandom } from './random.ts';

export type Medium = 'eeprom' | 'nor';
export const MEDIA: readonly Medium[] = ['eeprom', 'nor'];

export const FAULT_MEANINGS = {
  before: 'the operation never starts',
  prefix: 'the first bytes are done, the rest untouched',
  suffix: 'the last bytes are done, the rest untouched',
  erased: 'the first bytes are done, the rest of those written are FF',
  noise: 'the written bytes are arbitrary',
  page: 'the whole page is arbitrary',
  bits: 'a random half of the due bits have changed',
  onebit: 'one due bit has changed',
  lastbit: 'every due bit but one has changed',
  weakstart: 'one due bit has half changed, and reads differently from boot to boot',
  weakend: 'every due bit has changed, but one reads differently from boot to boot',
  after: 'the operation is complete',
} as const;

export type Fault = keyof typeof FAULT_MEANINGS;

/** In the order of time: before, inside and after an operation. */
export const FAULTS: Readonly<Record<Medium, readonly Fault[]>> = {
  eeprom: ['before', 'weakstart', 'prefix', 'erased', 'noise', 'page', 'weakend', 'after'],
  nor: ['before', 'weakstart', 'onebit', 'prefix', 'suffix', 'bits', 'lastbit', 'weakend', 'after'],
};

export interface Cut {
  /** Which `program` or `erase` the power fails in. The first after arming is 1. */
  readonly operation: number;
  readonly fault: Fault;
  /** Picks the bytes and bits. A weak bit first reads as changed if this is odd. */
  readonly seed?: number;
}

/** Thrown by the memory call in which the power fails. */
export class PowerCut extends Error {
  override name = 'PowerCut';
}

export interface WeakBit {
  readonly address: number;
  readonly mask: number;
}

export interface Operation {
  readonly cells: Uint8Array;
  readonly address: number;
  /** What the cells from `address` on would hold, had the power stayed. */
  readonly goal: Uint8Array;
  readonly pageBytes: number;
}

function pickDueBit({ cells, address, goal }: Operation, random: SeededRandom): WeakBit | undefined {
  let dueBytes = 0;
  for (let index = 0; index < goal.length; index++) if (cells[address + index] !== goal[index]) dueBytes++;
  if (dueBytes === 0) return undefined;
  // Headers and seals lie at the ends of a write, so half the picks go there.
  const place = random.below(4);
  const fromEnd = random.below(Math.min(dueBytes, 8));
  let skipped = [fromEnd, dueBytes - 1 - fromEnd][place] ?? random.below(dueBytes);
  let index = 0;
  while (cells[address + index] === goal[index] || skipped-- > 0) index++;
  const due = cells[address + index] ^ goal[index];
  const masks = [1, 2, 4, 8, 16, 32, 64, 128].filter((mask) => due & mask);
  return { address: address + index, mask: random.pick(masks) };
}

/** Leaves the operation undone or done, but for one bit. */
function tearOneBit(operation: Operation, random: SeededRandom, rest: boolean, bit: boolean): WeakBit | undefined {
  const due = pickDueBit(operation, random);
  if (rest) operation.cells.set(operation.goal, operation.address);
  if (due && bit !== rest) operation.cells[due.address] ^= due.mask;
  return due;
}

/** Changes the cells as the fault has it. Returns the bit that it left weak, if any. */
export function tearOperation(operation: Operation, { fault, seed = 0 }: Cut): WeakBit | undefined {
  const { cells, address, goal, pageBytes } = operation;
  const random = new SeededRandom(seed);
  const split = 1 + random.below(goal.length - 1);
  switch (fault) {
    case 'weakstart':
    case 'weakend':
      return tearOneBit(operation, random, fault === 'weakend', seed % 2 === 1);
    case 'onebit':
    case 'lastbit':
      tearOneBit(operation, random, fault === 'lastbit', fault === 'onebit');
      break;
    case 'erased':
      cells.fill(MemoryByte.erased, address, address + goal.length);
      cells.set(goal.subarray(0, split - 1), address);
      break;
    case 'prefix':
      cells.set(goal.subarray(0, split), address);
      break;
    case 'suffix':
      cells.set(goal.subarray(split), address + split);
      break;
    case 'noise':
      cells.set(random.bytes(goal.length), address);
      break;
    case 'page':
      cells.set(random.bytes(pageBytes), address - (address % pageBytes));
      break;
    case 'bits':
      for (let at = 0; at < goal.length; at++) cells[address + at] ^= (cells[address + at] ^ goal[at]) & random.next();
      break;
  }
  return undefined;
}
