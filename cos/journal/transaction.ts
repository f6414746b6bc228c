// Reading blocks, and changing them all together or not at all.
import assert from 'nanoassert';
import { StoreLimit } from '../../hal/interfaces/store.ts';
import { readShort, writeShort } from '../words.ts';
import { appendCrc, mark, programChecked, readEntry, trailerAddress } from './device.ts';
import { commitBytes, Entry, Format, Header, Trailer } from './layout.ts';
import { applyCommit, readCommit } from './recover.ts';
import { rotate } from './rotate.ts';
import { type Journal, Nothing } from './state.ts';

const enum Bound {
  /** One to leave a torn segment, one that levels wear and frees nothing, one that makes room. */
  rotations = 3,
  attempts = 2,
}

/** Brings a block's newest entry into `journal.entry`. */
function loadBlock(journal: Journal, block: number): boolean {
  if (journal.cachedBlock === block) return true;
  journal.cachedBlock = Nothing.block;
  if (journal.undecided || block >= journal.header[Header.blockCount]) return false;
  const address = journal.map[block] * Format.wordBytes;
  if (address === Nothing.address) journal.bytes.fill(journal.entry, Entry.data, StoreLimit.blockBytes, 0);
  else if (!readEntry(journal, address) || readShort(journal.entry, Entry.block) !== block) return false;
  journal.cachedBlock = block;
  return true;
}

export function read(this: Journal, address: number, target: Uint8Array, offset: number, lengthBytes: number): boolean {
  assert(this.pendingCount === 0, 'no read inside a transaction');
  let done = 0;
  while (done < lengthBytes) {
    const inBlock = (address + done) % StoreLimit.blockBytes;
    const part = Math.min(lengthBytes - done, StoreLimit.blockBytes - inBlock);
    if (!loadBlock(this, (address + done - inBlock) / StoreLimit.blockBytes)) return false;
    this.bytes.copy(this.entry, Entry.data + inBlock, target, offset + done, part);
    done += part;
  }
  return true;
}

/** The offset of a block's entry in the open transaction. A block that is about to be replaced whole is not read. */
function pendingEntry(journal: Journal, block: number, replacedWhole: boolean): number {
  const end = journal.pendingCount * Entry.bytes;
  for (let at = 0; at < end; at += Entry.bytes) if (readShort(journal.pending, at + Entry.block) === block) return at;
  assert(journal.pendingCount < StoreLimit.transactionBlocks, 'the transaction fits its buffer');
  journal.pendingCount++;
  writeShort(journal.pending, end + Entry.block, block);
  if (replacedWhole && block < journal.header[Header.blockCount]) return end;
  if (!loadBlock(journal, block)) journal.pendingSpoilt = true;
  journal.bytes.copy(journal.entry, Entry.data, journal.pending, end + Entry.data, StoreLimit.blockBytes);
  return end;
}

export function write(this: Journal, address: number, source: Uint8Array, offset: number, lengthBytes: number): void {
  let done = 0;
  while (done < lengthBytes) {
    const inBlock = (address + done) % StoreLimit.blockBytes;
    const part = Math.min(lengthBytes - done, StoreLimit.blockBytes - inBlock);
    const at = pendingEntry(this, (address + done - inBlock) / StoreLimit.blockBytes, part === StoreLimit.blockBytes);
    this.bytes.copy(source, offset + done, this.pending, at + Entry.data + inBlock, part);
    done += part;
  }
}

function makeRoom(journal: Journal, neededBytes: number): boolean {
  let rotations = 0;
  while (journal.mustRotate || journal.tail + neededBytes > trailerAddress(journal, journal.active, Trailer.units)) {
    if (rotations === Bound.rotations || !rotate(journal)) return false;
    rotations++;
  }
  return true;
}

/** The intent marker goes first, so that entries torn too faintly to be seen are never programmed over. */
function append(journal: Journal, count: number): boolean {
  const pending = journal.pending;
  const unitBytes = journal.memory.unitBytes;
  for (let index = 0; index < count; index++) {
    pending[index * Entry.bytes + Entry.remaining] = count - 1 - index;
    pending[index * Entry.bytes + Entry.generation] = journal.generation & 0xff;
    appendCrc(journal, pending, index * Entry.bytes, Entry.crc);
  }
  if (!mark(journal, journal.tail)) return false;
  if (!programChecked(journal, journal.tail + 2 * unitBytes, pending, count * Entry.bytes)) return false;
  if (!journal.memory.sync()) return false;
  // The commit stands without its confirm marker, which only spares the next boot some work.
  mark(journal, journal.tail + unitBytes);
  applyCommit(journal, count);
  return true;
}

export function commit(this: Journal): boolean {
  const count = this.pendingCount;
  const spoilt = this.pendingSpoilt;
  this.pendingCount = 0;
  this.pendingSpoilt = false;
  if (spoilt || count === 0) return !spoilt;
  this.cachedBlock = Nothing.block;
  for (let attempt = 0; attempt < Bound.attempts; attempt++) {
    if (!makeRoom(this, commitBytes(count, this.memory.unitBytes))) return false;
    if (append(this, count)) return true;
    this.mustRotate = true;
    this.undecided = readCommit(this, trailerAddress(this, this.active, Trailer.units)) > 0;
  }
  return false;
}
