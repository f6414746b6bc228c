// READ RECORD: health command set, 5.3.8.
import { Apdu, Cla, onlyExpects } from '../../apdu.ts';
import { openFile, Sfi } from '../../files/directory.ts';
import { findRecord, hasTags, Mode, Record, recordAddress, recordBytes } from '../../files/records.ts';
import { Ef } from '../../layout.ts';
import { fetch } from '../../persistence.ts';
import { Check, fails } from '../../probe.ts';
import { toleratesNoBlock } from '../../security/blocking.ts';
import { denies } from '../../security/rights.ts';
import type { CardState } from '../../state.ts';
import { Status } from '../../status.ts';
import { type Command, Ins } from '../command.ts';

function takesParameters(card: CardState): boolean {
  return (
    card.p1 !== Record.unnamed && card.p1 !== Record.reserved && (card.p2 === Mode.number || card.p2 === Mode.first)
  );
}

function run(card: CardState): number {
  const status = openFile(card, Sfi.current, false);
  if (status !== Status.ok) return status;
  if (fails(card, Check.suitsFile, card.p2 === Mode.first && !hasTags(card))) return Status.conditionsNotSatisfied;
  if (denies(card, card.table[card.ef + Ef.read])) return Status.securityNotSatisfied;
  const record = findRecord(card, card.p2);
  if (fails(card, Check.recordFound, record === Record.none)) return Status.recordNotFound;
  const lengthBytes = recordBytes(card, record);
  if (fails(card, Check.expectedLength, card.le !== lengthBytes && card.le !== Apdu.mostExpected)) {
    return Status.wrongLength;
  }
  card.responseBytes = lengthBytes;
  return fetch(card, recordAddress(card, record), card.response, 0, lengthBytes) ? Status.ok : Status.memoryFailure;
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
