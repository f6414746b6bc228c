// The card's state by name, and the difference between two moments.

import { AccountCounter, Counter, DfCounter, Pin } from '../../cos/layout.ts';
import { Mount } from '../../hal/interfaces/store.ts';
import { toHex } from '../../hal/node/hex.ts';
import { yuan } from '../explain/field-values.ts';
import { fromBigEndian, join, sameBytes } from '../terminal/octets.ts';
import { counted } from '../text/count.ts';
import type { CardMap } from './card-map.ts';
import { heldRights, TRANSACTIONS } from './checks.ts';
import { decodeRecords, storedCounters, storedRecords } from './files.ts';
import type { Machine } from './machine.ts';

export type NamedState = Record<string, string>;

export interface View {
  readonly state: NamedState;
  /** The store as a power-on would find it. */
  readonly contents: Uint8Array;
}

export interface Change {
  readonly name: string;
  readonly before: string;
  readonly after: string;
}

const BLOCKS = ['no', 'for now', 'for good'];

function sessionState({ card, map }: Machine): NamedState {
  const state: NamedState = {
    DF: map.directories.get(card.df)?.name ?? 'none',
    EF: map.files.get(card.ef)?.path ?? 'none',
    rights: heldRights(card, map).join(', ') || 'none',
    challenge: toHex(card.challenge.subarray(0, card.challengeBytes)) || 'none',
  };
  if (map.profile.commandSet === 'social') {
    state['record pointer'] = card.record === 0 ? 'none' : String(card.record);
    state.transaction = TRANSACTIONS[card.transaction];
  }
  if (map.profile.pin) state['PIN verified'] = card.pinVerified ? 'yes' : 'no';
  if (map.profile.protocol === 't0') state['answer waiting'] = counted(card.pendingBytes, 'byte');
  return state;
}

function accountState(counters: Uint8Array): NamedState {
  const part = (at: AccountCounter, lengthBytes: number): Uint8Array => counters.subarray(at, at + lengthBytes);
  return {
    balance: yuan(fromBigEndian(part(AccountCounter.balance, 4))),
    'self-paid total': yuan(fromBigEndian(part(AccountCounter.selfPaid, 4))),
    'pooled total': yuan(fromBigEndian(part(AccountCounter.pooled, 4))),
    'payment year': toHex(part(AccountCounter.year, 2)),
    'starting day': toHex(part(AccountCounter.startingDay, 2)).replace(/^../, '$&-'),
    'load counter': String(fromBigEndian(part(AccountCounter.loads, 2))),
    'purchase counter': String(fromBigEndian(part(AccountCounter.purchases, 2))),
  };
}

function lastingState(map: CardMap, counters: Uint8Array): NamedState {
  const { plan, profile } = map;
  const state: NamedState = { 'card blocked': counters[Counter.cardBlocked] ? 'yes' : 'no' };
  for (const directory of profile.directories.filter(({ application }) => application)) {
    const { name } = directory;
    const at = map.placeOf(directory).countersAt;
    state[`${name} blocked`] = BLOCKS[counters[at + DfCounter.block]] ?? 'damaged';
    if (profile.commandSet === 'health') state[`${name} wrong MACs`] = String(counters[at + DfCounter.wrongMacs]);
  }
  for (const at of plan.accountCountersAt.values()) Object.assign(state, accountState(counters.subarray(at)));
  if (profile.pin) {
    state['PIN set'] = counters[Counter.pinIsSet] ? 'yes' : 'no';
    state['PIN tries'] = String(counters[Counter.pinTries]);
  }
  for (const key of map.countedKeys()) state[`${key.name} tries`] = String(counters[map.placeOf(key).countersAt]);
  return state;
}

/** A running card shows the counters in its RAM, which lead the store's until the commit. */
export function takeView(machine: Machine): View {
  const { card, map, running } = machine;
  const survey = machine.survey();
  const { contents } = survey;
  const alive = running && card.mount === Mount.ready;
  const state = {
    running: running ? 'yes' : 'no',
    ...(alive && sessionState(machine)),
    ...(survey.mount === Mount.ready && lastingState(map, alive ? card.counters : storedCounters(map, contents))),
    journal: survey.describeLog(),
  };
  return { state, contents };
}

export function storedPin({ plan }: CardMap, contents: Uint8Array): string {
  return toHex(contents.subarray(plan.pinAddress, plan.pinAddress + Pin.bytes)).replace(/F+$/, '');
}

function differences(before: NamedState, after: NamedState, names: Iterable<string>): Change[] {
  const changes = [...names].map((name) => ({ name, before: before[name] ?? '', after: after[name] ?? '' }));
  return changes.filter((change) => change.before !== change.after);
}

function fileChanges(map: CardMap, before: Uint8Array, after: Uint8Array): Change[] {
  return [...map.files.values()].flatMap((file) => {
    const versions = [before, after].map((contents) => storedRecords(map, contents, file));
    if (sameBytes(join(...versions[0]), join(...versions[1]))) return [];
    const [old, now] = versions.map((records) =>
      Object.fromEntries(decodeRecords(file, records).map(({ name, value }) => [`${file.path}/${name}`, value])),
    );
    const changes = differences(old, now, Object.keys({ ...old, ...now }));
    // A binary file's first write turns all its untouched digits from empty to zeros, which is no news.
    const isFirstWrite = file.structure === 'binary' && versions.some(([bytes]) => bytes.every((byte) => byte === 0));
    return isFirstWrite ? changes.filter((change) => /[^0]/.test(change.before + change.after)) : changes;
  });
}

/** What only one of the two has, as RAM across a cut, is no change. */
export function changesBetween(map: CardMap, before: View, after: View): Change[] {
  const shared = Object.keys(after.state).filter((name) => name in before.state);
  const changes = differences(before.state, after.state, shared);
  if (sameBytes(before.contents, after.contents)) return changes;
  if (map.profile.pin && storedPin(map, before.contents) !== storedPin(map, after.contents)) {
    changes.push({ name: 'PIN', before: '(hidden)', after: '(another)' });
  }
  return [...changes, ...fileChanges(map, before.contents, after.contents)];
}
