// How READ BINARY and UPDATE BINARY name a file and an offset.
import type { CardState } from '../state.ts';
import { Sfi } from './directory.ts';

const enum P1 {
  bySfi = 0x80,
}

/** Health command set, table 5-22: P1 and P2 are an offset in the current file. */
export function namesOffset(card: CardState): boolean {
  return card.p1 < P1.bySfi;
}

/** Social command set, table 29: or P1 is 100 and an SFI, and P2 the offset. */
export function namesOffsetOrSfi(card: CardState): boolean {
  return card.p1 < P1.bySfi + Sfi.reserved;
}

export function binarySfi(card: CardState): number {
  return card.p1 < P1.bySfi ? Sfi.current : card.p1 - P1.bySfi;
}

export function binaryOffset(card: CardState): number {
  return card.p1 < P1.bySfi ? (card.p1 << 8) | card.p2 : card.p2;
}
