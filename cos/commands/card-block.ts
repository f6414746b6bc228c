// CARD BLOCK: health command set, 5.3.3; social command set, 6.2.

import { Cla, hasZeroParameters } from '../apdu.ts';
import { Counter, Head } from '../layout.ts';
import { setCounter } from '../persistence.ts';
import { toleratesAnyBlock } from '../security/blocking.ts';
import { sendsOnlyMac, verifyForCard } from '../security/messaging.ts';
import type { CardState } from '../state.ts';
import { Status } from '../status.ts';
import { type Command, Ins } from './command.ts';

function run(card: CardState): number {
  const status = verifyForCard(card, card.table[Head.blockCard]);
  if (status === Status.ok) setCounter(card, Counter.cardBlocked, 1);
  return status;
}

export const CARD_BLOCK: Command = {
  ins: Ins.cardBlock,
  cla: Cla.proprietarySecured,
  otherCla: Cla.proprietarySecured,
  takesParameters: hasZeroParameters,
  takesLengths: sendsOnlyMac,
  toleratedBlock: toleratesAnyBlock,
  run,
};
