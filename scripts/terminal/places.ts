// Where things lie in a profile, as a terminal sees it.
import { InputError } from '../../hal/node/errors.ts';
import { findDirectory, findFile } from '../issuer/lookup.ts';
import type { Directory, ElementaryFile, Key, KeyRole, Profile } from '../issuer/profile.ts';

export function keyWithRole(directory: Directory, role: KeyRole): Key {
  const key = directory.keys.find((candidate) => candidate.role === role);
  if (!key) throw new InputError(`${directory.name} has no key with the role "${role}"`);
  return key;
}

/** The key of this DF with the role, or else the card's first. */
export function nearestKey(profile: Profile, directory: Directory | undefined, role: KeyRole): Key | undefined {
  const directories = directory ? [directory, ...profile.directories] : profile.directories;
  return directories.flatMap(({ keys }) => keys).find((key) => key.role === role);
}

export function isGlobalKeyId(id: number): boolean {
  return id < 0x80;
}

/** The key that P2 of EXTERNAL AUTHENTICATE means in this DF. */
export function keyWithId(profile: Profile, directory: Directory, id: number): Key | undefined {
  const directories = isGlobalKeyId(id) ? [directory, ...profile.directories] : [directory];
  return directories.flatMap(({ keys }) => keys).find((key) => key.id === id && key.role !== 'messaging');
}

export function parentOf(profile: Profile, directory: Directory): Directory | undefined {
  return profile.directories.find(({ name }) => name === directory.parent);
}

export function directoryOf(profile: Profile, file: ElementaryFile): Directory {
  const directory = profile.directories.find(({ files }) => files.some(({ path }) => path === file.path));
  if (!directory) throw new InputError(`profile "${profile.name}" has no file ${file.path}`);
  return directory;
}

/** A DF, or else an EF. */
export function findPlace(profile: Profile, path: string): { directory: Directory; file?: ElementaryFile } {
  try {
    return { directory: findDirectory(profile, path) };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return findFile(profile, path);
  }
}
