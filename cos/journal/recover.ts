// Mounting: the newest checkpoint, then its segment's commits one by one.
//
//   entries   confirm marker   rest of the segment   verdict
//   whole     begun            any                   apply, and go on
//   whole     blank            any                   apply, and go on; if it is the last, copy it to be safe
//   broken    begun            any                   damage
//   broken    blank            blank                 the clean end of the log
//   broken    blank            a later commit        damage
//   broken    blank            anything else         torn: drop it, and leave the segment
import { Mount, StoreLimit } from '../../hal/interfaces/store.ts';
import { readShort } from '../words.ts';
import { findCheckpoint } from './checkpoint.ts';
import { isBlank, isMarked, markerGeneration, readEntry, trailerAddress } from './device.ts';
import { commitBytes, Entry, Format, Header, Trailer } from './layout.ts';
import { rotate } from './rotate.ts';
import { isWhole, seal } from './seals.ts';
import { type Journal, Nothing } from './state.ts';

/** Reads the commit at the tail into the transaction's buffer. Returns its number of entries, or 0 if it is broken. */
export function readCommit(journal: Journal, logEnd: number): number {
  const entry = journal.entry;
  const first = journal.tail + 2 * journal.memory.unitBytes;
  let count = 1;
  for (let index = 0; index < count; index++) {
    const address = first + index * Entry.bytes;
    if (address + Entry.bytes > logEnd || !readEntry(journal, address)) return 0;
    if (index === 0) count += entry[Entry.remaining];
    if (count > StoreLimit.transactionBlocks || entry[Entry.remaining] !== count - 1 - index) return 0;
    if (entry[Entry.generation] !== (journal.generation & 0xff)) return 0;
    if (readShort(entry, Entry.block) >= journal.header[Header.blockCount]) return 0;
    journal.bytes.copy(entry, 0, journal.pending, index * Entry.bytes, Entry.data);
  }
  return count;
}

/** Points the map at the commit that lies at the tail and in the transaction's buffer, and moves the tail past it. */
export function applyCommit(journal: Journal, count: number): void {
  const unitBytes = journal.memory.unitBytes;
  const first = journal.tail + 2 * unitBytes;
  for (let at = 0; at < count * Entry.bytes; at += Entry.bytes) {
    journal.map[readShort(journal.pending, at + Entry.block)] = (first + at) / Format.wordBytes;
  }
  journal.tail += commitBytes(count, unitBytes);
}

/** Looks behind a broken commit for a confirm marker with a whole entry after it. */
function hasLaterCommit(journal: Journal, logEnd: number): boolean {
  const unitBytes = journal.memory.unitBytes;
  const stretchBytes = Math.max(unitBytes, StoreLimit.blockBytes);
  for (let from = journal.tail + 2 * unitBytes; from < logEnd; from += stretchBytes) {
    const to = Math.min(from + stretchBytes, logEnd);
    for (let at = isBlank(journal, from, to - from) ? to : from; at < to; at += unitBytes) {
      const isMarker = markerGeneration(journal, at) === (journal.generation & 0xffff);
      if (isMarker && at + unitBytes + Entry.bytes <= logEnd && readEntry(journal, at + unitBytes)) return true;
    }
  }
  return false;
}

/** False on damage. */
function replayLog(journal: Journal): boolean {
  const unitBytes = journal.memory.unitBytes;
  const logEnd = trailerAddress(journal, journal.active, Trailer.units);
  let last: number = Nothing.address;
  for (let count = readCommit(journal, logEnd); count > 0; count = readCommit(journal, logEnd)) {
    last = journal.tail;
    applyCommit(journal, count);
  }
  if (last !== Nothing.address && !isMarked(journal, last + unitBytes)) {
    journal.doubtfulFrom = last;
    journal.mustRotate = true;
  }
  if (isBlank(journal, journal.tail, logEnd - journal.tail)) return true;
  journal.mustRotate = true;
  const confirm = journal.tail + unitBytes;
  return !(confirm < logEnd && isMarked(journal, confirm)) && !hasLaterCommit(journal, logEnd);
}

export function mount(this: Journal): Mount {
  this.pendingCount = 0;
  this.pendingSpoilt = false;
  this.undecided = false;
  this.cachedBlock = Nothing.block;
  this.doubtfulFrom = Nothing.address;
  const found = findCheckpoint(this);
  if (found !== Mount.ready) return found;
  if (!replayLog(this)) return Mount.damaged;
  // Whatever the cut left undecided is settled before anyone sees it. A memory too worn for that can still be read.
  if (!isWhole(this, this.active, Trailer.lastSeal)) {
    seal(this, this.active);
    if (!isWhole(this, this.active, Trailer.lastSeal)) this.mustRotate = true;
  }
  if (this.mustRotate) rotate(this);
  return Mount.ready;
}
