// The judge: which states a cut may leave, and whether what the card shows is one of them.
import { differences, Fact, type Facts, withChanges } from './facts.ts';
import type { Trial } from './session.ts';

/** `blank` is a card that is plainly not personalised, which only a cut personalisation may leave. */
export type Outcome = 'before' | 'spent' | 'blank' | 'after';

export interface Allowed {
  readonly outcome: Outcome;
  readonly facts: Facts;
}

export type Verdict = Allowed | { readonly violation: string };

const MOST_FACTS_NAMED = 3;
const MOST_CHARACTERS_SHOWN = 16;
export const STATE_NAMES: Readonly<Record<Outcome, string>> = {
  before: 'the state before',
  spent: 'the spent try',
  blank: 'a blank card',
  after: 'the state after',
};

/** The states that a cut inside the command may leave. Once it has been answered, only the last. */
export function allowedStates(before: Facts, trial: Pick<Trial, 'changes' | 'spent'>): Allowed[] {
  const spent: Allowed[] = trial.spent ? [{ outcome: 'spent', facts: withChanges(before, trial.spent) }] : [];
  return [
    { outcome: 'before', facts: before },
    ...spent,
    { outcome: 'after', facts: withChanges(before, trial.changes) },
  ];
}

/** The PINs to try on a card that is in one of these states. */
export function pinsOf(allowed: readonly Allowed[]): string[] {
  return allowed.map(({ facts }) => facts.get(Fact.pin) ?? '').filter((pin) => /^\d+$/.test(pin));
}

/** Long values are hex, and are shown from the first byte that differs. */
function describe(fact: string, seen: string, expected = 'unreadable'): string {
  if (Math.max(seen.length, expected.length) <= MOST_CHARACTERS_SHOWN) {
    return `${fact} is ${seen || 'empty'}, not ${expected || 'empty'}`;
  }
  let start = 0;
  while (seen.slice(start, start + 2) === expected.slice(start, start + 2)) start += 2;
  const part = (value: string): string => value.slice(start, start + MOST_CHARACTERS_SHOWN);
  return `${fact} has ${part(seen)} at +${start / 2}, not ${part(expected)}`;
}

export function judge(seen: Facts, allowed: readonly Allowed[]): Verdict {
  const compared = allowed.map((state) => ({ state, wrong: differences(seen, state.facts) }));
  const { state, wrong } = compared.reduce((best, next) => (next.wrong.length < best.wrong.length ? next : best));
  if (wrong.length === 0) return state;
  const named = wrong
    .slice(0, MOST_FACTS_NAMED)
    .map((fact) => describe(fact, seen.get(fact) ?? '', state.facts.get(fact)));
  const more = wrong.length > named.length ? `; and ${wrong.length - named.length} more` : '';
  const against = allowed.length > 1 ? `neither before nor after; against ${STATE_NAMES[state.outcome]}, ` : '';
  return { violation: against + named.join('; ') + more };
}
