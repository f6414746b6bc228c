import test from 'ava';
import { boardSources, importsOf, sourcesUnder } from './sources.js';

/** The first row that matches a file says what it may import. */
const ALLOWED = [
  [/^hal\/interfaces\//, /^hal\/interfaces\//],
  [/^cos\//, /^(cos\/|hal\/interfaces\/|nanoassert$)/],
  [/^hal\//, /^(?!cos\/|transport\/|scripts\/|test\/)/],
  [/^transport\//, /^(?!scripts\/|test\/)/],
  [/^scripts\//, /^(?!test\/)/],
];

function wrongImports(path, source) {
  const [, allowed] = ALLOWED.find(([folder]) => folder.test(path));
  return importsOf(path, source)
    .filter((target) => !allowed.test(target))
    .map((target) => `${path} imports ${target}`);
}

test('imports point one way', (t) => {
  const paths = sourcesUnder('cos', 'hal', 'transport', 'scripts');
  t.true(paths.length > 20);
  t.deepEqual(
    paths.flatMap((path) => wrongImports(path)),
    [],
  );
});

test('board code needs nothing of Node', (t) => {
  const needed = boardSources().flatMap((path) => importsOf(path));
  t.deepEqual(
    needed.filter((target) => target.startsWith('hal/node/') || !/(\.ts|^nanoassert)$/.test(target)),
    [],
  );
});

for (const [path, source] of [
  ['cos/a.ts', "import { x } from '../transport/link.ts';"],
  ['cos/files/a.ts', "import type { X } from '../../hal/node/bytes.ts';"],
  ['cos/a.ts', "import fs from 'node:fs';"],
  ['hal/interfaces/a.ts', "export * from '../node/hex.ts';"],
  ['hal/node/a.ts', "import '../../cos/card.ts';"],
  ['transport/a.ts', "const later = () => import('../scripts/index.ts');"],
]) {
  test(`refused in ${path}: ${source}`, (t) => t.is(wrongImports(path, source).length, 1));
}
