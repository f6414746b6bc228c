// DEBIT FOR PURCHASE: social command set, 7.2.

import { accountHas, Held, overflows, TransactionType, Width } from '../../account/account.ts';
import { settlementYear, Time } from '../../account/calendar.ts';
import { conclude, gatherTerms, resume, useTacKey, verifyTerms } from '../../account/transaction.ts';
import { Apdu, Cla, respond, sends } from '../../apdu.ts';
import { computeMac, gather, Mac } from '../../crypto/mac.ts';
import { Account, AccountCounter, Proof } from '../../layout.ts';
import { Check, fails } from '../../probe.ts';
import { toleratesNoBlock } from '../../security/blocking.ts';
import { type CardState, Transaction } from '../../state.ts';
import { Status } from '../../status.ts';
import { readShort, readWord, writeShort, writeWord } from '../../words.ts';
import { type Command, Ins } from '../command.ts';

/** The data is the terminal's sequence number, the time and MAC1. */
const enum At {
  sequence = 0,
  sequenceEnd = 2,
  time = 4,
}

function takesParameters(card: CardState): boolean {
  return card.p1 === 1 && card.p2 === 0;
}

function takesLengths(card: CardState): boolean {
  return sends(card, Width.sequence + Time.bytes + Mac.bytes, 2 * Mac.bytes);
}

function sign(card: CardState): number {
  card.dataBytes = 0;
  gatherTerms(card, TransactionType.purchase);
  gather(card, card.command, Apdu.data + At.sequence, Width.sequence + Time.bytes);
  return computeMac(card);
}

function run(card: CardState): number {
  let status = resume(card, Transaction.purchase);
  const suffix = readShort(card.command, Apdu.data + At.sequenceEnd);
  if (status === Status.ok) status = verifyTerms(card, TransactionType.purchase, suffix, Apdu.data + At.time);
  if (status !== Status.ok) return status;
  const counters = card.counters;
  const held = card.transactionData;
  const at = accountHas(card, Account.countersAt);
  const year = settlementYear(card.command, Apdu.data + At.time, readShort(counters, at + AccountCounter.startingDay));
  const isNewYear = year > readShort(counters, at + AccountCounter.year);
  const selfPaid = isNewYear ? 0 : readWord(counters, at + AccountCounter.selfPaid);
  const pooled = isNewYear ? 0 : readWord(counters, at + AccountCounter.pooled);
  const tooMuch = overflows(selfPaid, readWord(held, Held.selfPaid)) || overflows(pooled, readWord(held, Held.pooled));
  if (fails(card, Check.noOverflow, tooMuch)) return Status.conditionsNotSatisfied;

  card.dataBytes = 0;
  gather(card, held, Held.amounts, Width.amounts);
  const mac2 = computeMac(card);
  if (!useTacKey(card)) return Status.memoryFailure;
  const balance = readWord(counters, at + AccountCounter.balance);
  writeWord(counters, at + AccountCounter.balance, (balance - readWord(held, Held.amounts)) | 0);
  writeWord(counters, at + AccountCounter.selfPaid, (selfPaid + readWord(held, Held.selfPaid)) | 0);
  writeWord(counters, at + AccountCounter.pooled, (pooled + readWord(held, Held.pooled)) | 0);
  if (isNewYear) writeShort(counters, at + AccountCounter.year, year);
  conclude(card, TransactionType.purchase, Apdu.data + At.time, mac2, sign(card));
  respond(card, counters, at + AccountCounter.purchaseProof + Proof.mac, Mac.bytes);
  return Status.ok;
}

export const DEBIT_FOR_PURCHASE: Command = {
  ins: Ins.debitForPurchase,
  cla: Cla.account,
  otherCla: Cla.account,
  takesParameters,
  takesLengths,
  toleratedBlock: toleratesNoBlock,
  run,
};
