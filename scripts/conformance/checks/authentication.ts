// EXTERNAL and INTERNAL AUTHENTICATE, where both command sets agree.
import { toHex } from '../../../hal/node/hex.ts';
import type { Directory, Key } from '../../issuer/profile.ts';
import * as apdus from '../../terminal/apdus.ts';
import { directoryOf, nearestKey } from '../../terminal/places.ts';
import { CHALLENGE_BYTES } from '../../terminal/sam.ts';
import { Status, triesLeft } from '../../terminal/status.ts';
import { Failure, REFUSED, TRIES_LEFT } from '../probe.ts';
import type { Session } from '../session.ts';
import { atLeastOne, required, Skip } from '../suite.ts';
import { corrupt, range, vary } from '../variation.ts';
import { grantingKeys, guardedFile, homeOf } from './places.ts';
import { type Build, plain } from './sweep.ts';

/** Where the cryptogram of EXTERNAL AUTHENTICATE starts and ends in the command. */
const VALUE_ENDS = [5, 12];
export const UNKNOWN_VERSION = 0xff;
/** The values of P2 that name a global or a local key. */
export const KEY_IDS = [...range(0x00, 0x0f), ...range(0x80, 0x8f)];

export interface InternalAuthentication {
  readonly command: Uint8Array;
  readonly value: Uint8Array;
}

export function internalAuthentication(session: Session, directory?: Directory, version = 1): InternalAuthentication {
  const { name } = required(nearestKey(session.profile, directory, 'internal'), '"internal" key');
  const [random, original] = [session.randomBytes(CHALLENGE_BYTES), session.randomBytes(CHALLENGE_BYTES)];
  const value = session.sam.authenticationValue(name, random, original, version);
  return { command: apdus.internalAuthenticate(random, original, version), value };
}

export async function authenticateCard(session: Session, directory: Directory, version = 1): Promise<void> {
  const { command, value } = internalAuthentication(session, directory, version);
  await session.expectData(`INTERNAL AUTHENTICATE in ${directory.name}, key version ${version}`, command, value);
}

/** True also where the profile gives no way to tell. */
export async function holdsTheKeys(session: Session): Promise<boolean> {
  try {
    await internalSpecimen(session);
    await authenticateCard(session, homeOf(session, 'internal'));
    return true;
  } catch (error) {
    if (error instanceof Failure || error instanceof Skip) return error instanceof Skip;
    throw error;
  }
}

export async function internalSpecimen(session: Session): Promise<Build> {
  await session.enter(homeOf(session, 'internal'));
  return plain(internalAuthentication(session).command);
}

export async function authenticateCardWithEachVersion(session: Session): Promise<string> {
  const directory = homeOf(session, 'internal');
  const { versions } = nearestKey(session.profile, directory, 'internal') as Key;
  await session.enter(directory);
  for (const version of range(1, versions)) await authenticateCard(session, directory, version);
  return `versions 1 to ${versions}`;
}

/** Authenticates now, which shows that the key is right, and again after the step, which restores its tries. */
export async function keepTries(session: Session, directory: Directory, key: Key): Promise<void> {
  const run = async (): Promise<void> => {
    await session.enter(directory);
    await session.authenticate(key);
  };
  await run();
  session.putBacks.push({ what: `the tries of ${key.name}`, run });
}

/** An application's read key, with its DF current. */
export async function sampleKey(session: Session): Promise<Key> {
  const file = guardedFile(session, 'tagged');
  const directory = directoryOf(session.profile, file);
  const key = directory.keys.find(({ name }) => 'key' in file.read && name === file.read.key);
  await keepTries(session, directory, required(key, `read key in ${directory.name}`));
  return key as Key;
}

export async function externalSpecimen(session: Session): Promise<Build> {
  const key = await sampleKey(session);
  return async (variation) => vary(await session.authentication(key), variation);
}

export async function authenticateWithEachKey(session: Session): Promise<string> {
  let count = 0;
  for (const directory of session.profile.directories) {
    await session.enter(directory);
    for (const key of grantingKeys(directory)) await session.authenticate(key);
    count += grantingKeys(directory).length;
  }
  return `${count} keys`;
}

export async function authenticateWithEachVersion(session: Session): Promise<string> {
  const key = await sampleKey(session);
  if (key.versions === 1) throw new Skip(`the profile gives ${key.name} one version only`);
  for (const version of range(1, key.versions)) {
    await session.authenticate(key, version);
    const other = (version % key.versions) + 1;
    const mislabelled = (await session.authentication(key, version)).with(-1, other);
    await session.expect(`present version ${version} of ${key.name} as version ${other}`, mislabelled, REFUSED);
  }
  return `versions 1 to ${key.versions}`;
}

