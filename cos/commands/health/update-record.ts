// UPDATE RECORD: health command set, 5.3.11.

import { Cla } from '../../apdu.ts';
import { openFile, Sfi } from '../../files/directory.ts';
import { Mode, putRecord, Record, recordCount } from '../../files/records.ts';
import { Ef, Structure } from '../../layout.ts';
import { Check, fails } from '../../probe.ts';
import { toleratesNoBlock } from '../../security/blocking.ts';
import { sendsDataToWrite, unwrapUpdate } from '../../security/messaging.ts';
import type { CardState } from '../../state.ts';
import { Status } from '../../status.ts';
import { type Command, Ins } from '../command.ts';

/** An append takes P1 00: 6.4.4.11 of the test standard wins over table 5-39. */
function takesParameters(card: CardState): boolean {
  if (card.p2 === Mode.previous) return card.p1 === Record.unnamed;
  return card.p2 === Mode.number && card.p1 !== Record.unnamed && card.p1 !== Record.reserved;
}

function run(card: CardState): number {
  let status = openFile(card, Sfi.current, false);
  if (status !== Status.ok) return status;
  const appends = card.p2 === Mode.previous;
  const suits = card.table[card.ef + Ef.structure] === (appends ? Structure.cyclic : Structure.linear);
  if (fails(card, Check.suitsFile, !suits)) return Status.conditionsNotSatisfied;
  status = unwrapUpdate(card);
  if (status !== Status.ok) return status;
  const newRecord = recordCount(card, card.ef) + 1;
  if (appends) return putRecord(card, newRecord);
  const mostRecord = Math.min(newRecord, card.table[card.ef + Ef.capacity]);
  return fails(card, Check.recordFound, card.p1 > mostRecord) ? Status.recordNotFound : putRecord(card, card.p1);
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
