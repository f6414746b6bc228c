// The model of a card: all that must outlast a cut, as named facts. It knows nothing of how a card stores them.
import type { Directory, ElementaryFile, Key } from '../issuer/profile.ts';

/** A fact is absent only where another one says why it cannot be read, such as a blocked application. */
export type Facts = ReadonlyMap<string, string>;
export type Changes = Readonly<Record<string, string>>;

/** A binary file is one fact for each stretch of this length. */
export const CHUNK_BYTES = 240;
export const NO_RECORD = 'no record';
export const NO_PROOF = 'no proof';
export const NOT_PERSONALISED = 'not personalised';
export const UNKNOWN_PIN = 'unknown';
/** The wrong MAC that blocks an application of a health card. */
export const WRONG_MAC_LIMIT = 5;

export const Block = { none: 'open', forNow: 'blocked for now', forGood: 'blocked for good' } as const;

export const Fact = {
  card: 'the card',
  pin: 'the PIN',
  pinTries: 'tries of the PIN',
  balance: 'the balance',
  selfPaid: 'the self-paid total',
  pooled: 'the pooled total',
  year: 'the payment year',
  startingDay: 'the starting day',
  counter: (kind: string): string => `the ${kind} counter`,
  lastProof: (kind: string): string => `proof of the last ${kind}`,
  nextProof: (kind: string): string => `proof of the next ${kind}`,
  directory: (directory: Directory): string => `directory ${directory.name}`,
  wrongMacs: (directory: Directory): string => `wrong MACs in ${directory.name}`,
  tries: (key: Key): string => `tries of ${key.name}`,
  record: (file: ElementaryFile, record: number): string => `${file.path} record ${record}`,
  chunk: (file: ElementaryFile, offsetBytes: number): string => `${file.path} from byte ${offsetBytes}`,
};

export function withChanges(facts: Facts, changes: Changes): Facts {
  const changed = new Map(facts);
  for (const name in changes) changed.set(name, changes[name]);
  return changed;
}

/** The names of the facts that were seen and are not as expected. */
export function differences(seen: Facts, expected: Facts): string[] {
  const names = [];
  for (const [name, value] of seen) if (expected.get(name) !== value) names.push(name);
  return names;
}
