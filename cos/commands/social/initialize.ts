// INITIALIZE FOR LOAD and INITIALIZE FOR PURCHASE: social command set, 7.5 and 7.6.

import { accountAt, Held, isAbove, outsideAccount, TransactionType, Width } from '../../account/account.ts';
import { counterAt, gatherTerms, keyOf, Suffix, startTransactionSession } from '../../account/transaction.ts';
import { Apdu, Cla, respond, sends } from '../../apdu.ts';
import { computeMac, gather, Mac } from '../../crypto/mac.ts';
import { drawRandom } from '../../crypto/random.ts';
import { Access, AccountCounter } from '../../layout.ts';
import { Check, fails } from '../../probe.ts';
import { toleratesNoBlock } from '../../security/blocking.ts';
import { hasVersion } from '../../security/keys.ts';
import { denies } from '../../security/rights.ts';
import { type CardState, Transaction } from '../../state.ts';
import { Status } from '../../status.ts';
import { readShort, readWord, writeWord } from '../../words.ts';
import { type Command, Ins } from '../command.ts';

const enum P1 {
  load,
  purchase,
}

const enum Length {
  loadData = 0x0b,
  loadAnswer = 0x10,
  purchaseData = 0x13,
  purchaseAnswer = 0x16,
}

const enum Algorithm {
  des = 1,
  sm4 = 3,
}

const enum Limit {
  counter = 0xffff,
}

function takesParameters(card: CardState): boolean {
  return card.p1 <= P1.purchase && card.p2 === 1;
}

function takesLengths(card: CardState): boolean {
  if (card.p1 === P1.load) return sends(card, Length.loadData, Length.loadAnswer);
  return sends(card, Length.purchaseData, Length.purchaseAnswer);
}

/** Keeps the key index, the amounts and the terminal for the command that follows. */
function hold(card: CardState): void {
  const terminalAt = card.lc - Width.terminal;
  card.transactionData.fill(0);
  card.bytes.copy(card.command, Apdu.data, card.transactionData, Held.keyIndex, terminalAt);
  card.bytes.copy(card.command, Apdu.data + terminalAt, card.transactionData, Held.terminal, Width.terminal);
}

/** Both answers go on with the counter, the key's version, the algorithm and the random number. */
function respondWithSessionInput(card: CardState, type: TransactionType): void {
  respond(card, card.counters, counterAt(card, type), Width.counter);
  respond(card, card.transactionData, Held.keyIndex, 1);
  card.response[card.responseBytes] = card.cipher.blockBytes > 8 ? Algorithm.sm4 : Algorithm.des;
  card.responseBytes++;
  respond(card, card.transactionData, Held.random, Width.random);
}

function startLoad(card: CardState, balanceAt: number): number {
  respond(card, card.counters, balanceAt, Width.amount);
  respondWithSessionInput(card, TransactionType.load);
  if (!startTransactionSession(card, TransactionType.load, Suffix.load)) return Status.memoryFailure;
  card.dataBytes = 0;
  gather(card, card.counters, balanceAt, Width.amount);
  gatherTerms(card, TransactionType.load);
  writeWord(card.response, card.responseBytes, computeMac(card));
  card.responseBytes += Mac.bytes;
  card.transaction = Transaction.load;
  return Status.ok;
}

/** The balance, both totals and the payment year lie in the counters in the order of table 71. */
function startPurchase(card: CardState, balanceAt: number): number {
  respond(card, card.counters, balanceAt, Width.amounts + Width.year);
  respondWithSessionInput(card, TransactionType.purchase);
  card.transaction = Transaction.purchase;
  return Status.ok;
}

function run(card: CardState): number {
  const isLoad = card.p1 === P1.load;
  const type = isLoad ? TransactionType.load : TransactionType.purchase;
  if (outsideAccount(card)) return Status.conditionsNotSatisfied;
  if (denies(card, Access.pin)) return Status.securityNotSatisfied;
  hold(card);
  const held = card.transactionData;
  const balanceAt = accountAt(card, AccountCounter.balance);
  if (fails(card, Check.keyIndex, !hasVersion(card, keyOf(card, type), held[Held.keyIndex])))
    return Status.unknownKeyIndex;
  if (fails(card, Check.counterLeft, readShort(card.counters, counterAt(card, type)) === Limit.counter)) {
    return Status.counterExhausted;
  }
  if (!isLoad && fails(card, Check.funds, isAbove(readWord(held, Held.amounts), readWord(card.counters, balanceAt)))) {
    return Status.insufficientFunds;
  }
  if (!drawRandom(card, held, Held.random, Width.random)) return Status.memoryFailure;
  return isLoad ? startLoad(card, balanceAt) : startPurchase(card, balanceAt);
}

export const INITIALIZE: Command = {
  ins: Ins.initialize,
  cla: Cla.account,
  otherCla: Cla.account,
  takesParameters,
  takesLengths,
  toleratedBlock: toleratesNoBlock,
  run,
};
