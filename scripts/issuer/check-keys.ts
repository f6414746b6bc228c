// The rules for keys that the card relies on and does not check again.
import { KeyId } from '../../cos/security/rights.ts';
import { hexNumber } from '../../hal/node/hex.ts';
import { fold } from './lookup.ts';
import type { Directory, Key, KeyRole, Profile } from './profile.ts';
import { ProfileFault } from './profile-fault.ts';

/** Keys of these roles give a right through EXTERNAL AUTHENTICATE. */
export const AUTHENTICATED_ROLES: readonly KeyRole[] = [
  'access',
  'block-application',
  'block-card',
  'unblock-pin',
  'starting-day',
];
const ONE_ON_THE_CARD: readonly KeyRole[] = ['internal', 'block-card', 'unblock-pin'];
const ACCOUNT_ROLES: readonly KeyRole[] = ['load', 'purchase', 'tac', 'starting-day'];

interface KeyPlace {
  readonly directory: Directory;
  readonly key: Key;
}

function isGlobal({ id }: Key): boolean {
  return id !== undefined && (id & KeyId.local) === 0;
}

export function hasRole(directory: Directory, role: KeyRole): boolean {
  return directory.keys.some((key) => key.role === role);
}

/** Why a key cannot give a right in a DF, if it cannot. */
export function whyUnreachable(profile: Profile, directory: Directory, name: string): string | undefined {
  const key = profile.directories.flatMap(({ keys }) => keys).find((candidate) => candidate.name === name) as Key;
  if (!AUTHENTICATED_ROLES.includes(key.role)) return `${name} has the role ${key.role}, which gives no right`;
  if (isGlobal(key) || directory.keys.includes(key)) return undefined;
  return `${name} is local to another DF; use a key of ${directory.name}, or one with a global id (01 to 0F)`;
}

/** The setting at fault and the cause. */
type Finding = [setting: string, cause: string] | undefined;

function checkAlone(profile: Profile, key: Key): Finding {
  if (key.id === undefined && AUTHENTICATED_ROLES.includes(key.role)) return ['id', 'is missing'];
  if (key.id !== undefined && !/^[08][1-9A-F]$/.test(hexNumber(key.id, 2))) {
    return ['id', 'must be 01 to 0F (global) or 81 to 8F (local)'];
  }
  if ((key.role === 'block-card' || key.role === 'unblock-pin') && !isGlobal(key)) {
    return ['id', 'must be 01 to 0F, since its command works in every DF'];
  }
  if (key.lengthBytes === 8 && profile.algorithm === 'sm4') return ['length', 'an SM4 key has 16 bytes'];
  if (key.lengthBytes === 8 && key.role === 'tac') return ['length', 'a tac key has 16 bytes'];
  if (key.versions > 1 && (key.role === 'messaging' || key.role === 'tac')) {
    return ['versions', `a ${key.role} key has one version`];
  }
  return undefined;
}

function checkPurpose(profile: Profile, { directory, key: { role } }: KeyPlace): Finding {
  const signer = role === 'block-application' ? directory : profile.directories[0];
  if (['block-application', 'block-card', 'unblock-pin'].includes(role) && !hasRole(signer, 'messaging')) {
    return ['role', `its command carries a MAC, so ${signer.name} needs a key with the role messaging`];
  }
  if (role === 'block-application' && !directory.application) {
    return ['role', `${directory.name} cannot be blocked without "application: true"`];
  }
  if (role === 'unblock-pin' && !profile.pin) return ['role', 'the profile has no pin to unblock'];
  if (ACCOUNT_ROLES.includes(role) && directory.accountLog === undefined) {
    return ['role', `a ${role} key belongs in the DF that has the accountLog`];
  }
  return undefined;
}

function checkPair({ directory, key }: KeyPlace, earlier: KeyPlace): Finding {
  const together = directory === earlier.directory;
  if (fold(key.name) === fold(earlier.key.name)) return ['', `${earlier.directory.name} has a key of this name`];
  if (key.role === earlier.key.role && key.role !== 'access') {
    if (ONE_ON_THE_CARD.includes(key.role)) return ['role', `${earlier.key.name} is the card's one ${key.role} key`];
    if (together) return ['role', `${earlier.key.name} is the one ${key.role} key of ${directory.name}`];
  }
  // Messaging keys are found by their DF and never by id, so those of two DFs may share one.
  const bothMessaging = key.role === 'messaging' && earlier.key.role === 'messaging';
  if (key.id !== undefined && key.id === earlier.key.id && (together || isGlobal(key)) && !bothMessaging) {
    return ['id', `${earlier.key.name} has this id`];
  }
  return undefined;
}

export function checkKeys(profile: Profile): void {
  const places = profile.directories.flatMap((directory) => directory.keys.map((key) => ({ directory, key })));
  for (const [index, place] of places.entries()) {
    const clashes = places.slice(0, index).map((earlier) => checkPair(place, earlier));
    const finding = [checkAlone(profile, place.key), checkPurpose(profile, place), ...clashes].find(Boolean);
    if (!finding) continue;
    const path = ['directories', place.directory.name, 'keys', place.key.name, finding[0]];
    throw new ProfileFault(path.filter(Boolean), finding[1]);
  }
  for (const directory of profile.directories) {
    const countsMacs = profile.commandSet === 'health' && directory.application;
    if (!countsMacs || hasRole(directory, 'block-application')) continue;
    const cause = 'wrong MACs block an application, so it needs a key with the role block-application to unblock it';
    throw new ProfileFault(['directories', directory.name, 'keys'], cause);
  }
  for (const directory of profile.directories.filter(({ accountLog }) => accountLog !== undefined)) {
    const missing = ACCOUNT_ROLES.find((role) => !hasRole(directory, role));
    if (!missing) continue;
    throw new ProfileFault(['directories', directory.name, 'keys'], `the account needs a key with the role ${missing}`);
  }
}
