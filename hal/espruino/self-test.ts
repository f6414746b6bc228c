// Finds a memory that is miswired, write-protected, worn, smaller than stated, or has pages of another size.
// It works a page at a time, so that the caller can show progress. It destroys the contents.
import type { ByteOperations } from '../interfaces/bytes.ts';
import { type Memory, MemoryByte } from '../interfaces/memory.ts';

export const enum Verdict {
  sound,
  eraseFailed,
  writeFailed,
  /** A write to another page changed this one. */
  disturbed,
}

const enum Mark {
  mostBytes = 128,
  addressBytes = 4,
}

export interface SelfTest {
  readonly memory: Memory;
  readonly bytes: ByteOperations;
  /** Starts with its own address, and no two of its other bytes are equal. */
  readonly mark: Uint8Array;
  readonly found: Uint8Array;
}

export function createSelfTest(memory: Memory, bytes: ByteOperations): SelfTest {
  const mark = new Uint8Array(Math.min(memory.pageBytes, Mark.mostBytes));
  for (let index = 0; index < mark.length; index++) mark[index] = index * 0x35;
  return { memory, bytes, mark, found: new Uint8Array(mark.length) };
}

function holdsMark(test: SelfTest, address: number, writeFirst: boolean): boolean {
  const mark = test.mark;
  for (let index = 0; index < Mark.addressBytes; index++) mark[index] = address >> (8 * index);
  if (writeFirst && !test.memory.program(address, mark, 0, mark.length)) return false;
  return test.memory.read(address, test.found, 0, mark.length) && test.bytes.equal(mark, 0, test.found, 0, mark.length);
}

/** At both ends of a page, since a device with smaller pages would erase only one of them. */
function holdsMarks(test: SelfTest, page: number, writeFirst: boolean): boolean {
  const last = page + test.memory.pageBytes - test.mark.length;
  return holdsMark(test, page, writeFirst) && (last === page || holdsMark(test, last, writeFirst));
}

function readsErased(test: SelfTest, address: number): boolean {
  const found = test.found;
  return (
    test.memory.read(address, found, 0, found.length) && test.bytes.isFilled(found, 0, found.length, MemoryByte.erased)
  );
}

function erases(test: SelfTest, page: number): boolean {
  const last = page + test.memory.pageBytes - test.mark.length;
  return test.memory.erase(page) && readsErased(test, page) && readsErased(test, last);
}

/** The first pass, over every page. */
export function markPage(test: SelfTest, page: number): Verdict {
  if (!erases(test, page)) return Verdict.eraseFailed;
  return holdsMarks(test, page, true) ? Verdict.sound : Verdict.writeFailed;
}

/** The second pass, which leaves the page erased. */
export function checkPage(test: SelfTest, page: number): Verdict {
  if (!holdsMarks(test, page, false)) return Verdict.disturbed;
  return erases(test, page) ? Verdict.sound : Verdict.eraseFailed;
}
