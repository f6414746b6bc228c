// Records, numbered from 1. In a cyclic file 1 is the newest.
import { Ef, EfCounter, Layout, Shape, Structure } from '../layout.ts';
import { save, saveCounters } from '../persistence.ts';
import { Check, fails } from '../probe.ts';
import type { CardState } from '../state.ts';
import { Status } from '../status.ts';

/** The low three bits of P2. The first four look for the tag in P1, or for any record if that is 00. */
export const enum Mode {
  first,
  last,
  next,
  previous,
  number,
  numberToLast,
  lastToNumber,
  mask = 7,
  sfiShift = 3,
}

export const enum Record {
  none = 0,
  /** In P1: the current record, or any tag. */
  unnamed = 0,
  reserved = 0xff,
  /** Tag and length. */
  headerBytes = 2,
}

export function recordCount(card: CardState, ef: number): number {
  const at = card.table[ef + Ef.countersAt];
  return at === 0 ? card.table[ef + Ef.capacity] : card.counters[at + EfCounter.records];
}

export function hasTags(card: CardState): boolean {
  return card.table[card.ef + Ef.shapes] !== Layout.none;
}

/** The shape of whatever is or will be this record of the current file. */
function shapeOf(card: CardState, record: number): number {
  return card.table[card.ef + Ef.shapes] + (record - 1) * Shape.words;
}

export function recordBytes(card: CardState, record: number): number {
  if (!hasTags(card)) return card.table[card.ef + Ef.lengthBytes];
  const at = shapeOf(card, record) + Shape.offsetBytes;
  return card.table[at + Shape.words] - card.table[at];
}

function slotAddress(card: CardState, ef: number, record: number): number {
  const table = card.table;
  const at = table[ef + Ef.countersAt];
  const slot = at === 0 ? record - 1 : (card.counters[at + EfCounter.newest] + record - 1) % table[ef + Ef.capacity];
  return table[ef + Ef.address] + slot * table[ef + Ef.lengthBytes];
}

export function recordAddress(card: CardState, record: number): number {
  if (!hasTags(card)) return slotAddress(card, card.ef, record);
  return card.table[card.ef + Ef.address] + card.table[shapeOf(card, record) + Shape.offsetBytes];
}

/** The record of the current file that P1 and the mode name, or none. */
export function findRecord(card: CardState, mode: number): number {
  const count = recordCount(card, card.ef);
  if (mode >= Mode.number) return card.p1 > count ? Record.none : card.p1 || card.record;
  if (card.p1 !== Record.unnamed && !hasTags(card)) return Record.none;
  const step = mode === Mode.first || mode === Mode.next ? 1 : -1;
  let record = step > 0 ? 1 : count;
  if (mode >= Mode.next && card.record !== Record.none) record = card.record + step;
  for (; record > 0 && record <= count; record += step) {
    if (card.p1 === Record.unnamed || card.table[shapeOf(card, record) + Shape.tag] === card.p1) return record;
  }
  return Record.none;
}

/** Adds `card.data` to a cyclic file as its record 1. The oldest record makes way. */
export function appendToCycle(card: CardState, ef: number): void {
  const at = card.table[ef + Ef.countersAt];
  const capacity = card.table[ef + Ef.capacity];
  card.counters[at + EfCounter.newest] = (card.counters[at + EfCounter.newest] + capacity - 1) % capacity;
  card.counters[at + EfCounter.records] = Math.min(recordCount(card, ef) + 1, capacity);
  saveCounters(card, at, EfCounter.bytes);
  save(card, slotAddress(card, ef, 1), card.data, 0, card.table[ef + Ef.lengthBytes]);
}

function checkShape(card: CardState, record: number): number {
  const wrongLength = card.dataBytes !== recordBytes(card, record);
  if (!hasTags(card)) return fails(card, Check.recordLength, wrongLength) ? Status.wrongLength : Status.ok;
  const wrongTag = card.data[0] !== card.table[shapeOf(card, record) + Shape.tag];
  const wrong = wrongLength || wrongTag || card.data[1] !== card.dataBytes - Record.headerBytes;
  return fails(card, Check.tagAndLength, wrong) ? Status.wrongTagOrLength : Status.ok;
}

/** Writes `card.data` to the current file, if it has the record's shape. The record after the last is a new one. */
export function putRecord(card: CardState, record: number): number {
  const status = checkShape(card, record);
  if (status !== Status.ok) return status;
  const ef = card.ef;
  const isNew = record > recordCount(card, ef);
  if (isNew && card.table[ef + Ef.structure] === Structure.cyclic) {
    appendToCycle(card, ef);
    return Status.ok;
  }
  if (isNew) {
    card.counters[card.table[ef + Ef.countersAt] + EfCounter.records] = record;
    saveCounters(card, card.table[ef + Ef.countersAt], EfCounter.bytes);
  }
  save(card, recordAddress(card, record), card.data, 0, card.dataBytes);
  return Status.ok;
}
