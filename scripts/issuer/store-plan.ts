// Where each part of a card lies in its store. The plan follows from the profile alone.

import { roundUp } from '../../cos/journal/layout.ts';
import {
  Account,
  AccountCounter,
  Counter,
  Df,
  DfCounter,
  Ef,
  EfCounter,
  Head,
  Key,
  Pin,
  Shape,
} from '../../cos/layout.ts';
import { StoreLimit } from '../../hal/interfaces/store.ts';
import { InputError } from '../../hal/node/errors.ts';
import { atrOf, fciOf } from './answers.ts';
import { AUTHENTICATED_ROLES } from './check-keys.ts';
import type { Directory, ElementaryFile, Profile, Key as ProfileKey } from './profile.ts';

/** What 16-bit addresses reach, in whole blocks. */
export const MOST_STORE_BYTES: number = 0x10000 - StoreLimit.blockBytes;
export const MOST_DIRECTORY_BYTES = 16_384;
export const MOST_COUNTERS_BYTES = 512;

/** Rows count in words from the start of the directory, `countersAt` in bytes from the start of the counters. */
export interface Place {
  row: number;
  /** Of a DF's FCI, a file's contents or a key's first version. */
  address: number;
  countersAt: number;
  /** The row of a tagged file's first shape, or of a DF's account. */
  extraRow: number;
}

export interface StorePlan {
  readonly places: ReadonlyMap<Directory | ElementaryFile | ProfileKey, Place>;
  readonly firstKey: number;
  readonly endKey: number;
  readonly atrAddress: number;
  readonly historicalAddress: number;
  readonly directoryBytes: number;
  readonly countersAddress: number;
  readonly countersBytes: number;
  /** By DF. */
  readonly accountCountersAt: ReadonlyMap<Directory, number>;
  readonly pinAddress: number;
  readonly storeBytes: number;
}

class Cursor {
  constructor(public at: number) {}

  take(length: number): number {
    this.at += length;
    return this.at - length;
  }

  /** Starts a new block rather than straddle two, so that a change rewrites as few as can be. */
  takeInBlock(lengthBytes: number): number {
    if ((this.at % StoreLimit.blockBytes) + lengthBytes > StoreLimit.blockBytes) this.alignToBlock();
    return this.take(lengthBytes);
  }

  alignToBlock(): number {
    this.at = roundUp(this.at, StoreLimit.blockBytes);
    return this.at;
  }
}

/** An STK has an id, but EXTERNAL AUTHENTICATE must not find it. */
export function isAuthenticated({ role, id }: ProfileKey): boolean {
  return id !== undefined && AUTHENTICATED_ROLES.includes(role);
}

export function hasTags({ records }: ElementaryFile): boolean {
  return records[0]?.tag !== undefined;
}

function countsRecords(file: ElementaryFile): boolean {
  return file.structure === 'cyclic' || file.issuedRecords < file.records.length;
}

function checkLimits({ name }: Profile, plan: StorePlan): StorePlan {
  const needs: [what: string, neededBytes: number, mostBytes: number][] = [
    ['directory', plan.directoryBytes, MOST_DIRECTORY_BYTES],
    ['counters', plan.countersBytes, MOST_COUNTERS_BYTES],
    ['files, keys and directory', plan.storeBytes, MOST_STORE_BYTES],
  ];
  for (const [what, neededBytes, mostBytes] of needs) {
    if (neededBytes <= mostBytes) continue;
    throw new InputError(`profile ${name} needs ${neededBytes} bytes for its ${what}; the limit is ${mostBytes}`);
  }
  return plan;
}

export function planStore(profile: Profile): StorePlan {
  const { directories } = profile;
  const files = directories.flatMap((directory) => directory.files);
  const keys = directories.flatMap((directory) => directory.keys);
  const accounts = directories.filter(({ accountLog }) => accountLog !== undefined);
  const places = new Map<Directory | ElementaryFile | ProfileKey, Place>(
    [...directories, ...files, ...keys].map((item) => [item, { row: 0, address: 0, countersAt: 0, extraRow: 0 }]),
  );
  const of = (item: Directory | ElementaryFile | ProfileKey): Place => places.get(item) as Place;

  const rows = new Cursor(Head.words);
  for (const directory of directories) of(directory).row = rows.take(Df.words);
  for (const file of files) of(file).row = rows.take(Ef.words);
  for (const file of files.filter(hasTags)) of(file).extraRow = rows.take((file.records.length + 1) * Shape.words);
  const firstKey = rows.at;
  for (const key of keys.filter(isAuthenticated)) of(key).row = rows.take(Key.words);
  const endKey = rows.at;
  for (const key of keys) of(key).row ||= rows.take(Key.words);
  for (const directory of accounts) of(directory).extraRow = rows.take(Account.words);

  const counters = new Cursor(Counter.bytes);
  const accountCountersAt = new Map(
    accounts.map((directory) => [directory, counters.takeInBlock(AccountCounter.bytes)]),
  );
  for (const directory of directories) of(directory).countersAt = counters.takeInBlock(DfCounter.bytes);
  for (const file of files.filter(countsRecords)) of(file).countersAt = counters.takeInBlock(EfCounter.bytes);
  for (const key of keys.filter(isAuthenticated)) of(key).countersAt = counters.take(1);

  const store = new Cursor(2 * rows.at);
  const historicalBytes = new Uint8Array(profile.historicalBytes.length / 2);
  for (const directory of directories) of(directory).address = store.take(fciOf(directory).length);
  const atrAddress = store.take(atrOf(profile, historicalBytes).length);
  const historicalAddress = store.take(historicalBytes.length);
  const directoryBytes = roundUp(store.at, 2);
  const countersAddress = store.alignToBlock();
  store.take(counters.at);
  store.alignToBlock();
  const pinAddress = store.take(profile.pin ? Pin.bytes : 0);
  for (const key of keys) of(key).address = store.take(key.versions * key.lengthBytes);
  store.alignToBlock();
  for (const file of files) of(file).address = store.takeInBlock(file.sizeBytes);
  return checkLimits(profile, {
    ...{ places, firstKey, endKey, atrAddress, historicalAddress, directoryBytes, countersAddress },
    ...{ countersBytes: counters.at, accountCountersAt, pinAddress, storeBytes: store.alignToBlock() },
  });
}
