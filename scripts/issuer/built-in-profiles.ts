import { readFileSync } from 'node:fs';
import { InputError } from '../../hal/node/errors.ts';
import { packagePath } from '../package-root.ts';
import { suggestion } from '../text/suggest.ts';
import type { Profile } from './profile.ts';

export const BUILT_IN_PROFILES: readonly string[] = ['health', 'health-2012', 'social', 'social-sm4'];

const loaded = new Map<string, Profile>();

export function isBuiltInProfile(name: string): boolean {
  return BUILT_IN_PROFILES.includes(name.toLowerCase());
}

/** The build has validated these, which spares a command the time that a YAML parser and a validator take to load. */
export function builtInProfile(typed: string): Profile {
  const name = typed.toLowerCase();
  if (!isBuiltInProfile(name)) {
    const hint = suggestion(name, BUILT_IN_PROFILES) || `; there are ${BUILT_IN_PROFILES.join(', ')}`;
    throw new InputError(`no built-in profile is named "${typed}"${hint}`);
  }
  const profile = loaded.get(name) ?? JSON.parse(readFileSync(packagePath('dist', 'profiles', `${name}.json`), 'utf8'));
  loaded.set(name, profile);
  return profile;
}

/** What `compileCard` gives for a built-in profile with its invented holder and the test keys. Nothing for others. */
export function sampleContents(profile: Profile): Uint8Array | undefined {
  if (loaded.get(profile.name) !== profile) return undefined;
  return new Uint8Array(readFileSync(packagePath('dist', 'profiles', `${profile.name}.store`)));
}

/** The built-in profile that an image carries, if it is one to the letter. */
export function builtInWithSource(source: string): Profile | undefined {
  const name = BUILT_IN_PROFILES.find((candidate) => source.includes(`"name":"${candidate}"`));
  return name !== undefined && builtInProfile(name).source === source ? builtInProfile(name) : undefined;
}
