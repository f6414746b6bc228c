import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../../hal/node/errors.ts';
import { parseProfile } from '../../../scripts/issuer/parse-profile.ts';
import { packagePath } from '../../../scripts/package-root.ts';
import { scratchFolder } from '../../support/environment.js';

const parsed = new Map();

/** A built-in profile, read from its YAML. */
export function builtIn(name) {
  const path = packagePath('scripts', 'issuer', 'profiles', `${name}.yaml`);
  if (!parsed.has(name)) parsed.set(name, parseProfile(readFileSync(path, 'utf8'), path));
  return parsed.get(name);
}

export function fileWith(t, name, contents) {
  const path = join(scratchFolder(t), name);
  writeFileSync(path, contents);
  return path;
}

export function refuses(t, work, message) {
  return t.throws(work, { instanceOf: InputError, message });
}

export function fuzzRuns(count) {
  return { seed: 2012, numRuns: count * Number(process.env.FUZZ_SCALE ?? 1) };
}

/** Passes if the work succeeds or is refused as bad input. */
export function survives(work) {
  try {
    work();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
  }
}

/** Text with pieces cut out and others put in, by `[position, cut length, insertion]`. */
export function mutate(text, edits) {
  return edits.reduce((whole, [position, cut, insertion]) => {
    const at = position % (whole.length + 1);
    return whole.slice(0, at) + insertion + whole.slice(at + cut);
  }, text);
}
