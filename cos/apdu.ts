// Short command APDUs (ISO/IEC 7816-4, 5.1), and the answer.
import type { CardState } from './state.ts';

export const enum Apdu {
  cla,
  ins,
  p1,
  p2,
  p3,
  data,
  headerBytes = 4,
  /** What an Le of 00 asks for. */
  mostExpected = 256,
  malformed = -1,
}

export const enum Cla {
  plain = 0x00,
  secured = 0x04,
  proprietary = 0x80,
  proprietarySecured = 0x84,
  account = 0xb0,
}

export function parseCommand(card: CardState): void {
  const command = card.command;
  const p3 = command[Apdu.p3];
  const afterP3 = card.commandBytes - Apdu.data;
  card.p1 = command[Apdu.p1];
  card.p2 = command[Apdu.p2];
  card.lc = 0;
  card.le = 0;
  if (afterP3 === 0) {
    card.le = p3 || Apdu.mostExpected;
  } else if (afterP3 > 0) {
    card.lc = p3 > 0 && (afterP3 === p3 || afterP3 === p3 + 1) ? p3 : Apdu.malformed;
    if (afterP3 === p3 + 1) card.le = command[Apdu.data + p3] || Apdu.mostExpected;
  }
}

export function hasZeroParameters(card: CardState): boolean {
  return card.p1 === 0 && card.p2 === 0;
}

/** An Le and no data. */
export function onlyExpects(card: CardState): boolean {
  return card.lc === 0 && card.le > 0;
}

/** A bare header, or one with an Lc of 00. */
export function isEmpty(card: CardState): boolean {
  return card.lc === 0 && card.le % Apdu.mostExpected === 0;
}

/** A command that sends data works with or without an Le, but not with one too small for its answer. */
export function sends(card: CardState, dataBytes: number, answerBytes: number): boolean {
  return card.lc === dataBytes && (card.le === 0 || card.le >= answerBytes);
}

/** Adds to the answer. */
export function respond(card: CardState, source: Uint8Array, at: number, lengthBytes: number): void {
  card.bytes.copy(source, at, card.response, card.responseBytes, lengthBytes);
  card.responseBytes += lengthBytes;
}
