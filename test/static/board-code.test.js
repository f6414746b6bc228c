import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import test from 'ava';
import { packagePath } from '../../scripts/package-root.ts';
import { checkBoardCode } from './board-code.js';
import { boardSources } from './sources.js';

const inFunction = (body) => `export function run(bytes: Uint8Array, text: string, n: number) { ${body} }`;

/** Each with the words of its one finding, or none if it is sound. */
const SAMPLES = [
  [inFunction('return new Uint8Array(4);'), '`new`'],
  [inFunction('return [n];'), 'an array literal'],
  [inFunction('return { n };'), 'an object literal'],
  [inFunction('return () => n;'), 'a function literal'],
  [inFunction('function inner() {}'), 'an inner function'],
  [inFunction('return text + n;'), 'string building'],
  [inFunction('text += "a";'), 'string building'],
  [inFunction(`return \`$${'{n}'}\`;`), 'string building'],
  [inFunction('return n.toString(16);'), '`toString`'],
  [inFunction('return String(n);'), '`String`'],
  [inFunction('return bytes.subarray(1);'), '`subarray`'],
  [inFunction('return bytes.slice(1);'), '`slice`'],
  [inFunction('for (const byte of bytes) n += byte;'), 'an iterator'],
  [inFunction('return Math.max(...bytes);'), 'a spread'],
  [inFunction('return /a/;'), 'a regular expression'],
  ['function createRow() { return [1]; } export function run() { createRow(); }', '`createRow`'],
  ['export function createCounter() { return () => [1]; }', 'an array literal'],
  ['const SBOX = new Uint8Array(4); export function run() { SBOX[0] ^= 1; }', 'constant table'],
  ['const SBOX = new Uint8Array(4); export function run() { SBOX.fill(1); }', 'constant table'],
  ['export function run(n: number): number { return n && run(n - 1); }', 'run > run'],
  ['export function a(): void { b(); } const b = (): void => a();', 'a > b > a'],
  ['const TABLE = [b]; export function a(): void { TABLE[0](); } function b(): void { a(); }', 'a > b > a'],
  [
    'interface S { go(): void } function step(this: S): void { this.go(); } export const s: S = { go: step };',
    'step > step',
  ],
  ['export function createA() { const a = (): void => a(); return a; }', 'a > a'],
  ['function use(_: unknown) {} export function createA() { const a = { run: () => use(a) }; return a; }'],
  [inFunction('bytes.fill(0); bytes.set(bytes); return Math.min(n + 1, text.indexOf(":"));')],
  [inFunction('assert(n > 0, "n is " + n); traceStep([n]);')],
  ['const rows = [new Uint8Array(4)]; export function createCard() { return { rows, run: () => rows[0][0] }; }'],
  [
    `interface A { read(): void } interface B { read(): void; a: A }
     function read(this: B): void { this.a.read(); } export const b: B = { read, a: { read() {} } };`,
  ],
];

let findings;
let folder;

test.before(() => {
  folder = mkdtempSync(join(tmpdir(), 'refcos-'));
  const samplePaths = SAMPLES.map((_, index) => join(folder, `sample-${index}.ts`));
  for (const [index, [source]] of SAMPLES.entries()) writeFileSync(samplePaths[index], source);
  findings = checkBoardCode([...boardSources().map((path) => packagePath(path)), ...samplePaths]);
});

test.after.always(() => rmSync(folder, { recursive: true }));

test('board code neither recurses nor allocates after start-up', (t) => {
  t.true(boardSources().includes('transport/serial/frames.ts'));
  t.deepEqual(
    findings.filter((line) => !line.includes('sample-')),
    [],
  );
});

for (const [index, [source, words]] of SAMPLES.entries()) {
  test(`${words ? 'refused' : 'allowed'}: ${source.replace(/\s+/g, ' ')}`, (t) => {
    const own = findings.filter((line) => line.includes(`sample-${index}.ts:`));
    t.is(own.length, words ? 1 : 0, own.join('\n'));
    if (words) t.true(own[0].includes(words), own[0]);
  });
}
