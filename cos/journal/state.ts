import type { ByteOperations } from '../../hal/interfaces/bytes.ts';
import type { Memory } from '../../hal/interfaces/memory.ts';
import type { Store } from '../../hal/interfaces/store.ts';

export const enum Nothing {
  block = -1,
  segment = -1,
  /** No entry starts at 0, where the first segment's checkpoint lies. */
  address = 0,
}

/** All that the journal keeps in RAM. `mount` rebuilds it from the memory alone. */
export interface Journal extends Store {
  readonly memory: Memory;
  readonly bytes: ByteOperations;
  readonly segmentBytes: number;
  readonly segmentCount: number;

  /** The newest checkpoint, with every later commit applied. `header` and `map` are views of it. */
  readonly checkpoint: Uint8Array;
  readonly header: Uint16Array;
  /** For each block, the address of its newest entry in words, or 0 if it was never written. */
  readonly map: Uint16Array;
  /** What `checkpoint` goes back to if a rotation fails. */
  readonly checkpointBefore: Uint8Array;
  generation: number;
  /** The segment that takes commits. */
  active: number;
  /** The address of the next commit. */
  tail: number;
  /** The active segment ends in something torn, and takes no more commits. */
  mustRotate: boolean;
  /** Where the last commit starts, if it reads as whole but was never confirmed: its bits may be weak. */
  doubtfulFrom: number;
  /** A commit failed, but lies whole in the log, where the next boot may find it. Until a rotation drops it, nothing is read. */
  undecided: boolean;

  /** The entries of the open transaction. */
  readonly pending: Uint8Array;
  pendingCount: number;
  /** The transaction touched a damaged block, and will not commit. */
  pendingSpoilt: boolean;

  /** The entry read last, and the block that it is known to be the newest of. */
  readonly entry: Uint8Array;
  cachedBlock: number;
  /** What every marker of this generation holds. */
  readonly marker: Uint8Array;
  readonly scratch: Uint8Array;
  /** A number for each segment: its generation while mounting, its live entries while rotating. */
  readonly perSegment: Int32Array;
}
