// Builds the targets named on the command line: product, types, tests, and last, bench with the benchmarks' names.
import { execFileSync } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename } from 'node:path';
import { build } from 'esbuild';
import { FOR_NODE, filesUnder } from './options.ts';
import { product } from './product.ts';

async function types(): Promise<void> {
  rmSync('dist/types', { recursive: true, force: true });
  execFileSync(process.execPath, [createRequire(import.meta.url).resolve('typescript/bin/tsc')], { stdio: 'inherit' });
  writeFileSync('dist/types/package.json', '{ "type": "module" }\n');
}

/** Tests are bundled like the product, so that they run the code as users get it. NAME.child.js runs as a process. */
async function tests(): Promise<void> {
  rmSync('build/test', { recursive: true, force: true });
  const entryPoints = [...filesUnder('test', '.test.js'), ...filesUnder('test', '.child.js')];
  await build({ ...FOR_NODE, entryPoints, outbase: 'test', outdir: 'build/test' });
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
    await build({ ...FOR_NODE, entryPoints: [`scripts/bench/${name}.bench.ts`], outfile });
    execFileSync(process.execPath, [outfile], { stdio: 'inherit' });
  }
}

const TARGETS: Record<string, () => Promise<void>> = { product, types, tests };
const words = process.argv.slice(2);
for (let target = words.shift(); target !== undefined; target = words.shift()) {
  await (target === 'bench' ? bench(...words.splice(0)) : TARGETS[target]());
}
