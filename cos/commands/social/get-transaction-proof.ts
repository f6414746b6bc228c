// GET TRANSACTION PROOF: social command set, 7.4. It tells a terminal whether a torn transaction went through.

import { outsideAccount, TransactionType, Width } from '../../account/account.ts';
import { proofAt } from '../../account/transaction.ts';
import { Apdu, Cla, respond, sends } from '../../apdu.ts';
import { Mac } from '../../crypto/mac.ts';
import { Proof } from '../../layout.ts';
import { Check, fails } from '../../probe.ts';
import { toleratesNoBlock } from '../../security/blocking.ts';
import type { CardState } from '../../state.ts';
import { Status } from '../../status.ts';
import { readShort } from '../../words.ts';
import { type Command, Ins } from '../command.ts';

function takesParameters(card: CardState): boolean {
  return card.p1 === 0 && (card.p2 === TransactionType.load || card.p2 === TransactionType.purchase);
}

function takesLengths(card: CardState): boolean {
  return sends(card, Width.counter, 2 * Mac.bytes);
}

function run(card: CardState): number {
  if (outsideAccount(card)) return Status.conditionsNotSatisfied;
  const proof = proofAt(card, card.p2);
  const isThatOne = readShort(card.counters, proof + Proof.counter) === readShort(card.command, Apdu.data);
  if (fails(card, Check.proofKept, card.counters[proof + Proof.exists] === 0 || !isThatOne)) return Status.noProof;
  respond(card, card.counters, proof + Proof.mac, 2 * Mac.bytes);
  card.transaction = card.transactionBefore;
  return Status.ok;
}

export const GET_TRANSACTION_PROOF: Command = {
  ins: Ins.getTransactionProof,
  cla: Cla.account,
  otherCla: Cla.account,
  takesParameters,
  takesLengths,
  toleratedBlock: toleratesNoBlock,
  run,
};
