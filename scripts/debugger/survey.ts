// What the memory holds at this instant, found by the journal's own recovery on a view that takes no writes.
import { isBlank, isMarked, trailerAddress } from '../../cos/journal/device.ts';
import { createJournal } from '../../cos/journal/journal.ts';
import { checkpointBytes, Header, Trailer } from '../../cos/journal/layout.ts';
import { type Journal, Nothing } from '../../cos/journal/state.ts';
import { Mount, StoreLimit } from '../../hal/interfaces/store.ts';
import { showAddress } from './events.ts';

export const MOUNT_MEANINGS: Readonly<Record<Mount, string>> = {
  [Mount.ready]: 'the card is ready',
  [Mount.notPersonalised]: 'the memory holds no card',
  [Mount.damaged]: 'the memory is damaged',
  [Mount.newerFormat]: 'the memory has a newer format',
  [Mount.wrongGeometry]: 'the card was made for another memory',
};

/** How the log can end, and what a power-on does about it. */
const RECOVERIES = {
  'at a clean end': 'nothing to repair',
  'in an unfinished commit': 'drop it, and start a new generation',
  'in a whole commit, not confirmed': 'keep it, and copy it to a new generation in case its bits are weak',
  'at an unfinished rotation': 'start the new generation again',
  'before its last seal': 'add the missing seals',
} as const;

export interface Survey {
  readonly mount: Mount;
  /** The store's bytes as a power-on would find them. */
  readonly contents: Uint8Array;
  describeLog(): string;
  describeRecovery(): string;
}

/** For the broken card of `refcos tear` that writes in place. */
export function surveyInPlace(cells: Uint8Array): Survey {
  const describe = (): string => 'none, since this card writes in place';
  return { mount: Mount.ready, contents: cells.slice(), describeLog: describe, describeRecovery: describe };
}

export class JournalSurvey implements Survey {
  readonly journal: Journal;
  readonly mount: Mount;
  #contents: Uint8Array | undefined;

  /** Good until the memory next changes. */
  constructor({ memory, bytes, map }: Journal) {
    const { sizeBytes, pageBytes, unitBytes } = memory;
    const refuse = (): boolean => false;
    const calls = { read: memory.read.bind(memory), program: refuse, erase: refuse, sync: refuse };
    this.journal = createJournal({ sizeBytes, pageBytes, unitBytes, ...calls }, bytes, map.length);
    this.mount = this.journal.mount();
  }

  /** A damaged block reads as zeros. */
  get contents(): Uint8Array {
    if (this.#contents) return this.#contents;
    const { journal } = this;
    const contents = new Uint8Array(journal.map.length * StoreLimit.blockBytes);
    for (let at = 0; this.mount === Mount.ready && at < contents.length; at += StoreLimit.blockBytes) {
      journal.read(at, contents, at, StoreLimit.blockBytes);
    }
    this.#contents = contents;
    return contents;
  }

  get logEnding(): keyof typeof RECOVERIES {
    const { journal } = this;
    const unit = (fromEnd: number): number => trailerAddress(journal, journal.active, fromEnd);
    if (journal.doubtfulFrom !== Nothing.address) return 'in a whole commit, not confirmed';
    if (!isBlank(journal, journal.tail, unit(Trailer.units) - journal.tail)) return 'in an unfinished commit';
    if (journal.mustRotate) return 'at an unfinished rotation';
    return isMarked(journal, unit(Trailer.lastSeal)) ? 'at a clean end' : 'before its last seal';
  }

  describeLog(): string {
    if (this.mount !== Mount.ready) return MOUNT_MEANINGS[this.mount];
    return `generation ${this.journal.generation} stops at ${showAddress(this.journal.tail)}, ${this.logEnding}`;
  }

  describeRecovery(): string {
    return this.describeLog() + (this.mount === Mount.ready ? `: ${RECOVERIES[this.logEnding]}` : '');
  }
}

/** The part of the journal that it is about to program or erase. */
export function purposeOf(journal: Journal, operation: 'program' | 'erase', address: number): string {
  const { unitBytes } = journal.memory;
  const segment = Math.floor(address / journal.segmentBytes);
  if (operation === 'erase') return `the spare segment ${segment}`;
  const unitsFromEnd = Math.ceil((trailerAddress(journal, segment, 0) - address) / unitBytes);
  if (unitsFromEnd === Trailer.closed) return `the marker that closes segment ${segment}`;
  if (unitsFromEnd === Trailer.witness) return `the witness of segment ${segment}`;
  if (unitsFromEnd <= Trailer.firstSeal) return `a seal of segment ${segment}`;
  if (unitsFromEnd <= Trailer.firstVeto) return `a veto of segment ${segment}`;
  if (segment !== journal.active) {
    const inCheckpoint = address % journal.segmentBytes < checkpointBytes(journal.header[Header.blockCount]);
    return inCheckpoint ? `the checkpoint of segment ${segment}` : `a live block, carried to segment ${segment}`;
  }
  if (address === journal.tail) return 'the intent marker';
  return address === journal.tail + unitBytes ? 'the confirm marker' : "the commit's blocks";
}
