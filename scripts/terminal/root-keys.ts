import { nodeCrypto } from '../../hal/node/crypto.ts';
import { InputError } from '../../hal/node/errors.ts';
import { fromHex } from '../../hal/node/hex.ts';
import type { Key, Profile } from '../issuer/profile.ts';
import { suggestion } from '../text/suggest.ts';

/**
 * Root keys in hex, by `NAME/VERSION`, or by `NAME` for every version that has no entry of its own.
 * A key that is absent is the public test key.
 */
export type RootKeys = Readonly<Record<string, string>>;

/** A mistyped name would otherwise leave the public test key in place, unnoticed. */
export function checkKeyNames({ name, directories }: Profile, keys: RootKeys = {}): void {
  const known = directories
    .flatMap((directory) => directory.keys)
    .flatMap((key) => [key.name, ...Array.from({ length: key.versions }, (_, index) => `${key.name}/${index + 1}`)]);
  const stray = Object.keys(keys).find((entry) => !known.includes(entry));
  if (stray !== undefined) throw new InputError(`profile ${name} has no key "${stray}"${suggestion(stray, known)}`);
}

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
