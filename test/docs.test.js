import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { promisify } from 'node:util';
import test from 'ava';
import { packagePath } from '../scripts/package-root.ts';
import { CLI, scratchFolder } from './support/environment.js';

const PAGES = ['README.md', 'README.zh-CN.md', ...readdirSync(packagePath('docs')).map((name) => `docs/${name}`)];
const BLOCK = /^```(\w*)\n(.*?)^```$/gms;

const read = (page) => readFileSync(packagePath(page), 'utf8');

function blocksToRun(text) {
  return [...text.matchAll(BLOCK)].filter(([, language]) => language === 'sh' || language === 'js');
}

/** In page order, in an empty folder where refcos is installed. */
async function run(t, blocks) {
  const cwd = scratchFolder(t);
  const bin = join(cwd, 'node_modules', '.bin');
  mkdirSync(bin, { recursive: true });
  symlinkSync(packagePath(), join(cwd, 'node_modules', 'refcos'));
  symlinkSync(CLI, join(bin, 'refcos'));
  const env = { ...process.env, PATH: [bin, dirname(process.execPath), process.env.PATH].join(delimiter) };
  for (const [, language, code] of blocks) {
    writeFileSync(join(cwd, '.example.mjs'), code);
    const [program, ...args] = language === 'sh' ? ['bash', '-e', '-c', code] : [process.execPath, '.example.mjs'];
    const running = promisify(execFile)(program, args, { cwd, env, maxBuffer: 1 << 28 });
    running.child.stdin.end();
    await running;
  }
}

function anchorsOf(text) {
  const headings = [...text.replace(BLOCK, '').matchAll(/^#+ (.*)$/gm)];
  return headings.map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\p{L}\p{N} -]/gu, '')
      .replaceAll(' ', '-'),
  );
}

function brokenLinks(page, text) {
  const targets = [...text.replace(BLOCK, '').matchAll(/\]\((?!https?:)([^)]+)\)/g)].map(([, target]) => target);
  return targets.filter((target) => {
    const [file, anchor] = target.split('#');
    const path = file === '' ? page : join(dirname(page), file);
    return !existsSync(packagePath(path)) || (anchor !== undefined && !anchorsOf(read(path)).includes(anchor));
  });
}

const testWithShell = process.platform === 'win32' ? test.skip : test.serial;

for (const page of PAGES.filter((name) => blocksToRun(read(name)).length > 0)) {
  testWithShell(`the examples of ${page} run`, (t) => t.notThrowsAsync(run(t, blocksToRun(read(page)))));
}

testWithShell('an example that fails is noticed', async (t) => {
  await t.throwsAsync(run(t, blocksToRun('```sh\nrefcos read none.card\ntrue\n```')));
  await t.throwsAsync(run(t, blocksToRun("```js\nimport { nothing } from 'refcos';\n```")));
});

test('every link leads somewhere, and the README leads to every page', (t) => {
  for (const page of PAGES) t.deepEqual(brokenLinks(page, read(page)), [], page);
  t.deepEqual(brokenLinks('README.md', '[a](docs/none.md) [b](README.md#none) [c](LICENSE)'), [
    'docs/none.md',
    'README.md#none',
  ]);
  t.deepEqual(
    PAGES.slice(1).filter((page) => !read('README.md').includes(`](${page})`)),
    [],
  );
});
