// The commands are one CommonJS file, whose compiled form the build keeps: that halves the time of a short run.
// Another version of Node rejects the cache, and compiles as usual.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { Script } from 'node:vm';
import { packagePath } from '../package-root.ts';

const BUNDLE = packagePath('dist', 'commands.js');
const CACHE = packagePath('dist', 'commands.cache');

export function readCodeCache(): Buffer | undefined {
  return existsSync(CACHE) ? readFileSync(CACHE) : undefined;
}

/** Call after a run, so that the functions which it used are in the cache too. */
export function writeCodeCache(compiled: Script): void {
  writeFileSync(CACHE, compiled.createCachedData());
}

export function compileCommands(cachedData?: Buffer): Script {
  const source = `(function (require, __filename) {${readFileSync(BUNDLE, 'utf8')}\n})`;
  return new Script(source, { filename: BUNDLE, cachedData });
}

/** Runs the command that `process.argv` names. */
export function loadCommands(compiled?: Script): void {
  const require = createRequire(BUNDLE);
  if (compiled) compiled.runInThisContext()(require, BUNDLE);
  else require(BUNDLE);
}
