// Whether a checkpoint counts. A torn marker may read as blank on one boot and as begun on the next, and cannot be
// programmed again. So there are several seals, and a checkpoint that is given up is vetoed before it is erased.
//
//   last seal or closed marker   witness   earlier seal   veto    verdict
//   begun                        any       any            any     counts
//   blank                        whole     begun          blank   counts
//   blank                        anything else                    does not
import { eraseSegment, isMarked, mark, markerGeneration, trailerAddress } from './device.ts';
import { Trailer } from './layout.ts';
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

/** A marker that reads as whole has too many bits programmed ever to read as blank. */
export function isWhole(journal: Journal, segment: number, unit: number): boolean {
  return markerGeneration(journal, trailerAddress(journal, segment, unit)) >= 0;
}

export function isSealed(journal: Journal, segment: number): boolean {
  const begun = lastBegun(journal, segment, Trailer.firstSeal, Trailer.lastSeal);
  if (begun === Trailer.lastSeal || isMarked(journal, trailerAddress(journal, segment, Trailer.closed))) return true;
  if (begun > Trailer.firstSeal || !isWhole(journal, segment, Trailer.witness)) return false;
  return lastBegun(journal, segment, Trailer.firstVeto, Trailer.lastVeto) > Trailer.firstVeto;
}

/** True if the checkpoint counts afterwards. */
export function seal(journal: Journal, segment: number): boolean {
  return completeRun(journal, segment, Trailer.firstSeal, Trailer.lastSeal) && isSealed(journal, segment);
}

/** Without the veto, a faint seal could bring back a checkpoint that a torn erase has begun to eat. */
export function eraseSpare(journal: Journal, segment: number): boolean {
  const mayComeBack =
    !isMarked(journal, trailerAddress(journal, segment, Trailer.lastSeal)) &&
    isMarked(journal, segment * journal.segmentBytes) &&
    isWhole(journal, segment, Trailer.witness);
  if (mayComeBack) completeRun(journal, segment, Trailer.firstVeto, Trailer.lastVeto);
  return eraseSegment(journal, segment);
}
