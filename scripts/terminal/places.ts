// Where things lie in a profile, as a terminal sees it.
import { InputError } from '../../hal/node/errors.ts';
import type { Directory, Key, KeyRole } from '../issuer/profile.ts';

export function keyWithRole(directory: Directory, role: KeyRole): Key {
  const key = directory.keys.find((candidate) => candidate.role === role);
  if (!key) throw new InputError(`${directory.name} has no key with the role "${role}"`);
  return key;
}
