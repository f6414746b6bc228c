// The block state of the current application.
import { Block, Df, DfCounter } from '../layout.ts';
import { saveCounters, setCounter } from '../persistence.ts';
import type { CardState } from '../state.ts';

export function blockOf(card: CardState): Block {
  return card.counters[card.table[card.df + Df.countersAt] + DfCounter.block];
}

/** Unblocking also clears the count of wrong MACs. */
export function setBlock(card: CardState, block: Block): void {
  const at = card.table[card.df + Df.countersAt];
  card.counters[at + DfCounter.block] = block;
  if (block === Block.none) card.counters[at + DfCounter.wrongMacs] = 0;
  saveCounters(card, at, DfCounter.bytes);
}

/** Counted after the comparison, unlike a try, so that cuts during good writes never block an application. */
export function countMac(card: CardState, right: boolean): void {
  const limit = card.table[card.df + Df.macLimit];
  const at = card.table[card.df + Df.countersAt] + DfCounter.wrongMacs;
  const count = right ? 0 : card.counters[at] + 1;
  if (limit === 0 || count === card.counters[at]) return;
  setCounter(card, at, count);
  if (count >= limit) setBlock(card, Block.forNow);
}

export function toleratesNoBlock(): Block {
  return Block.none;
}

export function toleratesBlockForNow(): Block {
  return Block.forNow;
}

export function toleratesAnyBlock(): Block {
  return Block.forGood;
}
