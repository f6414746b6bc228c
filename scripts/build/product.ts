// All of `dist` but the types.
import { execFileSync } from 'node:child_process';
import { chmodSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { type BuildOptions, build } from 'esbuild';
import { BUILT_IN_PROFILES } from '../issuer/built-in-profiles.ts';
import { compileCard } from '../issuer/compile.ts';
import { parseProfile } from '../issuer/parse-profile.ts';
import { packagePath } from '../package-root.ts';
import { FOR_NODE, filesUnder } from './options.ts';

/** Every command needs this one, so it goes into the code cache. The others load when they are first used. */
const BUNDLED = 'commander';

/** Node starts on CommonJS sooner than on an ES module. */
const AS_COMMONJS: BuildOptions = {
  ...FOR_NODE,
  format: 'cjs',
  supported: { 'dynamic-import': false },
  define: { 'import.meta.url': 'moduleUrl' },
  banner: { js: "'use strict'; const moduleUrl = require('node:url').pathToFileURL(__filename).href;" },
};

/** Validated, and each with its sample card, so that commands need do neither. */
function prepareProfiles(): void {
  mkdirSync('dist/profiles');
  for (const name of BUILT_IN_PROFILES) {
    const path = join('scripts', 'issuer', 'profiles', `${name}.yaml`);
    const profile = parseProfile(readFileSync(path, 'utf8'), path);
    writeFileSync(`dist/profiles/${name}.json`, JSON.stringify(profile));
    writeFileSync(`dist/profiles/${name}.store`, compileCard(profile));
  }
}

/** A file named NAME.worker.ts becomes dist/NAME.worker.mjs, for worker threads. */
async function buildLibrary(): Promise<void> {
  const paths = ['scripts/index.ts', 'scripts/demo.ts', ...filesUnder('scripts', '.worker.ts')];
  await build({
    ...FOR_NODE,
    entryPoints: Object.fromEntries(paths.map((path) => [basename(path, '.ts'), path])),
    outdir: 'dist',
    outExtension: { '.js': '.mjs' },
    splitting: true,
    chunkNames: 'chunks/[name]-[hash]',
  });
}

async function buildCommands(): Promise<void> {
  const { dependencies, optionalDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
  const licence = readFileSync(packagePath('node_modules', BUNDLED, 'LICENSE'), 'utf8');
  await build({
    ...AS_COMMONJS,
    entryPoints: {
      commands: 'scripts/cli/main.ts',
      cli: 'scripts/cli/launcher.ts',
      'warm-up': 'scripts/build/warm-up.ts',
    },
    outdir: 'dist',
    packages: 'bundle',
    external: Object.keys({ ...dependencies, ...optionalDependencies }).filter((name) => name !== BUNDLED),
    minifyWhitespace: true,
    lineLimit: 200,
  });
  writeFileSync(`dist/${BUNDLED}-licence.txt`, licence);
  writeFileSync('dist/package.json', '{ "type": "commonjs" }\n');
  chmodSync('dist/cli.js', 0o755);
  execFileSync(process.execPath, ['dist/warm-up.js', 'apdu', 'health'], { input: '00A4000002DDF1\n' });
  for (const name of ['warm-up.js', 'warm-up.js.map']) rmSync(join('dist', name));
}

export async function product(): Promise<void> {
  mkdirSync('dist', { recursive: true });
  for (const name of readdirSync('dist')) if (name !== 'types') rmSync(join('dist', name), { recursive: true });
  prepareProfiles();
  await Promise.all([buildLibrary(), buildCommands()]);
}
