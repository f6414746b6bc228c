// The keys that a terminal may have used in place of the right one.

import { regionFactorOf } from '../issuer/file-contents.ts';
import { findField } from '../issuer/lookup.ts';
import type { Key } from '../issuer/profile.ts';
import { encryptor } from '../terminal/block-cipher.ts';
import { cardFactor } from '../terminal/card-factor.ts';
import { type RootKeys, rootKey } from '../terminal/root-keys.ts';
import type { Factors } from '../terminal/sam.ts';
import type { CardMap } from './card-map.ts';
import { fieldBytes, storedRecords } from './files.ts';
import { type Mistake, withComplement } from './mistakes.ts';

/** What a terminal learns from the ATR and the issuer's file. */
export function factorsOf(map: CardMap, contents: Uint8Array, atr: Uint8Array): Factors {
  const { profile } = map;
  const { file, field, record } = findField(profile, profile.regionFactor.field);
  const bytes = storedRecords(map, contents, file)[Math.max(record - 1, 0)];
  return { region: regionFactorOf(profile, fieldBytes(field, bytes)), card: cardFactor(profile, atr) };
}

export interface KeySources {
  readonly map: CardMap;
  readonly contents: Uint8Array;
  readonly factors: Factors;
  readonly rootKeys: RootKeys;
}

function otherKeys({ map, contents }: KeySources, right: Key): Mistake[] {
  return [...map.keys.values()].flatMap((key) =>
    map.keyVersions(contents, key).map((bytes, index) => ({
      text:
        key === right ? `used version ${index + 1} of the key` : `used another key, ${key.name} version ${index + 1}`,
      change: { key: bytes },
    })),
  );
}

export function keyMistakes(sources: KeySources, name: string, version: number): Mistake[] {
  const { map, factors, rootKeys } = sources;
  const key = [...map.keys.values()].find((candidate) => candidate.name === name) as Key;
  const diversify = (parent: Uint8Array, factor: Uint8Array): Uint8Array =>
    encryptor(map.profile.algorithm, parent)(withComplement(factor).subarray(0, parent.length));
  const { region, card } = factors;
  const root = rootKey(key, version, rootKeys);
  const derived = {
    'used the root key, undiversified': root,
    'diversified the key by region, but not by card': diversify(root, region),
    'diversified the key by card, but not by region': diversify(root, card),
    'diversified the key by card first, then by region': diversify(diversify(root, card), region),
    'used the public test key, which this card does not hold': [region, card].reduce(diversify, rootKey(key, version)),
    "used the key file's root key, which this card does not hold": [region, card].reduce(diversify, root),
  };
  const wronglyDerived = Object.entries(derived).map(([text, bytes]) => ({ text, change: { key: bytes } }));
  return [...wronglyDerived, ...otherKeys(sources, key)];
}
