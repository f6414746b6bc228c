// READ BINARY: health command set, 5.3.7; social command set, 6.9.
import { Apdu, Cla, onlyExpects } from '../apdu.ts';
import { binaryOffset, binarySfi, namesOffset, namesOffsetOrSfi } from '../files/binary.ts';
import { openFile } from '../files/directory.ts';
import { Ef } from '../layout.ts';
import { fetch } from '../persistence.ts';
import { Check, fails } from '../probe.ts';
import { toleratesNoBlock } from '../security/blocking.ts';
import { denies } from '../security/rights.ts';
import type { CardState } from '../state.ts';
import { Status } from '../status.ts';
import { type Command, Ins } from './command.ts';

function run(card: CardState): number {
  const status = openFile(card, binarySfi(card), true);
  if (status !== Status.ok) return status;
  if (denies(card, card.table[card.ef + Ef.read])) return Status.securityNotSatisfied;
  const offsetBytes = binaryOffset(card);
  const leftBytes = card.table[card.ef + Ef.lengthBytes] - offsetBytes;
  if (fails(card, Check.insideFile, leftBytes <= 0)) return Status.outsideFile;
  if (fails(card, Check.expectedLength, card.le > leftBytes && card.le !== Apdu.mostExpected)) {
    return Status.wrongLe | leftBytes;
  }
  card.responseBytes = Math.min(card.le, leftBytes);
  const address = card.table[card.ef + Ef.address] + offsetBytes;
  return fetch(card, address, card.response, 0, card.responseBytes) ? Status.ok : Status.memoryFailure;
}

export const HEALTH_READ_BINARY: Command = {
  ins: Ins.readBinary,
  cla: Cla.plain,
  otherCla: Cla.plain,
  takesParameters: namesOffset,
  takesLengths: onlyExpects,
  toleratedBlock: toleratesNoBlock,
  run,
};

export const SOCIAL_READ_BINARY: Command = {
  ins: Ins.readBinary,
  cla: Cla.plain,
  otherCla: Cla.plain,
  takesParameters: namesOffsetOrSfi,
  takesLengths: onlyExpects,
  toleratedBlock: toleratesNoBlock,
  run,
};
