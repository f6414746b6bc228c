// READ RECORD: social command set, 6.10.

import { Cla, onlyExpects } from '../../apdu.ts';
import { openFile, Sfi } from '../../files/directory.ts';
import { findRecord, Mode, Record, recordAddress, recordBytes, recordCount } from '../../files/records.ts';
import { Ef } from '../../layout.ts';
import { fetch } from '../../persistence.ts';
import { Check, fails } from '../../probe.ts';
import { toleratesNoBlock } from '../../security/blocking.ts';
import { denies } from '../../security/rights.ts';
import type { CardState } from '../../state.ts';
import { Status } from '../../status.ts';
import { type Command, Ins } from '../command.ts';

const enum Limit {
  responseBytes = 255,
}

function takesParameters(card: CardState): boolean {
  const sfi = card.p2 >> Mode.sfiShift;
  return card.p1 !== Record.reserved && sfi !== Sfi.reserved && (card.p2 & Mode.mask) <= Mode.lastToNumber;
}

/** Reads the records between two numbers, up or down, for as long as whole ones fit. */
function readRecords(card: CardState, from: number, to: number): boolean {
  const step = from <= to ? 1 : -1;
  for (let record = from; record !== to + step; record += step) {
    const lengthBytes = recordBytes(card, record);
    if (card.responseBytes + lengthBytes > Limit.responseBytes) return true;
    if (!fetch(card, recordAddress(card, record), card.response, card.responseBytes, lengthBytes)) return false;
    card.responseBytes += lengthBytes;
  }
  return true;
}

function run(card: CardState): number {
  const status = openFile(card, card.p2 >> Mode.sfiShift, false);
  if (status !== Status.ok) return status;
  if (denies(card, card.table[card.ef + Ef.read])) return Status.securityNotSatisfied;
  const mode = card.p2 & Mode.mask;
  const record = findRecord(card, mode);
  if (fails(card, Check.recordFound, record === Record.none)) return Status.recordNotFound;
  const last = mode > Mode.number ? recordCount(card, card.ef) : record;
  const from = mode === Mode.lastToNumber ? last : record;
  if (!readRecords(card, from, mode === Mode.numberToLast ? last : record)) return Status.memoryFailure;
  const availableBytes = card.responseBytes;
  // The pointer stays where it is, so that the terminal can repeat the command with the right Le.
  card.responseBytes = 0;
  if (fails(card, Check.expectedLength, card.le > availableBytes)) return Status.wrongLe | availableBytes;
  card.responseBytes = card.le;
  if (mode < Mode.number) card.record = record;
  return Status.ok;
}

export const READ_RECORD: Command = {
  ins: Ins.readRecord,
  cla: Cla.plain,
  otherCla: Cla.plain,
  takesParameters,
  takesLengths: onlyExpects,
  toleratedBlock: toleratesNoBlock,
  run,
};
