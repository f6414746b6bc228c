// Installs the package as users do. That needs a registry and minutes, so only CI does it.
import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import test from 'ava';
import { packagePath } from '../scripts/package-root.ts';
import { scratchFolder } from './support/environment.js';

const PROGRAM = `
import { Card, type Link, loadProfile, Terminal } from 'refcos';
const link: Link = Card.create(loadProfile('mine.yaml')).link;
const terminal: Terminal = await Terminal.connect(link, loadProfile('health'));
const name: string = await terminal.readField('name');
// @ts-expect-error: the types are real, not any
terminal.noSuchMethod;
console.log(name);
`;

/** Without npm's own variables, which point at this checkout, and without a compiler. */
const env = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^npm_(?!config_(registry|cache|userconfig))/.test(name)),
  ),
  ...{ CC: 'false', CXX: 'false', npm_config_prefer_offline: 'true', npm_config_audit: 'false' },
};

async function run(cwd, line, ...more) {
  const [program, ...args] = line.split(' ');
  return (await promisify(execFile)(program, [...args, ...more], { cwd, env })).stdout;
}

/** Packing rebuilds `dist`, so it works on a copy while other tests use the original. */
function copyOfSource(t) {
  const source = scratchFolder(t);
  const filter = (path) => !['node_modules', 'dist', 'build', '.git'].includes(relative(packagePath(), path));
  cpSync(packagePath(), source, { recursive: true, filter });
  return source;
}

async function installAndUse(t, specifier) {
  const home = join(scratchFolder(t), 'my project');
  mkdirSync(home);
  writeFileSync(join(home, 'package.json'), '{ "type": "module" }');
  writeFileSync(join(home, 'mine.yaml'), 'format: 1\nextends: health\nname: mine\n');
  writeFileSync(join(home, 'program.ts'), PROGRAM);
  await run(home, 'npm install', specifier);
  await run(home, 'node_modules/.bin/refcos conform health');
  await run(home, 'node_modules/.bin/refcos firmware social --board wifi -o card.js');
  t.true(statSync(join(home, 'card.js')).size > 10_000);
  await run(home, 'node_modules/.bin/tsc --strict --module nodenext program.ts');
  t.is(await run(home, 'node program.js'), '张三\n');
}

const testInCi = process.env.CI ? test.serial : (title) => test.skip(`${title} (skipped: only with CI set)`, () => {});

testInCi('the packed package installs, with its command, library, types, profiles and firmware', async (t) => {
  const source = copyOfSource(t);
  symlinkSync(packagePath('node_modules'), join(source, 'node_modules'));
  const tarball = (await run(source, 'npm pack --silent')).trim();
  await installAndUse(t, join(source, tarball));
});

testInCi('so does the package from a git URL', async (t) => {
  const source = copyOfSource(t);
  for (const line of ['init', 'add --all', '-c user.name=test -c user.email=test@example.com commit -m source']) {
    await run(source, `git ${line}`);
  }
  await installAndUse(t, `git+${pathToFileURL(source)}`);
});
