// Keys, and the session keys (过程密钥) made from them. No key leaves `card.key` and `card.schedule`.
import { Apdu } from '../apdu.ts';
import { loadBlock, storeBlock } from '../crypto/blocks.ts';
import { Head, Key, Layout } from '../layout.ts';
import { fetch } from '../persistence.ts';
import { Check, CryptoStep, fails, traceCrypto, traceKey } from '../probe.ts';
import type { CardState } from '../state.ts';

/** The data of both AUTHENTICATE commands: a cryptogram or a challenge, what is enciphered, and a version. */
export const enum Authentication {
  valueBytes = 8,
  original = 8,
  version = 16,
  shortBytes = 16,
  bytes = 17,
}

export const enum Version {
  first = 1,
}

export function wipeSecrets(card: CardState): void {
  card.key.fill(0);
  card.schedule.fill(0);
  card.block.fill(0);
  card.holdsSecrets = false;
}

/** A key that EXTERNAL AUTHENTICATE can use in the current DF. */
export function findKey(card: CardState, id: number): number {
  const table = card.table;
  const end = table[Head.endKey];
  for (let key = table[Head.firstKey]; key < end; key += Key.words) {
    if (table[key + Key.id] === id && (table[key + Key.df] === Layout.none || table[key + Key.df] === card.df))
      return key;
  }
  return Layout.none;
}

export function hasVersion(card: CardState, key: number, version: number): boolean {
  return version >= Version.first && version <= card.table[key + Key.versions];
}

export function lacksKey(card: CardState, key: number, version: number): boolean {
  return (
    fails(card, Check.keyFound, key === Layout.none) || fails(card, Check.keyVersion, !hasVersion(card, key, version))
  );
}

export function loadKey(card: CardState, key: number, version: number): boolean {
  const lengthBytes = card.table[key + Key.lengthBytes];
  card.holdsSecrets = true;
  if (!fetch(card, card.table[key + Key.address] + (version - 1) * lengthBytes, card.key, 0, lengthBytes)) return false;
  traceKey(card, key, version);
  return true;
}

/** Enciphers 8 bytes under a key, and makes the result the key in use. False if the key cannot be read. */
export function startSession(card: CardState, key: number, version: number, source: Uint8Array, at: number): boolean {
  if (!loadKey(card, key, version)) return false;
  const cipher = card.cipher;
  const block = card.block;
  cipher.expandKey(card.key, card.table[key + Key.lengthBytes], card.schedule);
  loadBlock(card, source, at);
  if (card.table[Head.fillsWithComplement] !== 0) {
    block[2] = ~block[0];
    block[3] = ~block[1];
  }
  cipher.encrypt(card.schedule, block);
  storeBlock(card, card.key, 0, cipher.blockBytes);
  traceCrypto(card, CryptoStep.sessionKey, source, at, Authentication.valueBytes);
  cipher.expandKey(card.key, cipher.blockBytes, card.schedule);
  return true;
}

export function authenticationVersion(card: CardState): number {
  return card.lc === Authentication.bytes ? card.command[Apdu.data + Authentication.version] : Version.first;
}

/** Leaves the 8-byte value for the command's original data in `card.block`. */
export function computeAuthenticationValue(card: CardState): void {
  const block = card.block;
  const at = Apdu.data + Authentication.original;
  loadBlock(card, card.command, at);
  card.cipher.encrypt(card.schedule, block);
  // An 8-byte cipher leaves the second half zero.
  block[0] ^= block[2];
  block[1] ^= block[3];
  traceCrypto(card, CryptoStep.authenticationValue, card.command, at, Authentication.valueBytes);
}
