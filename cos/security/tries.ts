// Retry counters. A try is spent, for good, before the guess is looked at: up to there a right and a wrong guess
// cause the same writes, so cutting the power gains nothing.
import { commitChanges, setCounter } from '../persistence.ts';
import { Check, fails } from '../probe.ts';
import type { CardState } from '../state.ts';

export function isLocked(card: CardState, triesAt: number): boolean {
  return fails(card, Check.triesLeft, card.counters[triesAt] === 0);
}

export function spendTry(card: CardState, triesAt: number): boolean {
  setCounter(card, triesAt, card.counters[triesAt] - 1);
  return commitChanges(card);
}

/** Commits, with whatever else the command has changed. */
export function restoreTries(card: CardState, triesAt: number, tries: number): boolean {
  setCounter(card, triesAt, tries);
  return commitChanges(card);
}
