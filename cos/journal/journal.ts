// A log-structured store for EEPROM and NOR flash. docs/journal.md has its assumptions, guarantees and capacity.
import type { ByteOperations } from '../../hal/interfaces/bytes.ts';
import type { Memory } from '../../hal/interfaces/memory.ts';
import { StoreLimit } from '../../hal/interfaces/store.ts';
import { checkpointBytes, Entry, Format, Header, segmentBytesOf } from './layout.ts';
import { mount } from './recover.ts';
import { type Journal, Nothing } from './state.ts';
import { commit, read, write } from './transaction.ts';

/** `maxBlocks` fixes the RAM for the map, four bytes a block. The order of the members is that of their use. */
export function createJournal(memory: Memory, bytes: ByteOperations, maxBlocks: number): Journal {
  const segmentBytes = segmentBytesOf(memory);
  const segmentCount = Math.floor(memory.sizeBytes / segmentBytes);
  const checkpoint = new Uint8Array(checkpointBytes(maxBlocks));
  return {
    memory,
    bytes,
    entry: new Uint8Array(Entry.bytes),
    cachedBlock: Nothing.block,
    header: new Uint16Array(checkpoint.buffer, 0, Header.words),
    map: new Uint16Array(checkpoint.buffer, Header.bytes, maxBlocks),
    read,
    pending: new Uint8Array(StoreLimit.transactionBlocks * Entry.bytes),
    pendingCount: 0,
    pendingSpoilt: false,
    undecided: false,
    scratch: new Uint8Array(4 * StoreLimit.blockBytes),
    marker: new Uint8Array(Format.wordBytes),
    tail: Nothing.address,
    generation: 0,
    active: Nothing.segment,
    mustRotate: false,
    doubtfulFrom: Nothing.address,
    segmentBytes,
    segmentCount,
    write,
    commit,
    mount,
    checkpoint,
    checkpointBefore: new Uint8Array(checkpoint.length),
    perSegment: new Int32Array(segmentCount),
  };
}
