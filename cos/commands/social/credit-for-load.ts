// CREDIT FOR LOAD: social command set, 7.1. The data is the host's time and MAC2.

import { accountAt, Held, overflows, TransactionType, Width } from '../../account/account.ts';
import { Time } from '../../account/calendar.ts';
import { conclude, counterAt, gatherTerms, resume, Suffix, useTacKey, verifyTerms } from '../../account/transaction.ts';
import { Apdu, Cla, hasZeroParameters, sends } from '../../apdu.ts';
import { computeMac, gather, Mac } from '../../crypto/mac.ts';
import { AccountCounter } from '../../layout.ts';
import { Check, fails } from '../../probe.ts';
import { toleratesNoBlock } from '../../security/blocking.ts';
import { type CardState, Transaction } from '../../state.ts';
import { Status } from '../../status.ts';
import { readWord, writeWord } from '../../words.ts';
import { type Command, Ins } from '../command.ts';

function takesLengths(card: CardState): boolean {
  return sends(card, Time.bytes + Mac.bytes, Mac.bytes);
}

function run(card: CardState): number {
  let status = resume(card, Transaction.load);
  if (status === Status.ok) status = verifyTerms(card, TransactionType.load, Suffix.load, Apdu.data);
  if (status !== Status.ok) return status;
  const balanceAt = accountAt(card, AccountCounter.balance);
  const balance = readWord(card.counters, balanceAt);
  const amount = readWord(card.transactionData, Held.amounts);
  if (fails(card, Check.noOverflow, overflows(balance, amount))) return Status.conditionsNotSatisfied;
  if (!useTacKey(card)) return Status.memoryFailure;
  writeWord(card.counters, balanceAt, (balance + amount) | 0);
  card.dataBytes = 0;
  gather(card, card.counters, balanceAt, Width.amount);
  gather(card, card.counters, counterAt(card, TransactionType.load), Width.counter);
  gatherTerms(card, TransactionType.load);
  gather(card, card.command, Apdu.data, Time.bytes);
  conclude(card, TransactionType.load, Apdu.data, 0, computeMac(card));
  return Status.ok;
}

export const CREDIT_FOR_LOAD: Command = {
  ins: Ins.creditForLoad,
  cla: Cla.account,
  otherCla: Cla.account,
  takesParameters: hasZeroParameters,
  takesLengths,
  toleratedBlock: toleratesNoBlock,
  run,
};
