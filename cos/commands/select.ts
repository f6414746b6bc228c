// SELECT: health command set, 5.3.9; social command set, 6.11.
import { Apdu, Cla, isEmpty, respond } from '../apdu.ts';
import { enterDirectory, findDf, findDfByName, findEf } from '../files/directory.ts';
import { Block, Df, Head, Layout } from '../layout.ts';
import { Check, fails } from '../probe.ts';
import { blockOf, toleratesAnyBlock } from '../security/blocking.ts';
import type { CardState } from '../state.ts';
import { Status } from '../status.ts';
import { readShort } from '../words.ts';
import { type Command, Ins } from './command.ts';

const enum By {
  fid = 0,
  efFid = 2,
  name = 4,
}

const enum Occurrence {
  first = 0,
  next = 2,
}

const enum Length {
  fid = 2,
  leastName = 5,
  mostName = 16,
}

function takesParameters(card: CardState): boolean {
  const known = card.p1 === By.fid || card.p1 === By.efFid || card.p1 === By.name;
  return known && (card.p2 === Occurrence.first || card.p2 === Occurrence.next);
}

function takesLengths(card: CardState): boolean {
  if (card.p1 === By.name) return card.lc >= Length.leastName && card.lc <= Length.mostName;
  if (card.lc === Length.fid) return true;
  // The standards' tables spell the empty form with an Lc of 00 and an Le of 00.
  const spelledOut = card.commandBytes === Apdu.data + 1 && readShort(card.command, Apdu.p3) === 0;
  return card.p1 === By.fid && (isEmpty(card) || spelledOut);
}

function selectDf(card: CardState, df: number): number {
  enterDirectory(card, df);
  const block = blockOf(card);
  if (fails(card, Check.notBlockedForGood, block === Block.forGood)) return Status.blockedForGood;
  respond(card, card.tableBytes, card.table[df + Df.fciAt], card.table[df + Df.fciBytes]);
  return fails(card, Check.notBlockedForNow, block === Block.forNow) ? Status.fileInvalidated : Status.ok;
}

/** Also the end of a search that found no DF. */
function selectEf(card: CardState, ef: number): number {
  const block = blockOf(card);
  if (fails(card, Check.notBlockedForGood, block === Block.forGood)) return Status.blockedForGood;
  if (fails(card, Check.fileFound, ef === Layout.none)) return Status.fileNotFound;
  card.record = 0;
  card.ef = block === Block.none ? ef : Layout.none;
  return fails(card, Check.notBlockedForNow, block === Block.forNow) ? Status.fileInvalidated : Status.ok;
}

function run(card: CardState): number {
  let df = card.table[Head.firstDf];
  let ef: number = Layout.none;
  if (card.p1 === By.name) {
    df = findDfByName(card, card.p2 === Occurrence.next ? card.df + Df.words : df);
    // A walk through the matches must end, even where the last one is blocked for good.
    if (card.p2 === Occurrence.next && fails(card, Check.fileFound, df === Layout.none)) return Status.fileNotFound;
  } else if (card.lc === Length.fid) {
    const fid = readShort(card.command, Apdu.data);
    ef = findEf(card, fid, 0xffff);
    df = ef === Layout.none && card.p1 === By.fid ? findDf(card, fid) : Layout.none;
  }
  return df === Layout.none ? selectEf(card, ef) : selectDf(card, df);
}

export const SELECT: Command = {
  ins: Ins.select,
  cla: Cla.plain,
  otherCla: Cla.plain,
  takesParameters,
  takesLengths,
  toleratedBlock: toleratesAnyBlock,
  run,
};
