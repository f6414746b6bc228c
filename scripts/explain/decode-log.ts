import { BUILT_IN_PROFILES, builtInProfile } from '../issuer/built-in-profiles.ts';
import type { Profile } from '../issuer/profile.ts';
import { readLog } from '../text/log.ts';
import { type ExplainedEntry, explainEntry, guessFromLog } from './explain-log.ts';
import { createExplainer } from './explainer.ts';

/** Explains a log file entry by entry, as it is read. Without a profile, it guesses among the built-in ones. */
export async function* decodeLog(path: string, profile?: Profile): AsyncGenerator<ExplainedEntry> {
  const known = profile
    ? { profile, log: readLog(path) }
    : await guessFromLog(readLog(path), BUILT_IN_PROFILES.map(builtInProfile));
  const explainer = createExplainer(known.profile);
  for await (const batch of known.log) for (const entry of batch) yield explainEntry(explainer, entry);
}
