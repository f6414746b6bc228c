// Secure messaging (安全报文): a MAC over the command, and its data in the clear or enciphered.
import { Apdu, Cla } from '../apdu.ts';
import { computeMac, gather, Mac } from '../crypto/mac.ts';
import { Df, Ef, Head, WriteForm } from '../layout.ts';
import { Check, CryptoStep, fails, traceCrypto } from '../probe.ts';
import type { CardState } from '../state.ts';
import { Status } from '../status.ts';
import { readWord } from '../words.ts';
import { countMac } from './blocking.ts';
import { Authentication, lacksKey, startSession, Version } from './keys.ts';
import { denies } from './rights.ts';

/** Uses up the challenge. Only one of 8 bytes makes a session key. */
export function lacksChallenge(card: CardState): boolean {
  const lengthBytes = card.challengeBytes;
  card.challengeBytes = 0;
  return fails(card, Check.challenge, lengthBytes !== Authentication.valueBytes);
}

export function sendsOnlyMac(card: CardState): boolean {
  return card.lc === Mac.bytes;
}

/** At least one byte to write, and under secure messaging a MAC too. */
export function sendsDataToWrite(card: CardState): boolean {
  return card.lc > (card.command[Apdu.cla] === Cla.secured ? Mac.bytes : 0);
}

/** Checks the MAC that ends the command, under the messaging key of a DF, whose session key then stays in use. */
export function verifyMac(card: CardState, df: number): number {
  const key = card.table[df + Df.messagingKey];
  if (lacksKey(card, key, Version.first)) return Status.keyNotFound;
  if (lacksChallenge(card)) return Status.noChallenge;
  if (!startSession(card, key, Version.first, card.challenge, 0)) return Status.memoryFailure;
  const macAt = Apdu.data + card.lc - Mac.bytes;
  card.dataBytes = 0;
  gather(card, card.command, 0, macAt);
  return fails(card, Check.mac, computeMac(card) !== readWord(card.command, macAt))
    ? Status.wrongSecureMessage
    : Status.ok;
}

/** For commands that concern the whole card: a right, and a MAC under the MF's key. */
export function verifyForCard(card: CardState, rule: number): number {
  return denies(card, rule) ? Status.securityNotSatisfied : verifyMac(card, card.table[Head.firstDf]);
}

/** A length byte, the data, then 80 00.. to a whole block. Data that ends a block may go without. */
function isPadded(card: CardState, cipherBytes: number): boolean {
  const end = 1 + card.data[0];
  if (end >= cipherBytes) return end === cipherBytes;
  const fill = cipherBytes - end - 1;
  return (
    fill < card.cipher.blockBytes && card.data[end] === Mac.padding && card.bytes.isFilled(card.data, end + 1, fill, 0)
  );
}

function decipherBlocks(card: CardState, cipherBytes: number): void {
  const block = card.block;
  const view = card.dataView;
  const blockBytes = card.cipher.blockBytes;
  card.bytes.copy(card.command, Apdu.data, card.data, 0, cipherBytes);
  for (let at = 0; at < cipherBytes; at += blockBytes) {
    for (let done = 0; done < blockBytes; done += 4) block[done >> 2] = view.getInt32(at + done);
    card.cipher.decrypt(card.schedule, block);
    for (let done = 0; done < blockBytes; done += 4) view.setInt32(at + done, block[done >> 2]);
  }
  traceCrypto(card, CryptoStep.decipher, card.command, Apdu.data, cipherBytes);
}

/** ECB under the session key, into `card.data`. Call only once the MAC is known to be right. */
export function decipher(card: CardState): number {
  const cipherBytes = card.lc - Mac.bytes;
  const whole = cipherBytes % card.cipher.blockBytes === 0;
  if (whole) decipherBlocks(card, cipherBytes);
  if (fails(card, Check.padding, !whole || !isPadded(card, cipherBytes))) return Status.wrongSecureMessage;
  card.dataBytes = card.data[0];
  card.bytes.copy(card.data, 1, card.data, 0, card.dataBytes);
  return Status.ok;
}

/** For commands that write to a file, where wrong MACs count against the application. */
export function verifyCountedMac(card: CardState): number {
  const status = verifyMac(card, card.df);
  if (status === Status.ok || status === Status.wrongSecureMessage) countMac(card, status === Status.ok);
  return status;
}

/** Checks the right to update the current file and the form that it demands, and leaves the data in `card.data`. */
export function unwrapUpdate(card: CardState): number {
  const form = card.table[card.ef + Ef.writeForm];
  const secured = card.command[Apdu.cla] === Cla.secured;
  if (denies(card, card.table[card.ef + Ef.write])) return Status.securityNotSatisfied;
  if (fails(card, Check.secured, !secured && form !== WriteForm.plain)) return Status.securityNotSatisfied;
  if (secured) {
    const status = verifyCountedMac(card);
    if (status !== Status.ok) return status;
    if (form === WriteForm.cipherAndMac) return decipher(card);
  }
  card.dataBytes = 0;
  gather(card, card.command, Apdu.data, secured ? card.lc - Mac.bytes : card.lc);
  return Status.ok;
}
