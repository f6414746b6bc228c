import { spawn } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import test from 'ava';
import { CLI, refcos, scratchFolder } from '../../support/environment.js';
import { watch } from '../../support/processes.js';

function workplace(t, files = {}) {
  const cwd = scratchFolder(t);
  for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);
  return { path: (name) => join(cwd, name), run: (line, input) => refcos(line.split(' '), { cwd, input }) };
}

test('a card is never overwritten without --force', (t) => {
  const { path, run } = workplace(t);
  t.regex(run('new health -o a.card --medium nor').stdout, /of nor, ATR 3B88800100FF86FF000000018E\n$/);
  const before = readFileSync(path('a.card'));
  t.like(run('new social -o a.card'), { status: 2, stderr: 'error: a.card: exists already; --force replaces it\n' });
  t.true(readFileSync(path('a.card')).equals(before));
  t.regex(run('new social -o a.card --force').stdout, /ATR 3B6D000000FF52430186FF110100000001\n$/);
});

test('a table of holders makes a card for each, with its own serial number and keys', (t) => {
  const { path, run } = workplace(t, { 'people.csv': '姓名,serial\n王五,\n赵六,000000AA\n' });
  t.is(run('new health -o cards --holder people.csv').status, 0);
  t.deepEqual(readdirSync(path('cards')), ['00000001.card', '000000AA.card']);
  t.is(run('read cards/000000AA.card name').stdout, '赵六\n');
  const proofs = readdirSync(path('cards')).map(
    (name) => run(`apdu cards/${name} --raw`, `0088000011${'01'.repeat(17)}`).stdout,
  );
  t.regex(proofs[0], /^[0-9A-F]{16}9000\n$/);
  t.not(proofs[0], proofs[1]);
});

test('one bad holder, or one card in the way, stops them all', (t) => {
  const { path, run } = workplace(t, {
    'bad.csv': 'name,idNumber\n王五,\n赵六,1.10101E+17\n',
    'good.csv': 'name\n王五\n赵六\n',
  });
  t.regex(run('new health -o cards --holder bad.csv').stderr, /^error: bad\.csv:3: idNumber/);
  t.false(existsSync(path('cards')));
  run('new health -o 00000002.card');
  t.is(run('new health -o . --holder good.csv').status, 2);
  t.false(existsSync(path('00000001.card')));
});

test('a card with keys of its own opens only with them', (t) => {
  const { run } = workplace(t, { 'keys.yaml': `IRK_DDF1: ${'AB'.repeat(16)}\nRK1_DDF1: ${'CD'.repeat(16)}\n` });
  t.regex(run('new health -o a.card --keys keys.yaml').stderr, /^note: public test keys stay in use for STK_MF/);
  t.is(run('read a.card name').status, 1);
  t.is(run('read a.card name --keys keys.yaml').stdout, '张三\n');
});

test('mistyped names get a suggestion', (t) => {
  const { run } = workplace(t);
  const cases = {
    'new helth -o a': 'health',
    'apdu socail': 'social',
    'apdu seral:COM3': 'serial:COM3',
    'adpu health': 'apdu',
  };
  for (const [line, meant] of Object.entries(cases)) {
    const { status, stderr } = run(line);
    t.is(status, 2);
    t.regex(stderr, new RegExp(`^error: .*did you mean "?${meant}"?\\?\\)?\\n$`, 'i'));
  }
});

test('not even --force replaces a file that the card is made from', (t) => {
  const files = {
    'h.yaml': 'name: 王五\n',
    'k.yaml': `IRK_DDF1: ${'AB'.repeat(16)}\n`,
    'p.yaml': 'format: 1\nextends: health\n',
  };
  const { path, run } = workplace(t, files);
  for (const [name, text] of Object.entries(files)) {
    t.regex(
      run(`new p.yaml --holder h.yaml --keys k.yaml --force -o ./${name}`).stderr,
      /the card is made from this file/,
    );
    t.is(readFileSync(path(name), 'utf8'), text);
  }
});

test('a folder takes the card of a table with one row, and is no name for an image', (t) => {
  const { path, run } = workplace(t, { 'one.csv': '姓名\n王五\n' });
  mkdirSync(path('卡片'));
  t.regex(run('new health -o 卡片').stderr, /^error: 卡片: is a folder; name the image/);
  t.is(run('new health -o 卡片 --holder one.csv').status, 0);
  t.deepEqual(readdirSync(path('卡片')), ['00000001.card']);
});

test('an image may be named like a profile, and is not mistaken for text', (t) => {
  const { run } = workplace(t, { 'h.yaml': 'name: 王五\n' });
  run('new health -o card.json --holder h.yaml');
  t.is(run('read card.json name').stdout, '王五\n');
  t.like(run('decode card.json'), { status: 2, stderr: 'error: card.json: is a card image, not text\n' });
  t.regex(run('new card.json -o b.card').stderr, /is a card image, but a profile is needed/);
  t.regex(run('new health -o health').stderr, /^note: .* this one is \.\/health\n$/);
});

(process.platform === 'win32' ? test.skip : test)('Ctrl-C leaves only whole cards, and lists them', async (t) => {
  const { path } = workplace(t, { 'many.csv': `姓名\n${'王五\n'.repeat(5000)}` });
  const command = [CLI, 'new', 'health', '-o', path('cards'), '--holder', path('many.csv')];
  const { child, ended } = watch(t, spawn(process.execPath, command));
  while (child.exitCode === null && !existsSync(path('cards/00000001.card'))) await setTimeout(10);
  child.kill('SIGINT');
  const { status, stdout, stderr } = await ended;
  const names = readdirSync(path('cards'));
  t.deepEqual([status, stderr], [130, `interrupted after ${names.length} of 5000 cards\n`]);
  t.deepEqual(names, stdout.match(/\w{8}\.card/g));
});
