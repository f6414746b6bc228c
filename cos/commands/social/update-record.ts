// UPDATE RECORD: social command set, 6.13.

import { Cla } from '../../apdu.ts';
import { openFile, Sfi } from '../../files/directory.ts';
import { findRecord, hasTags, Mode, putRecord, Record, recordCount } from '../../files/records.ts';
import { Ef, Structure } from '../../layout.ts';
import { commitChanges } from '../../persistence.ts';
import { Check, fails } from '../../probe.ts';
import { toleratesNoBlock } from '../../security/blocking.ts';
import { sendsDataToWrite, unwrapUpdate } from '../../security/messaging.ts';
import type { CardState } from '../../state.ts';
import { Status } from '../../status.ts';
import { type Command, Ins } from '../command.ts';

function takesParameters(card: CardState): boolean {
  const sfi = card.p2 >> Mode.sfiShift;
  return card.p1 !== Record.reserved && sfi !== Sfi.reserved && (card.p2 & Mode.mask) <= Mode.number;
}

/** In a linear file, a tag that is not there and the number after the last both mean a new record. */
function append(card: CardState, mode: number, record: number): number {
  const isLinear = card.table[card.ef + Ef.structure] === Structure.linear;
  const namesTag = mode !== Mode.number && card.p1 !== Record.unnamed;
  const namesOther = mode === Mode.number ? card.p1 !== record : namesTag && !hasTags(card);
  if (fails(card, Check.recordFound, !isLinear || namesOther)) return Status.recordNotFound;
  if (fails(card, Check.roomForRecord, record > card.table[card.ef + Ef.capacity])) return Status.fileFull;
  return fails(card, Check.tagAndLength, namesTag && card.data[0] !== card.p1)
    ? Status.wrongTagOrLength
    : putRecord(card, record);
}

function run(card: CardState): number {
  let status = openFile(card, card.p2 >> Mode.sfiShift, false);
  if (status !== Status.ok) return status;
  const structure = card.table[card.ef + Ef.structure];
  if (fails(card, Check.suitsFile, structure === Structure.index)) return Status.conditionsNotSatisfied;
  status = unwrapUpdate(card);
  if (status !== Status.ok) return status;
  const mode = card.p2 & Mode.mask;
  const newRecord = recordCount(card, card.ef) + 1;
  let record = findRecord(card, mode);
  if (structure === Structure.cyclic && mode === Mode.previous) {
    status = putRecord(card, newRecord);
    record = 1;
  } else if (record === Record.none) {
    status = append(card, mode, newRecord);
    record = newRecord;
  } else {
    status = putRecord(card, record);
  }
  if (status !== Status.ok) return status;
  // The pointer may move to a new record only once that is sure to exist.
  if (!commitChanges(card)) return Status.memoryFailure;
  if (mode < Mode.number) card.record = record;
  return Status.ok;
}

export const UPDATE_RECORD: Command = {
  ins: Ins.updateRecord,
  cla: Cla.plain,
  otherCla: Cla.secured,
  takesParameters,
  takesLengths: sendsDataToWrite,
  toleratedBlock: toleratesNoBlock,
  run,
};
