import type { Profile } from '../issuer/profile.ts';
import { type ExplainedEntry, explainEntry, openLog } from './explain-log.ts';
import { createExplainer } from './explainer.ts';

/** Explains a log file entry by entry, as it is read. Without a profile, it guesses among the built-in ones. */
export async function* decodeLog(path: string, profile?: Profile): AsyncGenerator<ExplainedEntry> {
  const known = await openLog(path, profile);
  const explainer = createExplainer(known.profile);
  for await (const batch of known.log) for (const entry of batch) yield explainEntry(explainer, entry);
}
