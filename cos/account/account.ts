// What the commands of the medical account (医疗保险个人帐户) share. Amounts are unsigned 32-bit words, in fen.
import { Account, type AccountCounter, Df, Layout } from '../layout.ts';
import { Check, fails } from '../probe.ts';
import type { CardState } from '../state.ts';

export const enum TransactionType {
  load = 0x31,
  purchase = 0x32,
}

/** Offsets in `card.transactionData`. A load has one amount, and the other two are zero. */
export const enum Held {
  keyIndex = 0,
  amounts = 1,
  selfPaid = 5,
  pooled = 9,
  terminal = 13,
  random = 19,
}

export const enum Width {
  counter = 2,
  year = 2,
  day = 2,
  amount = 4,
  random = 4,
  sequence = 4,
  terminal = 6,
  amounts = 12,
}

const enum Word {
  signBit = 1 << 31,
}

export function isAbove(left: number, right: number): boolean {
  return (left ^ Word.signBit) > (right ^ Word.signBit);
}

export function overflows(left: number, right: number): boolean {
  return isAbove(right, ~left);
}

export function outsideAccount(card: CardState): boolean {
  return fails(card, Check.inAccount, card.table[card.df + Df.account] === Layout.none);
}

/** A column of the current DF's account. */
export function accountHas(card: CardState, column: Account): number {
  return card.table[card.table[card.df + Df.account] + column];
}

/** The offset in `card.counters` of one of the account's own. */
export function accountAt(card: CardState, counter: AccountCounter): number {
  return accountHas(card, Account.countersAt) + counter;
}
