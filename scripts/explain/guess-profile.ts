import type { Profile } from '../issuer/profile.ts';
import type { LogEntry } from '../text/log.ts';
import { createExplainer } from './explainer.ts';

export interface Guess {
  readonly profile: Profile;
  /** Whether the log fits this profile better than any of the other command set. */
  readonly founded: boolean;
}

/** The chip maker's and card maker's numbers vary, so only an ATR's count of historical bytes is compared. */
function atrFits(profile: Profile, atr: Uint8Array): boolean {
  return (atr[1] & 0x0f) === profile.historicalBytes.length / 2;
}

function countSurprises(profile: Profile, entries: readonly LogEntry[]): number {
  const explainer = createExplainer(profile);
  let surprises = 0;
  let atrDiffers = false;
  for (const entry of entries) {
    if (entry.kind === 'exchange' && explainer.explain(entry.command, entry.response).surprise) surprises++;
    if (entry.kind !== 'reset') continue;
    explainer.reset();
    if (entry.atr) atrDiffers = !atrFits(profile, entry.atr);
  }
  // Readers make up the ATR of a contactless card, so it only breaks a tie.
  return surprises + (atrDiffers ? 0.5 : 0);
}

/** The profile that the card's answers contradict least, and among equals the first. */
export function guessProfile(candidates: readonly Profile[], entries: readonly LogEntry[]): Guess {
  const scores = candidates.map((profile) => ({ profile, surprises: countSurprises(profile, entries) }));
  const best = scores.reduce((least, score) => (score.surprises < least.surprises ? score : least));
  const rivals = scores.filter(({ profile }) => profile.commandSet !== best.profile.commandSet);
  return { profile: best.profile, founded: rivals.every(({ surprises }) => surprises > best.surprises) };
}
