import { existsSync } from 'node:fs';
import { readTextFile } from '../text/decode.ts';
import { BUILT_IN_PROFILES, builtInProfile, isBuiltInProfile } from './built-in-profiles.ts';
import { parseProfile } from './parse-profile.ts';
import type { Profile } from './profile.ts';
import { PROFILE_LIMIT_BYTES } from './profile-layers.ts';

export { BUILT_IN_PROFILES };

/** A built-in profile by name, or a YAML or JSON file of one's own. */
export function loadProfile(nameOrPath: string): Profile {
  const isPath = !isBuiltInProfile(nameOrPath) && (/[./\\]/.test(nameOrPath) || existsSync(nameOrPath));
  return isPath ? parseProfile(readTextFile(nameOrPath, PROFILE_LIMIT_BYTES), nameOrPath) : builtInProfile(nameOrPath);
}
