// The journal's bytes, which docs/image-format.md sets out, and the sizes that follow from a memory's geometry.
import type { Geometry } from '../../hal/interfaces/memory.ts';
import { StoreLimit } from '../../hal/interfaces/store.ts';

export const enum Format {
  magic = 0x4a52,
  version = 1,
  leastSegmentBytes = 4096,
  leastSegmentUnits = 64,
  /** The map holds addresses divided by this. */
  wordBytes = 4,
  mostMemoryBytes = 0x40000,
  crcBytes = 4,
  /** Every so many generations, the segment to empty is taken in turn, however full it is. */
  levellingPeriod = 16,
}

/** A segment starts with a checkpoint: these little-endian 16-bit words, the map of blocks, and a CRC of it all. */
export const enum Header {
  magic,
  version,
  generationLow,
  generationHigh,
  segmentCount,
  segmentWords,
  unitBytes,
  /** 0 while a card is being personalised. */
  blockCount,
  /** The segment that holds nothing live, where the next generation goes. */
  spare,
  /** Where the first commit goes, in words from the start of the memory. */
  logStart,
  /** Two words, over the ones before, so that any later version can be told from damage. */
  crc,
  words = 12,
  bytes = 24,
}

/** One version of one block, by offset in bytes. */
export const enum Entry {
  block = 0,
  /** How many more entries its commit has. */
  remaining = 2,
  generation = 3,
  data = 4,
  crc = 132,
  bytes = 136,
}

/** The last units of a segment each hold a marker, counted from the end. */
export const enum Trailer {
  /** Written before the seals. While it is whole, no erase has reached the trailer. */
  witness = 1,
  lastSeal = 2,
  firstSeal = 4,
  /** Written before a checkpoint that may have a faint seal is erased. */
  lastVeto = 5,
  firstVeto = 6,
  closed = 7,
  units = 7,
}

export function roundUp(lengthBytes: number, unitBytes: number): number {
  return (lengthBytes + unitBytes - 1) & -unitBytes;
}

export function segmentBytesOf(geometry: Geometry): number {
  return Math.max(Format.leastSegmentBytes, geometry.pageBytes, Format.leastSegmentUnits * geometry.unitBytes);
}

export function checkpointBytes(blockCount: number): number {
  return Header.bytes + roundUp(2 * blockCount, Format.wordBytes) + Format.crcBytes;
}

/** A unit for the intent marker, one for the confirm marker, then the entries. */
export function commitBytes(entryCount: number, unitBytes: number): number {
  return 2 * unitBytes + roundUp(entryCount * Entry.bytes, unitBytes);
}

/**
 * Whether every transaction finds room, even with all blocks in use. The emptiest segment then holds at most an
 * even share of them, and a new segment has to take that share and the largest commit.
 */
export function holds(geometry: Geometry, blockCount: number): boolean {
  const segmentBytes = segmentBytesOf(geometry);
  const segmentCount = Math.floor(geometry.sizeBytes / segmentBytes);
  if (segmentCount < 2 || geometry.sizeBytes > Format.mostMemoryBytes) return false;
  const share = Math.floor(blockCount / (segmentCount - 1));
  const carriedBytes = roundUp(checkpointBytes(blockCount) + share * Entry.bytes, geometry.unitBytes);
  const neededBytes = carriedBytes + commitBytes(StoreLimit.transactionBlocks, geometry.unitBytes);
  return neededBytes <= segmentBytes - Trailer.units * geometry.unitBytes;
}
