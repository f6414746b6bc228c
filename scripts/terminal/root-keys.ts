import { nodeCrypto } from '../../hal/node/crypto.ts';
import { InputError } from '../../hal/node/errors.ts';
import { fromHex } from '../../hal/node/hex.ts';
import type { Key } from '../issuer/profile.ts';

/**
 * Root keys in hex, by `NAME/VERSION`, or by `NAME` for every version that has no entry of its own.
 * A key that is absent is the public test key.
 */
export type RootKeys = Readonly<Record<string, string>>;

export function rootKey(key: Key, version: number, keys: RootKeys = {}): Uint8Array {
  const entry = [`${key.name}/${version}`, key.name].find((name) => Object.hasOwn(keys, name));
  if (entry === undefined) {
    const digest = nodeCrypto().createHash('sha256').update(`refcos test key ${key.name} ${version}`).digest();
    return Uint8Array.from(digest.subarray(0, key.lengthBytes));
  }
  const hex = keys[entry];
  if (!/^[0-9a-f]*$/i.test(hex) || hex.length !== 2 * key.lengthBytes) {
    throw new InputError(`key ${entry} must have ${2 * key.lengthBytes} hex digits`);
  }
  return fromHex(hex);
}
