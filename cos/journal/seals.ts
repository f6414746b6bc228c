// Whether a checkpoint counts. A torn marker may read as blank on one boot and as begun on the next, and cannot be
// programmed again. So there are several seals, and a checkpoint that is given up is vetoed before it is erased.
//
//   last seal, a commit or the closed marker   witness   earlier seal   veto    verdict
//   begun                                      any       any            any     counts
//   blank                                      whole     begun          blank   counts
//   blank                                      anything else                    does not
import { eraseSegment, isMarked, mark, markerGeneration, trailerAddress } from './device.ts';
import { Format, Header, Trailer } from './layout.ts';
import type { Journal } from './state.ts';

/** Of a run of markers, counted from the end, the last that was begun; past `first` if none was. */
function lastBegun(journal: Journal, segment: number, first: number, last: number): number {
  let unit = last;
  while (unit <= first && !isMarked(journal, trailerAddress(journal, segment, unit))) unit++;
  return unit;
}

/** Programs the markers of a run that are still missing. True if any is then there. */
function completeRun(journal: Journal, segment: number, first: number, last: number): boolean {
  const begun = lastBegun(journal, segment, first, last);
  if (begun === last) return true;
  for (let next = begun - 1; next >= last; next--) mark(journal, trailerAddress(journal, segment, next));
  return journal.memory.sync() && lastBegun(journal, segment, first, last) <= first;
}

function hasWitness(journal: Journal, segment: number): boolean {
  return markerGeneration(journal, trailerAddress(journal, segment, Trailer.witness)) >= 0;
}

/** The segment's header is in `journal.header`. */
export function isSealed(journal: Journal, segment: number): boolean {
  const begun = lastBegun(journal, segment, Trailer.firstSeal, Trailer.lastSeal);
  if (begun === Trailer.lastSeal || isMarked(journal, trailerAddress(journal, segment, Trailer.closed))) return true;
  if (isMarked(journal, journal.header[Header.logStart] * Format.wordBytes)) return true;
  if (begun > Trailer.firstSeal || !hasWitness(journal, segment)) return false;
  return lastBegun(journal, segment, Trailer.firstVeto, Trailer.lastVeto) > Trailer.firstVeto;
}

/** True if the checkpoint, whose header is in `journal.header`, counts afterwards. */
export function seal(journal: Journal, segment: number): boolean {
  return completeRun(journal, segment, Trailer.firstSeal, Trailer.lastSeal) && isSealed(journal, segment);
}

/** Without the veto, a faint seal could bring back a checkpoint that a torn erase has begun to eat. */
export function eraseSpare(journal: Journal, segment: number): boolean {
  if (!isMarked(journal, trailerAddress(journal, segment, Trailer.lastSeal)) && hasWitness(journal, segment)) {
    completeRun(journal, segment, Trailer.firstVeto, Trailer.lastVeto);
  }
  return eraseSegment(journal, segment);
}