/** A challenge serves once, and not across a reset. */
export async function authenticateWithoutChallenge(session: Session): Promise<void> {
  const key = await sampleKey(session);
  const directory = directoryOf(session.profile, guardedFile(session, 'tagged'));
  const attempt = async (check: string): Promise<unknown> =>
    session.expect(check, await session.authentication(key, 1, true), Status.noChallenge);
  await attempt('authenticate under a challenge that has been used');
  await session.expect('present a wrong cryptogram', await wrongAuthentication(session, key), REFUSED);
  await attempt('authenticate under the challenge of a failed attempt');
  await session.challenge();
  await session.enterAfresh(directory);
  await attempt('authenticate under a challenge from before a reset');
}

/** The highest free ids, since a maker's card may have keys that the profile leaves out, and their tries count. */
export async function authenticateWithUnknownId(session: Session): Promise<void> {
  const key = await sampleKey(session);
  const used = session.profile.directories.flatMap(({ keys }) => keys.map(({ id }) => id));
  const free = [range(0x01, 0x0f), range(0x81, 0x8f)].flatMap((ids) => ids.findLast((id) => !used.includes(id)) ?? []);
  for (const p2 of atLeastOne(free, 'key id left free')) {
    const command = vary(await session.authentication(key), { p2 });
    await session.expect(`authenticate with the unknown id ${toHex(Uint8Array.of(p2))}`, command, Status.keyNotFound);
  }
}

export async function wrongAuthentication(session: Session, key: Key, index = VALUE_ENDS[0]): Promise<Uint8Array> {
  return corrupt(await session.authentication(key), index);
}

/** Resolves to the x of 63Cx, which must be one less than `before` if that is known. */
async function failOnce(session: Session, key: Key, before: number | undefined, index?: number): Promise<number> {
  const response = await session.send(await wrongAuthentication(session, key, index));
  const expected = before === undefined ? TRIES_LEFT : Status.triesLeft | Math.max(before - 1, 0);
  session.judge(`present a wrong cryptogram for ${key.name}`, response, expected);
  return triesLeft(response.status) as number;
}

export async function countFailedAuthentications(session: Session): Promise<void> {
  const key = await sampleKey(session);
  if (key.tries < 3) throw new Skip(`${key.name} has too few tries to spend two`);
  await failOnce(session, key, await failOnce(session, key, undefined, VALUE_ENDS[0]), VALUE_ENDS[1]);
}

/**
 * Locks the last write key that guards no read, so that the steps after it can still run. The card must count down
 * through `failures` wrong cryptograms, if that is given, and across a reset.
 */
export async function lockKey(session: Session, failures?: number): Promise<string> {
  const candidates = session.profile.directories.flatMap((directory) =>
    directory.keys
      .filter(({ name }) => directory.files.some(({ write }) => 'key' in write && write.key === name))
      .filter(({ name }) => !directory.files.some(({ read }) => 'key' in read && read.key === name))
      .map((key) => ({ directory, key })),
  );
  const { directory, key } = required(candidates.at(-1), 'write key');
  await session.enter(directory);
  await session.authenticate(key);
  let left = await failOnce(session, key, undefined);
  if (failures !== undefined && left + 1 < failures) {
    throw session.failure(`count the tries of ${key.name}`, `at least ${failures}`, String(left + 1));
  }
  await session.enterAfresh(directory);
  while (left > 0) left = await failOnce(session, key, left);
  await session.expect(
    'present a wrong cryptogram with no try left',
    await wrongAuthentication(session, key),
    Status.locked,
  );
  await session.enterAfresh(directory);
  await session.expect(`authenticate with the locked ${key.name}`, await session.authentication(key), Status.locked);
  return `locked ${key.name}`;
}

/** No challenge repeats, not even after the card has started anew. */
export async function drawChallenges(session: Session, lengthBytes: number): Promise<void> {
  const drawn = new Set<string>();
  for (const draw of range(1, 12)) {
    if (draw % 4 === 1) await session.powerCycle();
    const challenge = toHex(await session.expectData('get a challenge', apdus.getChallenge(lengthBytes), lengthBytes));
    if (drawn.has(challenge)) throw session.failure('get a challenge', 'a new one', `${challenge} again`);
    drawn.add(challenge);
  }
}
