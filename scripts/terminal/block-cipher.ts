// OpenSSL's ciphers, so that the terminal shares no cryptography with the card.
import { nodeCrypto } from '../../hal/node/crypto.ts';
import type { Profile } from '../issuer/profile.ts';
import { join } from './octets.ts';

type Algorithm = Profile['algorithm'];
export type BlockFunction = (blocks: Uint8Array) => Uint8Array;

export const BLOCK_BYTES: Readonly<Record<Algorithm, number>> = { sm4: 16, des: 8 };
const CIPHER_NAMES: Readonly<Record<Algorithm, string>> = { sm4: 'sm4', des: 'des-ede' };

/** OpenSSL 3 leaves single DES out, but two-key 3DES with equal halves is the same function. */
function wholeKey(key: Uint8Array): Uint8Array {
  return key.length === 8 ? join(key, key) : key;
}

/** ECB keeps no state between whole blocks, so the function may be called any number of times. */
export function encryptor(algorithm: Algorithm, key: Uint8Array): BlockFunction {
  const cipher = nodeCrypto()
    .createCipheriv(`${CIPHER_NAMES[algorithm]}-ecb`, wholeKey(key), null)
    .setAutoPadding(false);
  return (blocks) => new Uint8Array(cipher.update(blocks));
}

export function decryptor(algorithm: Algorithm, key: Uint8Array): BlockFunction {
  const cipher = nodeCrypto()
    .createDecipheriv(`${CIPHER_NAMES[algorithm]}-ecb`, wholeKey(key), null)
    .setAutoPadding(false);
  return (blocks) => new Uint8Array(cipher.update(blocks));
}

/** The last block of CBC with a zero IV. */
export function lastCbcBlock(algorithm: Algorithm, key: Uint8Array, blocks: Uint8Array): Uint8Array {
  const blockBytes = BLOCK_BYTES[algorithm];
  const cipher = nodeCrypto().createCipheriv(
    `${CIPHER_NAMES[algorithm]}-cbc`,
    wholeKey(key),
    new Uint8Array(blockBytes),
  );
  return new Uint8Array(cipher.setAutoPadding(false).update(blocks).subarray(-blockBytes));
}

/** ISO/IEC 9797-1 padding method 2: 80, then zeros up to a whole block. */
export function pad(data: Uint8Array, blockBytes: number): Uint8Array {
  return join(data, 0x80, new Uint8Array(blockBytes - 1 - (data.length % blockBytes)));
}

/** The XOR of all the pieces of this length. */
export function fold(bytes: Uint8Array, lengthBytes: number): Uint8Array {
  const folded = new Uint8Array(lengthBytes);
  for (let index = 0; index < bytes.length; index++) folded[index % lengthBytes] ^= bytes[index];
  return folded;
}
