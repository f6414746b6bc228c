import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import test from 'ava';
import { packagePath } from '../../scripts/package-root.ts';

export const CLI = packagePath('dist', 'cli.js');

/** Runs the built command to its end. Options are those of spawnSync. */
export function refcos(args, options = {}) {
  return spawnSync(process.execPath, [CLI, ...args], { encoding: 'utf8', maxBuffer: 1 << 28, ...options });
}

/** A folder that is removed when the test ends. */
export function scratchFolder(t) {
  const folder = mkdtempSync(join(tmpdir(), 'refcos-'));
  t.teardown(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

const skipping = (reason) => (title) => test.skip(`${title} (skipped: ${reason})`, () => {});

/** Declares serial tests that need Debian packages: without them they skip on a user's machine, and fail in CI. */
export function testWithPackages(...packages) {
  const installed = (name) =>
    // biome-ignore lint/suspicious/noTemplateCurlyInString: the placeholder is dpkg's
    spawnSync('dpkg-query', ['-W', '-f=${Status}', name], { encoding: 'utf8' }).stdout === 'install ok installed';
  const missing = packages.filter((name) => !installed(name));
  if (missing.length === 0) return test.serial;
  const reason = `needs the Debian package ${missing.join(', ')}`;
  return process.env.CI ? (title) => test(title, (t) => t.fail(reason)) : skipping(reason);
}

/** Declares serial tests that run on the Espruino interpreter, which no package provides. */
export const testOnEspruino = process.env.ESPRUINO_BIN
  ? test.serial
  : skipping('set ESPRUINO_BIN to the Espruino program');
