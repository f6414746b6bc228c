// UPDATE STARTING DAY and GET STARTING DAY (年度起始日期): social command set, 7.7 and 7.8.

import { accountAt, accountHas, outsideAccount, Width } from '../../account/account.ts';
import { isDay } from '../../account/calendar.ts';
import { Apdu, Cla, respond } from '../../apdu.ts';
import { Account, AccountCounter } from '../../layout.ts';
import { saveCounters } from '../../persistence.ts';
import { Check, fails } from '../../probe.ts';
import { toleratesNoBlock } from '../../security/blocking.ts';
import { denies } from '../../security/rights.ts';
import type { CardState } from '../../state.ts';
import { Status } from '../../status.ts';
import { type Command, Ins } from '../command.ts';

const enum P1 {
  update,
  get,
}

function takesParameters(card: CardState): boolean {
  return card.p1 <= P1.get && card.p2 === 0;
}

function takesLengths(card: CardState): boolean {
  return card.p1 === P1.update ? card.lc === Width.day : card.lc === 0 && card.le === Width.day;
}

function run(card: CardState): number {
  if (outsideAccount(card)) return Status.conditionsNotSatisfied;
  const at = accountAt(card, AccountCounter.startingDay);
  if (card.p1 === P1.get) {
    respond(card, card.counters, at, Width.day);
    return Status.ok;
  }
  if (denies(card, accountHas(card, Account.updateStartingDay))) return Status.securityNotSatisfied;
  if (fails(card, Check.date, !isDay(card.command, Apdu.data, true))) return Status.conditionsNotSatisfied;
  card.bytes.copy(card.command, Apdu.data, card.counters, at, Width.day);
  saveCounters(card, at, Width.day);
  return Status.ok;
}

export const STARTING_DAY: Command = {
  ins: Ins.startingDay,
  cla: Cla.account,
  otherCla: Cla.account,
  takesParameters,
  takesLengths,
  toleratedBlock: toleratesNoBlock,
  run,
};
