// The steps that a load and a purchase share.

import { respond } from '../apdu.ts';
import { computeMac, gather, Mac } from '../crypto/mac.ts';
import { appendToCycle } from '../files/records.ts';
import { Account, AccountCounter, Key, Proof } from '../layout.ts';
import { saveCounters } from '../persistence.ts';
import { Check, CryptoStep, fails, traceCrypto } from '../probe.ts';
import { loadKey, startSession, Version } from '../security/keys.ts';
import type { CardState, Transaction } from '../state.ts';
import { Status } from '../status.ts';
import { readShort, readWord, writeShort, writeWord } from '../words.ts';
import { accountAt, accountHas, Held, outsideAccount, TransactionType, Width } from './account.ts';
import { isTime, Time } from './calendar.ts';

export const enum Suffix {
  /** What ends the input of a load's session key. */
  load = 0x8000,
}

function isLoad(type: TransactionType): boolean {
  return type === TransactionType.load;
}

export function counterAt(card: CardState, type: TransactionType): number {
  return accountAt(card, isLoad(type) ? AccountCounter.loads : AccountCounter.purchases);
}

export function proofAt(card: CardState, type: TransactionType): number {
  return accountAt(card, isLoad(type) ? AccountCounter.loadProof : AccountCounter.purchaseProof);
}

export function keyOf(card: CardState, type: TransactionType): number {
  return accountHas(card, isLoad(type) ? Account.loadKey : Account.purchaseKey);
}

/** Why CREDIT or DEBIT cannot follow now (social command set, table 49), or `ok`. */
export function resume(card: CardState, transaction: Transaction): number {
  if (outsideAccount(card)) return Status.conditionsNotSatisfied;
  return fails(card, Check.transactionState, card.transactionBefore !== transaction) ? Status.invalidState : Status.ok;
}

/** The session key comes from the card's random number, the counter and two more bytes. */
export function startTransactionSession(card: CardState, type: TransactionType, suffix: number): boolean {
  card.dataBytes = 0;
  gather(card, card.transactionData, Held.random, Width.random);
  gather(card, card.counters, counterAt(card, type), Width.counter);
  writeShort(card.data, card.dataBytes, suffix);
  return startSession(card, keyOf(card, type), card.transactionData[Held.keyIndex], card.data, 0);
}

function gatherTypeAndTerminal(card: CardState, type: TransactionType): void {
  card.data[card.dataBytes] = type;
  card.dataBytes++;
  gather(card, card.transactionData, Held.terminal, Width.terminal);
}

/** The amount or amounts, the type and the terminal: the middle of most MACs. */
export function gatherTerms(card: CardState, type: TransactionType): void {
  gather(card, card.transactionData, Held.amounts, isLoad(type) ? Width.amount : Width.amounts);
  gatherTypeAndTerminal(card, type);
}

/** Checks the terminal's MAC, which follows the time in the command, and then the time. */
export function verifyTerms(card: CardState, type: TransactionType, suffix: number, timeAt: number): number {
  if (!startTransactionSession(card, type, suffix)) return Status.memoryFailure;
  card.dataBytes = 0;
  gatherTerms(card, type);
  gather(card, card.command, timeAt, Time.bytes);
  if (fails(card, Check.transactionMac, computeMac(card) !== readWord(card.command, timeAt + Time.bytes))) {
    return Status.wrongMac;
  }
  return fails(card, Check.date, !isTime(card.command, timeAt)) ? Status.conditionsNotSatisfied : Status.ok;
}

/** A DES card signs with the two halves of its TAC key XORed, and an SM4 card with all of it. */
export function useTacKey(card: CardState): boolean {
  const key = accountHas(card, Account.tacKey);
  const blockBytes = card.cipher.blockBytes;
  if (!loadKey(card, key, Version.first)) return false;
  for (let at = blockBytes; at < card.table[key + Key.lengthBytes]; at++) card.key[at - blockBytes] ^= card.key[at];
  traceCrypto(card, CryptoStep.tacKey, card.key, 0, 0);
  card.cipher.expandKey(card.key, blockBytes, card.schedule);
  return true;
}

/** Saves the log record, the proof and the counter in one transaction with the amounts that the caller changed. */
export function conclude(card: CardState, type: TransactionType, timeAt: number, mac: number, tac: number): void {
  const counters = card.counters;
  const at = counterAt(card, type);
  const proof = proofAt(card, type);
  const counter = readShort(counters, at);
  card.dataBytes = 0;
  gather(card, counters, at, Width.counter);
  gatherTypeAndTerminal(card, type);
  gather(card, card.command, timeAt, Time.bytes);
  gather(card, card.transactionData, Held.amounts, Width.amounts);
  appendToCycle(card, accountHas(card, Account.log));
  counters[proof + Proof.exists] = 1;
  writeShort(counters, proof + Proof.counter, counter);
  writeWord(counters, proof + Proof.mac, mac);
  writeWord(counters, proof + Proof.tac, tac);
  writeShort(counters, at, counter + 1);
  saveCounters(card, accountHas(card, Account.countersAt), AccountCounter.bytes);
  respond(card, counters, proof + Proof.tac, Mac.bytes);
}
