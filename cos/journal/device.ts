// The memory with its page boundaries hidden and every change read back.
import { MemoryByte } from '../../hal/interfaces/memory.ts';
import { readWord, writeWord } from '../words.ts';
import { Entry, Format } from './layout.ts';
import type { Journal } from './state.ts';

export function programChecked(journal: Journal, address: number, source: Uint8Array, lengthBytes: number): boolean {
  const memory = journal.memory;
  const scratch = journal.scratch;
  let done = 0;
  while (done < lengthBytes) {
    const at = address + done;
    const part = Math.min(lengthBytes - done, memory.pageBytes - (at % memory.pageBytes), scratch.length);
    if (!memory.program(at, source, done, part) || !memory.read(at, scratch, 0, part)) return false;
    if (!journal.bytes.equal(source, done, scratch, 0, part)) return false;
    done += part;
  }
  return true;
}

/** Whether a stretch reads as erased. One that cannot be read does not. */
export function isBlank(journal: Journal, address: number, lengthBytes: number): boolean {
  const scratch = journal.scratch;
  for (let done = 0; done < lengthBytes; done += scratch.length) {
    const part = Math.min(lengthBytes - done, scratch.length);
    if (!journal.memory.read(address + done, scratch, 0, part)) return false;
    if (!journal.bytes.isFilled(scratch, 0, part, MemoryByte.erased)) return false;
  }
  return true;
}

export function eraseSegment(journal: Journal, segment: number): boolean {
  const memory = journal.memory;
  const start = segment * journal.segmentBytes;
  for (let done = 0; done < journal.segmentBytes; done += memory.pageBytes) {
    if (!memory.erase(start + done)) return false;
  }
  return isBlank(journal, start, journal.segmentBytes) && memory.sync();
}

/** The address of the unit that lies this many before the end of a segment. */
export function trailerAddress(journal: Journal, segment: number, unitsFromEnd: number): number {
  return (segment + 1) * journal.segmentBytes - unitsFromEnd * journal.memory.unitBytes;
}

/** Markers hold the generation and its complement, so that a torn erase cannot turn one into another. */
export function setGeneration(journal: Journal, generation: number): void {
  journal.generation = generation;
  writeWord(journal.marker, 0, (generation << 16) | (~generation & 0xffff));
}

export function mark(journal: Journal, address: number): boolean {
  return journal.memory.program(address, journal.marker, 0, Format.wordBytes);
}

/** A marker counts once it was begun, because all that came before it was then complete. */
export function isMarked(journal: Journal, address: number): boolean {
  return !isBlank(journal, address, Format.wordBytes);
}

/** The low 16 bits of the generation in a whole marker, or -1. */
export function markerGeneration(journal: Journal, address: number): number {
  if (!journal.memory.read(address, journal.scratch, 0, Format.wordBytes)) return -1;
  const word = readWord(journal.scratch, 0);
  return word >>> 16 === (~word & 0xffff) ? word >>> 16 : -1;
}

/** Writes the CRC of a stretch behind it. */
export function appendCrc(journal: Journal, buffer: Uint8Array, offsetBytes: number, lengthBytes: number): void {
  writeWord(buffer, offsetBytes + lengthBytes, journal.bytes.crc32(buffer, offsetBytes, lengthBytes));
}

export function hasCrc(journal: Journal, buffer: Uint8Array, lengthBytes: number): boolean {
  return readWord(buffer, lengthBytes) === journal.bytes.crc32(buffer, 0, lengthBytes);
}

/** Reads into `journal.entry`. */
export function readEntry(journal: Journal, address: number): boolean {
  return journal.memory.read(address, journal.entry, 0, Entry.bytes) && hasCrc(journal, journal.entry, Entry.crc);
}
