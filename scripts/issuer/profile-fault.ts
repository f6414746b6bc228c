import { InputError } from '../../hal/node/errors.ts';
import type { DataPath } from './yaml-tree.ts';

/** A mistake at a place in a profile. `parseProfile` turns the place into a file and a line. */
export class ProfileFault extends Error {
  constructor(
    readonly path: DataPath,
    message: string,
  ) {
    super(message);
  }
}

/** Blames a place in the profile for whatever bad input the work meets. */
export function at<T>(path: DataPath, work: () => T): T {
  try {
    return work();
  } catch (cause) {
    throw cause instanceof InputError ? new ProfileFault(path, cause.message) : cause;
  }
}
