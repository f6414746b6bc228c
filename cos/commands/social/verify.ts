// VERIFY: social command set, 6.14.
import { Apdu, Cla, hasZeroParameters, isEmpty } from '../../apdu.ts';
import { Counter, Pin } from '../../layout.ts';
import { Check, fails } from '../../probe.ts';
import { toleratesNoBlock } from '../../security/blocking.ts';
import { acceptPin, comparePin, isPin, pinAvailability } from '../../security/pin.ts';
import type { CardState } from '../../state.ts';
import { Status } from '../../status.ts';
import { type Command, Ins } from '../command.ts';

function takesLengths(card: CardState): boolean {
  return isEmpty(card) || (card.lc >= Pin.leastBytes && card.lc <= Pin.bytes);
}

function run(card: CardState): number {
  let status = pinAvailability(card);
  // 6.14.5: a terminal always learns that no PIN is set, even after wrong guesses have used up the tries.
  if (card.lc === 0 && status !== Status.keyNotFound && card.counters[Counter.pinIsSet] === 0) return Status.ok;
  if (status !== Status.ok) return status;
  if (card.lc === 0 && fails(card, Check.pinNotSet, true)) return Status.triesLeft | card.counters[Counter.pinTries];
  if (fails(card, Check.pinFormat, !isPin(card.command, Apdu.data, card.lc))) return Status.wrongData;
  status = comparePin(card, card.command, Apdu.data, card.lc);
  return status === Status.ok ? acceptPin(card) : status;
}

export const VERIFY: Command = {
  ins: Ins.verify,
  cla: Cla.plain,
  otherCla: Cla.plain,
  takesParameters: hasZeroParameters,
  takesLengths,
  toleratedBlock: toleratesNoBlock,
  run,
};
