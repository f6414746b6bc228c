// Where a debugger looks in. The board build turns `fails(card, check, x)` into `x` and drops the `trace` calls.
import type { CardState } from './state.ts';

/** Each names what has to hold. */
export const enum Check {
  mounted,
  cardNotBlocked,
  header,
  instruction,
  class,
  parameters,
  length,
  notBlockedForGood,
  notBlockedForNow,
  fileFound,
  currentFile,
  structure,
  suitsFile,
  blockable,
  blockedForNow,
  accessRight,
  secured,
  keyFound,
  keyVersion,
  triesLeft,
  challenge,
  cryptogram,
  mac,
  padding,
  recordFound,
  roomForRecord,
  insideFile,
  tagAndLength,
  recordLength,
  expectedLength,
  readable,
  committed,
  responsePending,
  hasPin,
  pinFormat,
  pin,
  pinNotSet,
  inAccount,
  transactionState,
  keyIndex,
  counterLeft,
  funds,
  transactionMac,
  date,
  noOverflow,
  proofKept,
}

/** The result is in `card.key` for a key, in `card.data` once deciphered, and otherwise starts `card.block`. */
export const enum CryptoStep {
  random,
  sessionKey,
  tacKey,
  authenticationValue,
  mac,
  decipher,
}

export interface Probe {
  check(check: Check, failed: boolean): void;
  /** The key in this row of the directory is now in `card.key`. */
  key(key: number, version: number): void;
  crypto(step: CryptoStep, input: Uint8Array, offsetBytes: number, lengthBytes: number): void;
}

export function fails(card: CardState, check: Check, failed: boolean): boolean {
  if (card.probe !== undefined) card.probe.check(check, failed);
  return failed;
}

export function traceKey(card: CardState, key: number, version: number): void {
  if (card.probe !== undefined) card.probe.key(key, version);
}

export function traceCrypto(card: CardState, step: CryptoStep, input: Uint8Array, at: number, length: number): void {
  if (card.probe !== undefined) card.probe.crypto(step, input, at, length);
}
