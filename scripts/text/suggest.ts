import { distance } from 'fastest-levenshtein';

/** The end of an error message: `; did you mean "name"?`, or nothing where no candidate is close. */
export function suggestion(typed: string, candidates: Iterable<string>): string {
  let best = '';
  let bestDistance = Math.max(2, Math.floor(typed.length / 3)) + 1;
  for (const candidate of candidates) {
    const edits = distance(typed.toLowerCase(), candidate.toLowerCase());
    if (edits < bestDistance && edits < candidate.length) [best, bestDistance] = [candidate, edits];
  }
  return best === '' ? '' : `; did you mean "${best}"?`;
}
