// Builds the targets named on the command line: product, types, tests, and last, bench with the benchmarks' names.
import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, join } from 'node:path';
import { type BuildOptions, build } from 'esbuild';
import { BUILT_IN_PROFILES } from '../issuer/built-in-profiles.ts';
import { compileCard } from '../issuer/compile.ts';
import { parseProfile } from '../issuer/parse-profile.ts';

const FOR_NODE: BuildOptions = {
  bundle: true,
  splitting: true,
  platform: 'node',
  target: 'node20',
  format: 'esm',
  packages: 'external',
  sourcemap: true,
  logLevel: 'warning',
};

const ENTRY_POINTS = { cli: 'scripts/cli/launcher.ts', index: 'scripts/index.ts', demo: 'scripts/demo.ts' };

function filesUnder(folder: string, ending: string): string[] {
  return readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((path) => path.endsWith(ending))
    .map((path) => join(folder, path));
}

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

/** A file named NAME.worker.ts becomes dist/NAME.worker.js, for worker threads and child processes. */
async function product(): Promise<void> {
  const stale = existsSync('dist') ? readdirSync('dist').filter((name) => name !== 'types') : [];
  for (const name of stale) rmSync(join('dist', name), { recursive: true });
  const workers = filesUnder('scripts', '.worker.ts').map((path) => [basename(path, '.ts'), path]);
  await build({
    ...FOR_NODE,
    entryPoints: { ...ENTRY_POINTS, ...Object.fromEntries(workers) },
    outdir: 'dist',
    chunkNames: 'chunks/[name]-[hash]',
  });
  await build({
    ...FOR_NODE,
    entryPoints: ['scripts/cli/main.ts'],
    outfile: 'dist/cli.cjs',
    format: 'cjs',
    splitting: false,
    minifyWhitespace: true,
    lineLimit: 200,
    define: { 'import.meta.url': 'moduleUrl' },
    banner: { js: "'use strict'; const moduleUrl = require('node:url').pathToFileURL(__filename).href;" },
  });
  chmodSync('dist/cli.js', 0o755);
  prepareProfiles();
}

async function types(): Promise<void> {
  rmSync('dist/types', { recursive: true, force: true });
  execFileSync(process.execPath, [createRequire(import.meta.url).resolve('typescript/bin/tsc')], { stdio: 'inherit' });
}

/** Tests are bundled like the product, so that they run the code as users get it. NAME.child.js runs as a process. */
async function tests(): Promise<void> {
  rmSync('build/test', { recursive: true, force: true });
  const entryPoints = [...filesUnder('test', '.test.js'), ...filesUnder('test', '.child.js')];
  await build({ ...FOR_NODE, entryPoints, outbase: 'test', outdir: 'build/test', splitting: false });
}

/** Builds and runs scripts/bench/NAME.bench.ts, each in a process of its own. */
async function bench(...names: string[]): Promise<void> {
  const known = filesUnder('scripts/bench', '.bench.ts').map((path) => basename(path, '.bench.ts'));
  for (const name of names.length > 0 ? names : ['speed', 'streaming']) {
    if (!known.includes(name)) {
      console.error(`error: no benchmark is named "${name}"; there are ${known.join(', ')}`);
      process.exit(2);
    }
    const outfile = `build/bench/${name}.bench.js`;
    await build({ ...FOR_NODE, entryPoints: [`scripts/bench/${name}.bench.ts`], outfile, splitting: false });
    execFileSync(process.execPath, [outfile], { stdio: 'inherit' });
  }
}

const TARGETS: Record<string, () => Promise<void>> = { product, types, tests };
const words = process.argv.slice(2);
for (let target = words.shift(); target !== undefined; target = words.shift()) {
  await (target === 'bench' ? bench(...words.splice(0)) : TARGETS[target]());
}
