// UPDATE BINARY: health command set, 5.3.10; social command set, 6.12.

import { Cla } from '../apdu.ts';
import { binaryOffset, binarySfi, namesOffset, namesOffsetOrSfi } from '../files/binary.ts';
import { openFile } from '../files/directory.ts';
import { Ef } from '../layout.ts';
import { save } from '../persistence.ts';
import { Check, fails } from '../probe.ts';
import { toleratesNoBlock } from '../security/blocking.ts';
import { sendsDataToWrite, unwrapUpdate } from '../security/messaging.ts';
import type { CardState } from '../state.ts';
import { Status } from '../status.ts';
import { type Command, Ins } from './command.ts';

function run(card: CardState): number {
  let status = openFile(card, binarySfi(card), true);
  if (status === Status.ok) status = unwrapUpdate(card);
  if (status !== Status.ok) return status;
  const offsetBytes = binaryOffset(card);
  const endBytes = offsetBytes + card.dataBytes;
  if (fails(card, Check.insideFile, endBytes > card.table[card.ef + Ef.lengthBytes])) return Status.outsideFile;
  if (fails(card, Check.length, card.dataBytes === 0)) return Status.wrongLength;
  save(card, card.table[card.ef + Ef.address] + offsetBytes, card.data, 0, card.dataBytes);
  return Status.ok;
}

export const HEALTH_UPDATE_BINARY: Command = {
  ins: Ins.updateBinary,
  cla: Cla.plain,
  otherCla: Cla.secured,
  takesParameters: namesOffset,
  takesLengths: sendsDataToWrite,
  toleratedBlock: toleratesNoBlock,
  run,
};

export const SOCIAL_UPDATE_BINARY: Command = {
  ins: Ins.updateBinary,
  cla: Cla.plain,
  otherCla: Cla.secured,
  takesParameters: namesOffsetOrSfi,
  takesLengths: sendsDataToWrite,
  toleratedBlock: toleratesNoBlock,
  run,
};
