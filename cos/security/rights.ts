import { Access, Counter } from '../layout.ts';
import { Check, fails } from '../probe.ts';
import type { CardState } from '../state.ts';

/** P2 of EXTERNAL AUTHENTICATE. */
export const enum KeyId {
  local = 0x80,
  reservedBits = 0x70,
  number = 0x0f,
}

/** Bits 0 to 15 stand for the global keys, and 16 to 31 for those of the current DF. */
export function rightOf(keyId: number): number {
  return 1 << ((keyId & KeyId.number) | ((keyId & KeyId.local) >> 3));
}

function isMet(card: CardState, rule: number): boolean {
  const kind = rule & 0xff00;
  if (kind <= Access.free) return kind === Access.free;
  const key = (card.rights & rightOf(rule)) !== 0;
  if (kind === Access.key) return key;
  const pin = card.pinVerified || card.counters[Counter.pinIsSet] === 0;
  if (kind === Access.pin) return pin;
  return kind === Access.pinOrKey ? pin || key : pin && key;
}

export function denies(card: CardState, rule: number): boolean {
  return fails(card, Check.accessRight, !isMet(card, rule));
}
