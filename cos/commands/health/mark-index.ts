// ERASE RECORD and WRITE RECORD: health command set, 5.4.1 and 5.4.2. They free and take a place in a visit index.

import { Cla } from '../../apdu.ts';
import { openFile, Sfi } from '../../files/directory.ts';
import { Mode, putRecord, Record, recordCount } from '../../files/records.ts';
import { Ef, Structure } from '../../layout.ts';
import { Check, fails } from '../../probe.ts';
import { toleratesNoBlock } from '../../security/blocking.ts';
import { sendsOnlyMac, verifyCountedMac } from '../../security/messaging.ts';
import { denies } from '../../security/rights.ts';
import type { CardState } from '../../state.ts';
import { Status } from '../../status.ts';
import { type Command, Ins } from '../command.ts';

const enum Place {
  inUse = 0x00,
  free = 0xff,
}

function takesParameters(card: CardState): boolean {
  return card.p1 !== Record.unnamed && card.p2 === Mode.number;
}

function mark(card: CardState, ruleColumn: Ef, place: Place): number {
  let status = openFile(card, Sfi.current, false);
  if (status !== Status.ok) return status;
  const isIndex = card.table[card.ef + Ef.structure] === Structure.index;
  if (fails(card, Check.suitsFile, !isIndex)) return Status.conditionsNotSatisfied;
  if (denies(card, card.table[card.ef + ruleColumn])) return Status.securityNotSatisfied;
  status = verifyCountedMac(card);
  if (status !== Status.ok) return status;
  if (fails(card, Check.recordFound, card.p1 > recordCount(card, card.ef))) return Status.recordNotFound;
  card.data[0] = place;
  card.dataBytes = 1;
  return putRecord(card, card.p1);
}

function erase(card: CardState): number {
  return mark(card, Ef.erase, Place.free);
}

function write(card: CardState): number {
  return mark(card, Ef.write, Place.inUse);
}

export const ERASE_RECORD: Command = {
  ins: Ins.eraseRecord,
  cla: Cla.proprietarySecured,
  otherCla: Cla.proprietarySecured,
  takesParameters,
  takesLengths: sendsOnlyMac,
  toleratedBlock: toleratesNoBlock,
  run: erase,
};

export const WRITE_RECORD: Command = {
  ins: Ins.writeRecord,
  cla: Cla.proprietarySecured,
  otherCla: Cla.proprietarySecured,
  takesParameters,
  takesLengths: sendsOnlyMac,
  toleratedBlock: toleratesNoBlock,
  run: write,
};
