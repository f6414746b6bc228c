// CHANGE PIN: social command set, 6.3. The data is the old PIN, FF and the new one; either may be empty.
import { Apdu, Cla } from '../../apdu.ts';
import { Check, fails } from '../../probe.ts';
import { toleratesNoBlock } from '../../security/blocking.ts';
import { acceptPin, comparePin, isPin, pinAvailability, replacePin } from '../../security/pin.ts';
import type { CardState } from '../../state.ts';
import { Status } from '../../status.ts';
import { type Command, Ins } from '../command.ts';

const enum Change {
  separator = 0xff,
  leastBytes = 0x03,
  mostBytes = 0x11,
}

function takesParameters(card: CardState): boolean {
  return card.p1 === 1 && card.p2 === 0;
}

function takesLengths(card: CardState): boolean {
  return card.lc >= Change.leastBytes && card.lc <= Change.mostBytes;
}

function run(card: CardState): number {
  const command = card.command;
  let status = pinAvailability(card);
  if (status !== Status.ok) return status;
  let oldBytes = 0;
  while (oldBytes < card.lc && command[Apdu.data + oldBytes] !== Change.separator) oldBytes++;
  const newAt = Apdu.data + oldBytes + 1;
  const newBytes = card.lc - oldBytes - 1;
  const wellFormed = newBytes >= 0 && isPin(command, Apdu.data, oldBytes) && isPin(command, newAt, newBytes);
  if (fails(card, Check.pinFormat, !wellFormed)) return Status.wrongData;
  status = comparePin(card, command, Apdu.data, oldBytes);
  if (status !== Status.ok) return status;
  replacePin(card, command, newAt, newBytes);
  return acceptPin(card);
}

export const CHANGE_PIN: Command = {
  ins: Ins.changePin,
  cla: Cla.proprietary,
  otherCla: Cla.proprietary,
  takesParameters,
  takesLengths,
  toleratedBlock: toleratesNoBlock,
  run,
};
