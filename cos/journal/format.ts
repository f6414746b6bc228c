// Personalisation. A cut leaves the old card, the whole new one, or a memory that is plainly not personalised.
import assert from 'nanoassert';
import { Mount, StoreLimit } from '../../hal/interfaces/store.ts';
import { writeShort } from '../words.ts';
import { findCheckpoint, writeCheckpoint } from './checkpoint.ts';
import { appendCrc, eraseSegment, programChecked, setGeneration, trailerAddress } from './device.ts';
import { checkpointBytes, Entry, Format, Header, holds, Trailer } from './layout.ts';
import { closeActive } from './rotate.ts';
import { eraseSpare, seal } from './seals.ts';
import { type Journal, Nothing } from './state.ts';

function startCheckpoint(journal: Journal, blockCount: number): void {
  const header = journal.header;
  journal.bytes.fill(journal.checkpoint, 0, journal.checkpoint.length, 0);
  header[Header.magic] = Format.magic;
  header[Header.version] = Format.version;
  header[Header.segmentCount] = journal.segmentCount;
  header[Header.segmentWords] = journal.segmentBytes / Format.wordBytes;
  header[Header.unitBytes] = journal.memory.unitBytes;
  header[Header.blockCount] = blockCount;
}

/** Ends the old card in one step, with a generation that has no blocks. */
function retire(journal: Journal): boolean {
  const found = findCheckpoint(journal);
  let target = 0;
  if (journal.active !== Nothing.segment && found !== Mount.damaged) {
    target = journal.header[Header.spare];
    seal(journal, journal.active);
    closeActive(journal);
  } else {
    setGeneration(journal, 0);
    for (let other = 1; other < journal.segmentCount; other++) if (!eraseSegment(journal, other)) return false;
  }
  startCheckpoint(journal, 0);
  const end = target * journal.segmentBytes + checkpointBytes(0);
  return eraseSpare(journal, target) && writeCheckpoint(journal, target, end, (target + 1) % journal.segmentCount);
}

function writeBlock(journal: Journal, contents: Uint8Array, block: number, address: number): boolean {
  const entry = journal.entry;
  journal.bytes.fill(entry, 0, Entry.data, 0);
  writeShort(entry, Entry.block, block);
  journal.bytes.copy(contents, block * StoreLimit.blockBytes, entry, Entry.data, StoreLimit.blockBytes);
  appendCrc(journal, entry, 0, Entry.crc);
  journal.map[block] = address / Format.wordBytes;
  return programChecked(journal, address, entry, Entry.bytes);
}

/** Replaces whatever the memory holds. The contents are whole blocks, which `holds` has room for. Mount afterwards. */
export function format(journal: Journal, contents: Uint8Array): boolean {
  const blockCount = contents.length / StoreLimit.blockBytes;
  assert(holds(journal.memory, blockCount) && blockCount <= journal.map.length, 'the card fits the memory');
  if (!retire(journal)) return false;
  const retired = journal.active;
  startCheckpoint(journal, blockCount);
  let block = 0;
  let segment = retired;
  let end = 0;
  // Backwards round the memory, so that the checkpoint comes last and lies in the retired generation's spare.
  for (let step = journal.segmentCount - 1; step > 0; step--) {
    segment = (retired + step) % journal.segmentCount;
    if (!eraseSegment(journal, segment)) return false;
    end = segment * journal.segmentBytes + checkpointBytes(blockCount);
    for (; block < blockCount && end + Entry.bytes <= trailerAddress(journal, segment, Trailer.units); block++) {
      if (!journal.bytes.isFilled(contents, block * StoreLimit.blockBytes, StoreLimit.blockBytes, 0)) {
        if (!writeBlock(journal, contents, block, end)) return false;
        end += Entry.bytes;
      }
    }
  }
  assert(block === blockCount, 'every block found a place');
  return writeCheckpoint(journal, segment, end, retired);
}
