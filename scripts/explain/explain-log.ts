import { BUILT_IN_PROFILES, builtInProfile } from '../issuer/built-in-profiles.ts';
import type { Profile } from '../issuer/profile.ts';
import { type LogEntry, readLog } from '../text/log.ts';
import type { Explainer, Explanation } from './explainer.ts';
import { type Guess, guessProfile } from './guess-profile.ts';

export type Log = AsyncIterable<readonly LogEntry[]>;
export type ExplainedEntry = Exclude<LogEntry, { kind: 'exchange' }> | ExplainedExchange;
export type ExplainedExchange = Extract<LogEntry, { kind: 'exchange' }> & { readonly explanation: Explanation };

const MOST_ENTRIES_HELD = 2000;

export function explainEntry(explainer: Explainer, entry: LogEntry): ExplainedEntry {
  if (entry.kind === 'exchange') return { ...entry, explanation: explainer.explain(entry.command, entry.response) };
  if (entry.kind === 'reset') explainer.reset();
  return entry;
}

/** Reads no further than it must to tell the card, and gives the whole log back, since a pipe cannot be read twice. */
async function guessFromLog(log: Log, candidates: readonly Profile[]): Promise<Guess & { readonly log: Log }> {
  const batches = log[Symbol.asyncIterator]();
  let head: LogEntry[] = [];
  let guess = guessProfile(candidates, head);
  while (!guess.founded && head.length < MOST_ENTRIES_HELD) {
    const batch = await batches.next();
    if (batch.done) break;
    head = head.concat(batch.value);
    guess = guessProfile(candidates, head.slice(0, MOST_ENTRIES_HELD));
  }
  async function* again(): Log {
    try {
      yield head.splice(0);
      yield* { [Symbol.asyncIterator]: (): typeof batches => batches };
    } finally {
      await batches.return?.();
    }
  }
  return { ...guess, log: again() };
}

/** Without a profile, it guesses among the built-in ones. */
export async function openLog(path: string, profile?: Profile): Promise<Guess & { readonly log: Log }> {
  if (profile) return { profile, founded: true, log: readLog(path) };
  return guessFromLog(readLog(path), BUILT_IN_PROFILES.map(builtInProfile));
}
