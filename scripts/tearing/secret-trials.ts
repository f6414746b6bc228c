// Guesses at keys and at the PIN, and the commands that change the PIN.
import type { Directory, Key, KeyRole, Profile } from '../issuer/profile.ts';
import * as apdus from '../terminal/apdus.ts';
import { CHALLENGE_BYTES } from '../terminal/sam.ts';
import { Status } from '../terminal/status.ts';
import { Fact } from './facts.ts';
import { type Dialogue, type Session, type Trial, Unavailable } from './session.ts';

export interface KeyPlace {
  readonly directory: Directory;
  readonly key: Key;
}

const COUNTED_ROLES: readonly KeyRole[] = ['access', 'block-application', 'block-card', 'unblock-pin', 'starting-day'];
const SPARE_PINS = ['24680', '13579135'];

/** The keys that EXTERNAL AUTHENTICATE takes, each of which has a retry counter. */
export function countedKeys(profile: Profile): KeyPlace[] {
  return profile.directories.flatMap((directory) =>
    directory.keys.filter(({ role }) => COUNTED_ROLES.includes(role)).map((key) => ({ directory, key })),
  );
}

export function keyInRole(profile: Profile, role: KeyRole): KeyPlace | undefined {
  return countedKeys(profile).find(({ key }) => key.role === role);
}

/** Right only once in 2^64 challenges, so it can be sent again after any GET CHALLENGE. */
export function wildGuess(key: Key): Uint8Array {
  const zeros = new Uint8Array(CHALLENGE_BYTES);
  return apdus.externalAuthenticate(key.id as number, zeros, zeros);
}

export function* wrongKey(session: Session, { directory, key }: KeyPlace): Dialogue<Trial> {
  yield* session.enter(directory);
  const right = yield* session.rightKey(key);
  const tries = session.count(Fact.tries(key)) - 1;
  const changes = { [Fact.tries(key)]: String(tries) };
  return { command: wildGuess(key), status: Status.triesLeft | tries, changes, rightGuess: right.command };
}

/** A PIN that the card does not have. */
export function otherPin(session: Session): string {
  return SPARE_PINS.find((pin) => pin !== session.facts.get(Fact.pin)) as string;
}

function fullPinTries(session: Session): string {
  return String(session.profile.pin?.tries);
}

/** VERIFY, or CHANGE PIN if there is a new one. */
export function* rightPin(session: Session, newPin?: string): Dialogue<Trial> {
  yield* session.enter(session.profile.directories[0]);
  const pin = session.knownPin();
  if (pin === '') throw new Unavailable('the card has no PIN set');
  return {
    command: newPin === undefined ? apdus.verify(pin) : apdus.changePin(pin, newPin),
    status: Status.ok,
    changes: { [Fact.pinTries]: fullPinTries(session), [Fact.pin]: newPin ?? pin },
    spent: { [Fact.pinTries]: String(session.count(Fact.pinTries) - 1) },
  };
}

export function* wrongPin(session: Session, newPin?: string): Dialogue<Trial> {
  const right = yield* rightPin(session, newPin);
  const tries = session.count(Fact.pinTries) - 1;
  const guess = otherPin(session);
  return {
    command: newPin === undefined ? apdus.verify(guess) : apdus.changePin(guess, newPin),
    status: Status.triesLeft | tries,
    changes: { [Fact.pinTries]: String(tries) },
    rightGuess: right.command,
  };
}

/** PIN CHANGE/UNBLOCK: it gives all tries back, and sets the new PIN if there is one. */
export function* unblockingPin(session: Session, newPin?: string): Dialogue<Trial> {
  const place = keyInRole(session.profile, 'unblock-pin');
  if (!place) throw new Unavailable('no key unblocks the PIN');
  yield* session.enter(place.directory);
  yield* session.authenticate(place.key);
  const form = newPin === undefined ? 'mac' : 'cipher-mac';
  const command = yield* session.sign(apdus.pinChangeUnblock(newPin), session.profile.directories[0], form);
  const changes = { [Fact.pinTries]: fullPinTries(session), ...(newPin !== undefined && { [Fact.pin]: newPin }) };
  return { command, status: Status.ok, changes };
}
