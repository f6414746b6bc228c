// Finding files, and making them current.
import { Apdu } from '../apdu.ts';
import { Df, Ef, Fci, Head, Layout, Structure } from '../layout.ts';
import { Check, fails } from '../probe.ts';
import type { CardState } from '../state.ts';
import { Status } from '../status.ts';

export const enum Sfi {
  current = 0,
  reserved = 31,
}

/** The firewall: no right and no challenge outlives the DF where it was gained. */
export function enterDirectory(card: CardState, df: number): void {
  if (df !== card.df) {
    card.rights = 0;
    card.challengeBytes = 0;
  }
  card.df = df;
  card.ef = Layout.none;
  card.record = 0;
}

/** An EF of the current DF whose FID agrees in the bits of the mask. */
export function findEf(card: CardState, fid: number, mask: number): number {
  const table = card.table;
  const end = table[card.df + Df.endEf];
  for (let ef = table[card.df + Df.firstEf]; ef < end; ef += Ef.words)
    if ((table[ef + Ef.fid] & mask) === fid) return ef;
  return Layout.none;
}

/** The MF, the current DF, its children, its parent and its parent's DFs are within reach. */
export function findDf(card: CardState, fid: number): number {
  const table = card.table;
  const mf = table[Head.firstDf];
  const parent = table[card.df + Df.parent];
  let found: number = Layout.none;
  for (let df = mf; df < table[Head.endDf]; df += Df.words) {
    if (table[df + Df.fid] === fid) {
      if (df === mf || table[df + Df.parent] === card.df) return df;
      if (df === parent || table[df + Df.parent] === parent) found = df;
    }
  }
  return found;
}

/** The first DF from this row on whose name starts with the command's data. */
export function findDfByName(card: CardState, from: number): number {
  const table = card.table;
  for (let df = from; df < table[Head.endDf]; df += Df.words) {
    const fci = table[df + Df.fciAt];
    const longEnough = card.tableBytes[fci + Fci.nameLength] >= card.lc;
    if (longEnough && card.bytes.equal(card.tableBytes, fci + Fci.name, card.command, Apdu.data, card.lc)) return df;
  }
  return Layout.none;
}

/** Checks the file that a command works on. An SFI, which is the low byte of a FID, makes its file current. */
export function openFile(card: CardState, sfi: number, binary: boolean): number {
  if (sfi !== Sfi.current) {
    const ef = findEf(card, sfi, 0xff);
    if (fails(card, Check.fileFound, ef === Layout.none)) return Status.fileNotFound;
    if (ef !== card.ef) card.record = 0;
    card.ef = ef;
  }
  if (fails(card, Check.currentFile, card.ef === Layout.none)) return Status.noCurrentFile;
  const isBinary = card.table[card.ef + Ef.structure] === Structure.binary;
  return fails(card, Check.structure, isBinary !== binary) ? Status.wrongStructure : Status.ok;
}
