// The card's dealings with its store. What a command changes gathers in one transaction.
import { Mount } from '../hal/interfaces/store.ts';
import { Head, Layout } from './layout.ts';
import { Check, fails } from './probe.ts';
import type { CardState } from './state.ts';

function loadCounters(card: CardState): boolean {
  return card.store.read(card.table[Head.countersAddress], card.counters, 0, card.table[Head.countersBytes]);
}

/** Mounts the store, and copies the directory and the counters into RAM. */
export function load(card: CardState): Mount {
  const table = card.table;
  const mount = card.store.mount();
  if (mount !== Mount.ready) return mount;
  if (!card.store.read(0, card.tableBytes, 0, 2 * Head.words)) return Mount.damaged;
  if (table[Head.version] !== Layout.version) return Mount.newerFormat;
  const fits =
    table[Head.directoryBytes] <= card.tableBytes.length && table[Head.countersBytes] <= card.counters.length;
  const suits = table[Head.commandSet] === card.commands.set && table[Head.cipherBlockBytes] === card.cipher.blockBytes;
  if (!fits || !suits) return Mount.wrongGeometry;
  const whole = card.store.read(0, card.tableBytes, 0, table[Head.directoryBytes]) && loadCounters(card);
  return whole ? Mount.ready : Mount.damaged;
}

export function fetch(card: CardState, address: number, target: Uint8Array, at: number, lengthBytes: number): boolean {
  return !fails(card, Check.readable, !card.store.read(address, target, at, lengthBytes));
}

export function save(card: CardState, address: number, source: Uint8Array, at: number, lengthBytes: number): void {
  card.store.write(address, source, at, lengthBytes);
  card.changed = true;
}

/** Call after changing this part of `card.counters`. */
export function saveCounters(card: CardState, at: number, lengthBytes: number): void {
  save(card, card.table[Head.countersAddress] + at, card.counters, at, lengthBytes);
}

export function setCounter(card: CardState, at: number, value: number): void {
  card.counters[at] = value;
  saveCounters(card, at, 1);
}

/** On failure, RAM goes back to what the store holds. */
export function commitChanges(card: CardState): boolean {
  card.changed = false;
  if (!fails(card, Check.committed, !card.store.commit())) return true;
  if (!loadCounters(card)) card.mount = Mount.damaged;
  return false;
}
