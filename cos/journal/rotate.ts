// Starts a new generation in the spare segment, and empties another one to be the next spare.
import assert from 'nanoassert';
import { writeCheckpoint } from './checkpoint.ts';
import { isMarked, mark, programChecked, trailerAddress } from './device.ts';
import { checkpointBytes, Entry, Format, Header, Trailer } from './layout.ts';
import { eraseSpare } from './seals.ts';
import { type Journal, Nothing } from './state.ts';

/** The emptiest segment, ties going round. Now and then the next in turn, so that data at rest moves too. */
function chooseVictim(journal: Journal, target: number): number {
  const count = journal.segmentCount;
  if (journal.generation % Format.levellingPeriod === 0 && journal.doubtfulFrom === Nothing.address) {
    const inTurn = (journal.generation / Format.levellingPeriod) % count;
    if (inTurn !== target) return inTurn;
  }
  const live = journal.perSegment;
  const map = journal.map;
  const blockCount = journal.header[Header.blockCount];
  const segmentWords = journal.segmentBytes / Format.wordBytes;
  for (let segment = 0; segment < count; segment++) live[segment] = 0;
  for (let block = 0; block < blockCount; block++) if (map[block] !== 0) live[(map[block] / segmentWords) | 0]++;
  let victim = (target + 1) % count;
  for (let step = 2; step < count; step++) {
    if (live[(target + step) % count] < live[victim]) victim = (target + step) % count;
  }
  return victim;
}

/**
 * Copies the live entries that lie between two addresses, and returns where the copies end, or nothing.
 * They go unchecked, so that a damaged block stays known as damaged and holds up no other.
 */
function carry(journal: Journal, from: number, to: number, destination: number): number {
  const map = journal.map;
  const blockCount = journal.header[Header.blockCount];
  const firstWord = Math.max(from / Format.wordBytes, 1);
  const endWord = to / Format.wordBytes;
  let end = destination;
  for (let block = 0; block < blockCount; block++) {
    if (map[block] >= firstWord && map[block] < endWord) {
      if (!journal.memory.read(map[block] * Format.wordBytes, journal.entry, 0, Entry.bytes)) return Nothing.address;
      if (!programChecked(journal, end, journal.entry, Entry.bytes)) return Nothing.address;
      map[block] = end / Format.wordBytes;
      end += Entry.bytes;
    }
  }
  return end;
}

/** Tells every later boot that a rotation began, whatever is left of it. */
export function closeActive(journal: Journal): void {
  const address = trailerAddress(journal, journal.active, Trailer.closed);
  journal.mustRotate = true;
  if (!isMarked(journal, address)) mark(journal, address);
}

function fillSpare(journal: Journal): boolean {
  const target = journal.header[Header.spare];
  const victim = chooseVictim(journal, target);
  const segmentBytes = journal.segmentBytes;
  if (!eraseSpare(journal, target)) return false;
  let end = target * segmentBytes + checkpointBytes(journal.header[Header.blockCount]);
  end = carry(journal, victim * segmentBytes, (victim + 1) * segmentBytes, end);
  if (end !== Nothing.address && journal.doubtfulFrom !== Nothing.address) {
    end = carry(journal, journal.doubtfulFrom, journal.tail, end);
  }
  assert(end <= trailerAddress(journal, target, Trailer.units), 'the carried entries fit their segment');
  return end !== Nothing.address && writeCheckpoint(journal, target, end, victim);
}

/** Touches nothing live, so a cut or a failure at any point leaves the last generation whole. */
export function rotate(journal: Journal): boolean {
  const lengthBytes = checkpointBytes(journal.header[Header.blockCount]);
  journal.cachedBlock = Nothing.block;
  journal.bytes.copy(journal.checkpoint, 0, journal.checkpointBefore, 0, lengthBytes);
  closeActive(journal);
  if (fillSpare(journal)) return true;
  journal.bytes.copy(journal.checkpointBefore, 0, journal.checkpoint, 0, lengthBytes);
  return false;
}
