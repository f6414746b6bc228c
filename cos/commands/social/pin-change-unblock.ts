// PIN CHANGE/UNBLOCK: social command set, 6.8.

import { Cla } from '../../apdu.ts';
import { Mac } from '../../crypto/mac.ts';
import { Counter, Head } from '../../layout.ts';
import { setCounter } from '../../persistence.ts';
import { Check, fails } from '../../probe.ts';
import { toleratesNoBlock } from '../../security/blocking.ts';
import { decipher, sendsOnlyMac, verifyForCard } from '../../security/messaging.ts';
import { isPin, replacePin } from '../../security/pin.ts';
import type { CardState } from '../../state.ts';
import { Status } from '../../status.ts';
import { type Command, Ins } from '../command.ts';

const enum P2 {
  unblock,
  change,
}

const enum CipherBytes {
  most = 16,
}

function takesParameters(card: CardState): boolean {
  return card.p1 === 0 && card.p2 <= P2.change;
}

function takesLengths(card: CardState): boolean {
  if (card.p2 === P2.unblock) return sendsOnlyMac(card);
  return card.lc === Mac.bytes + card.cipher.blockBytes || card.lc === Mac.bytes + CipherBytes.most;
}

function run(card: CardState): number {
  if (fails(card, Check.hasPin, card.table[Head.pinTries] === 0)) return Status.keyNotFound;
  let status = verifyForCard(card, card.table[Head.unblockPin]);
  if (status === Status.ok && card.p2 === P2.change) status = decipher(card);
  if (status !== Status.ok) return status;
  if (card.p2 === P2.change) {
    if (fails(card, Check.pinFormat, !isPin(card.data, 0, card.dataBytes))) return Status.wrongData;
    replacePin(card, card.data, 0, card.dataBytes);
  }
  setCounter(card, Counter.pinTries, card.table[Head.pinTries]);
  return Status.ok;
}

export const PIN_CHANGE_UNBLOCK: Command = {
  ins: Ins.pinChangeUnblock,
  cla: Cla.proprietarySecured,
  otherCla: Cla.proprietarySecured,
  takesParameters,
  takesLengths,
  toleratedBlock: toleratesNoBlock,
  run,
};
