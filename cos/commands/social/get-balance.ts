// GET BALANCE: social command set, 7.3.

import { accountAt, outsideAccount, Width } from '../../account/account.ts';
import { Cla, respond } from '../../apdu.ts';
import { Access, AccountCounter } from '../../layout.ts';
import { toleratesNoBlock } from '../../security/blocking.ts';
import { denies } from '../../security/rights.ts';
import type { CardState } from '../../state.ts';
import { Status } from '../../status.ts';
import { type Command, Ins } from '../command.ts';

const enum P2 {
  balance = 1,
  pooled = 3,
}

function takesParameters(card: CardState): boolean {
  return card.p1 === 0 && card.p2 >= P2.balance && card.p2 <= P2.pooled;
}

function takesLengths(card: CardState): boolean {
  return card.lc === 0 && card.le === (card.p2 === P2.balance ? Width.amount : Width.amount + Width.year);
}

function run(card: CardState): number {
  if (outsideAccount(card)) return Status.conditionsNotSatisfied;
  if (denies(card, Access.pin)) return Status.securityNotSatisfied;
  const amountAt = accountAt(card, AccountCounter.balance) + (card.p2 - P2.balance) * Width.amount;
  respond(card, card.counters, amountAt, Width.amount);
  if (card.p2 !== P2.balance) respond(card, card.counters, accountAt(card, AccountCounter.year), Width.year);
  card.transaction = card.transactionBefore;
  return Status.ok;
}

export const GET_BALANCE: Command = {
  ins: Ins.getBalance,
  cla: Cla.account,
  otherCla: Cla.account,
  takesParameters,
  takesLengths,
  toleratedBlock: toleratesNoBlock,
  run,
};
