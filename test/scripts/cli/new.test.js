import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { refcos, scratchFolder } from '../../support/environment.js';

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
