// The memory operations of an uncut run. A card cannot foresee a cut, so playing them up to one is the same as running it.
import { FAULTS, type Fault, type Medium, PowerCut } from '../../hal/simulated/faults.ts';
import type { SimulatedMemory } from '../../hal/simulated/memory.ts';
import { sameBytes } from '../terminal/octets.ts';
import type { Step } from './cut-id.ts';

export interface Operation {
  readonly kind: 'program' | 'erase';
  readonly address: number;
  readonly bytes: Uint8Array;
}

export type Tape = readonly Operation[];

/** Small Buffers share a pool, and cost far less than arrays of their own. */
function pooledCopy(bytes: Uint8Array): Uint8Array {
  const { buffer, byteOffset, length } = Buffer.from(bytes);
  return new Uint8Array(buffer, byteOffset, length);
}

export function record(memory: SimulatedMemory, work: () => void): Tape {
  const tape: Operation[] = [];
  memory.onOperation = (kind, address, lengthBytes, source, offsetBytes): void => {
    const bytes = kind === 'erase' ? source : pooledCopy(source.subarray(offsetBytes, offsetBytes + lengthBytes));
    tape.push({ kind, address, bytes });
  };
  try {
    work();
  } finally {
    memory.onOperation = undefined;
  }
  return tape;
}

export function play(memory: SimulatedMemory, { kind, address, bytes }: Operation): void {
  if (kind === 'erase') memory.erase(address);
  else memory.program(address, bytes, 0, bytes.length);
}

/** Runs the work with the cut armed, and lets the weak bits drift. False if it ended before the cut came. */
export function cutShort(memory: SimulatedMemory, step: Step, work: () => void): boolean {
  memory.arm(step);
  try {
    work();
    return false;
  } catch (error) {
    if (!(error instanceof PowerCut)) throw error;
    memory.drift(step.flips);
    return true;
  } finally {
    memory.disarm();
  }
}

/** How many operations two runs have in common before they part. */
export function commonLength(left: Tape, right: Tape): number {
  const differs = ({ kind, address, bytes }: Operation, index: number): boolean =>
    kind !== right[index]?.kind || address !== right[index].address || !sameBytes(bytes, right[index].bytes);
  const parting = left.findIndex(differs);
  return parting < 0 ? left.length : parting;
}

/** A fault model. A weak bit makes two, by the way in which it reads first. */
export interface Way {
  readonly fault: Fault;
  readonly parity: 0 | 1;
}

export function isWeak(fault: Fault): boolean {
  return fault === 'weakstart' || fault === 'weakend';
}

/** In the order of time. The first is `before`, which for all but a run's first operation repeats an `after`. */
export function waysOf(medium: Medium): Way[] {
  return FAULTS[medium].flatMap((fault): Way[] =>
    (isWeak(fault) ? ([0, 1] as const) : ([0] as const)).map((parity) => ({ fault, parity })),
  );
}
