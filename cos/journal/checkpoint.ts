// Writes and finds checkpoints.
import { Mount } from '../../hal/interfaces/store.ts';
import {
  appendCrc,
  hasCrc,
  isMarked,
  mark,
  markerGeneration,
  programChecked,
  setGeneration,
  trailerAddress,
} from './device.ts';
import { checkpointBytes, Format, Header, roundUp, Trailer } from './layout.ts';
import { isSealed, seal } from './seals.ts';
import { type Journal, Nothing } from './state.ts';

/** Makes an erased segment the next generation. Its carried entries are in place, and end at `carriedEnd`. */
export function writeCheckpoint(journal: Journal, segment: number, carriedEnd: number, spare: number): boolean {
  const header = journal.header;
  const tail = roundUp(carriedEnd, journal.memory.unitBytes);
  const lengthBytes = checkpointBytes(header[Header.blockCount]);
  setGeneration(journal, journal.generation + 1);
  header[Header.generationLow] = journal.generation & 0xffff;
  header[Header.generationHigh] = journal.generation >> 16;
  header[Header.spare] = spare;
  header[Header.logStart] = tail / Format.wordBytes;
  appendCrc(journal, journal.checkpoint, 0, 2 * Header.crc);
  appendCrc(journal, journal.checkpoint, 0, lengthBytes - Format.crcBytes);
  const written =
    programChecked(journal, segment * journal.segmentBytes, journal.checkpoint, lengthBytes) &&
    mark(journal, trailerAddress(journal, segment, Trailer.witness));
  if (!written || !journal.memory.sync() || !seal(journal, segment)) {
    setGeneration(journal, journal.generation - 1);
    return false;
  }
  journal.active = segment;
  journal.tail = tail;
  journal.mustRotate = false;
  journal.doubtfulFrom = Nothing.address;
  journal.undecided = false;
  return true;
}

/** Reads a segment's header into `journal.header`, and says what it is good for. */
function readHeader(journal: Journal, segment: number): Mount {
  const header = journal.header;
  if (!journal.memory.read(segment * journal.segmentBytes, journal.checkpoint, 0, Header.bytes)) return Mount.damaged;
  if (header[Header.magic] !== Format.magic || !hasCrc(journal, journal.checkpoint, 2 * Header.crc)) {
    return Mount.notPersonalised;
  }
  if (header[Header.version] !== Format.version) return Mount.newerFormat;
  const fits =
    header[Header.segmentCount] === journal.segmentCount &&
    header[Header.segmentWords] * Format.wordBytes === journal.segmentBytes &&
    header[Header.unitBytes] === journal.memory.unitBytes &&
    header[Header.blockCount] <= journal.map.length;
  return fits ? Mount.ready : Mount.wrongGeometry;
}

/** Reads a whole checkpoint whose header is known to be good. */
function readSealedCheckpoint(journal: Journal, segment: number): boolean {
  if (readHeader(journal, segment) !== Mount.ready || !isSealed(journal, segment)) return false;
  const lengthBytes = checkpointBytes(journal.header[Header.blockCount]);
  if (!journal.memory.read(segment * journal.segmentBytes, journal.checkpoint, 0, lengthBytes)) return false;
  return hasCrc(journal, journal.checkpoint, lengthBytes - Format.crcBytes);
}

function newestSegment(journal: Journal): number {
  const generations = journal.perSegment;
  let newest = 0;
  for (let segment = 1; segment < journal.segmentCount; segment++) {
    if (generations[segment] > generations[newest]) newest = segment;
  }
  return generations[newest] > 0 ? newest : Nothing.segment;
}

/** Whether a generation after the one in hand was once complete, so that its checkpoint must have been damaged. */
function laterGenerationWasSealed(journal: Journal): boolean {
  for (let segment = 0; segment < journal.segmentCount; segment++) {
    const sealed = markerGeneration(journal, trailerAddress(journal, segment, Trailer.lastSeal));
    const ahead = (sealed - journal.generation) & 0xffff;
    if (sealed >= 0 && (journal.active === Nothing.segment || (ahead > 0 && ahead < 0x8000))) return true;
  }
  return false;
}

/** Loads the newest sealed checkpoint, and writes nothing. Leaves `active` at nothing if there is none. */
export function findCheckpoint(journal: Journal): Mount {
  const header = journal.header;
  journal.active = Nothing.segment;
  journal.mustRotate = false;
  for (let segment = 0; segment < journal.segmentCount; segment++) {
    const found = readHeader(journal, segment);
    if (found !== Mount.ready && found !== Mount.notPersonalised) return found;
    const generation = (header[Header.generationHigh] << 16) | header[Header.generationLow];
    journal.perSegment[segment] = found === Mount.ready ? generation : 0;
  }
  let newest = newestSegment(journal);
  while (newest !== Nothing.segment && !readSealedCheckpoint(journal, newest)) {
    journal.mustRotate = true;
    journal.perSegment[newest] = 0;
    newest = newestSegment(journal);
  }
  if (newest === Nothing.segment) return laterGenerationWasSealed(journal) ? Mount.damaged : Mount.notPersonalised;
  journal.active = newest;
  journal.tail = header[Header.logStart] * Format.wordBytes;
  setGeneration(journal, journal.perSegment[newest]);
  if (isMarked(journal, trailerAddress(journal, newest, Trailer.closed))) journal.mustRotate = true;
  if (journal.mustRotate && laterGenerationWasSealed(journal)) return Mount.damaged;
  return header[Header.blockCount] === 0 ? Mount.notPersonalised : Mount.ready;
}
