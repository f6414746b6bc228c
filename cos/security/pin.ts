// The PIN (个人密码): 4 to 16 packed digits, or empty where the holder uses none.
import { differsFromBlock, loadBlock } from '../crypto/blocks.ts';
import { Counter, Head, Pin } from '../layout.ts';
import { fetch, save, setCounter } from '../persistence.ts';
import { Check, fails } from '../probe.ts';
import type { CardState } from '../state.ts';
import { Status } from '../status.ts';
import { isLocked, restoreTries, spendTry } from './tries.ts';

const enum Nibble {
  mostDigit = 9,
  fill = 0xf,
}

/** Only the last nibble may be F, and only after five digits or more (social command set, 6.3.1). */
export function isPin(source: Uint8Array, at: number, lengthBytes: number): boolean {
  let wellFormed = lengthBytes === 0 || (lengthBytes >= Pin.leastBytes && lengthBytes <= Pin.bytes);
  for (let index = 0; index < lengthBytes; index++) {
    const low = source[at + index] & 0xf;
    const isFill = low === Nibble.fill && index === lengthBytes - 1 && lengthBytes > Pin.leastBytes;
    if (source[at + index] >> 4 > Nibble.mostDigit || (low > Nibble.mostDigit && !isFill)) wellFormed = false;
  }
  return wellFormed;
}

/** Why the PIN cannot be checked at all, or `ok`. */
export function pinAvailability(card: CardState): number {
  if (fails(card, Check.hasPin, card.table[Head.pinTries] === 0)) return Status.keyNotFound;
  return isLocked(card, Counter.pinTries) ? Status.methodLocked : Status.ok;
}

/** Into `card.key`, in its stored form. */
function padPin(card: CardState, source: Uint8Array, at: number, lengthBytes: number): void {
  card.holdsSecrets = true;
  card.key.fill(Pin.fill);
  card.bytes.copy(source, at, card.key, 0, lengthBytes);
}

/** Spends a try, and compares. After `ok`, `acceptPin` gives the try back. */
export function comparePin(card: CardState, source: Uint8Array, at: number, lengthBytes: number): number {
  card.pinVerified = false;
  padPin(card, source, at, lengthBytes);
  loadBlock(card, card.key, 0);
  if (!fetch(card, card.table[Head.pinAddress], card.key, 0, Pin.bytes)) return Status.memoryFailure;
  if (!spendTry(card, Counter.pinTries)) return Status.memoryFailure;
  return fails(card, Check.pin, differsFromBlock(card, card.key, 0))
    ? Status.triesLeft | card.counters[Counter.pinTries]
    : Status.ok;
}

export function acceptPin(card: CardState): number {
  card.pinVerified = restoreTries(card, Counter.pinTries, card.table[Head.pinTries]);
  return card.pinVerified ? Status.ok : Status.memoryFailure;
}

export function replacePin(card: CardState, source: Uint8Array, at: number, lengthBytes: number): void {
  padPin(card, source, at, lengthBytes);
  save(card, card.table[Head.pinAddress], card.key, 0, Pin.bytes);
  setCounter(card, Counter.pinIsSet, lengthBytes > 0 ? 1 : 0);
}
