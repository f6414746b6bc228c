// GET RESPONSE: social command set, 6.6.

import { Cla, hasZeroParameters, onlyExpects, respond } from '../../apdu.ts';
import { Check, fails } from '../../probe.ts';
import { toleratesNoBlock } from '../../security/blocking.ts';
import type { CardState } from '../../state.ts';
import { Status } from '../../status.ts';
import { type Command, Ins } from '../command.ts';

function run(card: CardState): number {
  const availableBytes = card.pendingBytesBefore;
  if (fails(card, Check.responsePending, availableBytes === 0)) return Status.nothingPending;
  card.transaction = card.transactionBefore;
  card.pendingBytes = availableBytes;
  if (fails(card, Check.expectedLength, card.le > availableBytes)) return Status.wrongLe | availableBytes;
  respond(card, card.pending, 0, card.le);
  card.pendingBytes -= card.le;
  card.bytes.copy(card.pending, card.le, card.pending, 0, card.pendingBytes);
  return card.pendingBytes === 0 ? Status.ok : Status.moreData | card.pendingBytes;
}

export const GET_RESPONSE: Command = {
  ins: Ins.getResponse,
  cla: Cla.plain,
  otherCla: Cla.plain,
  takesParameters: hasZeroParameters,
  takesLengths: onlyExpects,
  toleratedBlock: toleratesNoBlock,
  run,
};
