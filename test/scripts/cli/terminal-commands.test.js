import { chmodSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import test from 'ava';
import { Card } from '../../../scripts/card/card.ts';
import { verify } from '../../../scripts/terminal/apdus.ts';
import { refcos as run, scratchFolder } from '../../support/environment.js';
import { OTHER_KEY } from '../terminal/rig.js';

const folder = mkdtempSync(join(tmpdir(), 'refcos-terminal-'));
test.after.always(() => rmSync(folder, { recursive: true }));

function refcos(words, input = '') {
  return run(words.split(' '), { cwd: folder, input });
}

function image(name, profile, options) {
  Card.create(profile, options).save(join(folder, name));
  return () => readFileSync(join(folder, name));
}

function refuses(t, words, message, status = 2) {
  const result = refcos(words);
  t.is(result.status, status, words);
  t.regex(result.stderr, /^error: .*\n$/);
  t.regex(result.stderr, message);
}

test('write and read: text, files and cyclic records last in an image', (t) => {
  const bytes = image('health.img', 'health');
  writeFileSync(join(folder, 'photo.jpg'), Uint8Array.of(0xff, 0xd8, 0x00, 0x0a));
  writeFileSync(join(folder, 'address.txt'), '\uFEFF新路2号\r\n', 'utf16le');
  writeFileSync(join(folder, 'large.jpg'), new Uint8Array(3073));
  const before = bytes();
  refuses(t, 'write health.img name=王五 photo=@large.jpg', /large.jpg: is larger than the 3072 bytes/);
  refuses(t, 'write health.img photo=photo.jpg', /write photo=@photo.jpg/);
  refuses(t, 'write health.img name 王五', /"name" is not FIELD=VALUE/);
  t.true(before.equals(bytes()));
  t.is(
    refcos('write health.img 姓名=王五 photo=@photo.jpg address1=@address.txt phone1= phone2=@@a=b allergen=花粉')
      .status,
    0,
  );
  t.like(JSON.parse(refcos('read health.img --json').stdout), {
    'DDF1/EF06/name': '王五',
    'DDF1/EF07/photo': 'FFD8000A',
    'DDF1/EF08/phone1': '',
    'DDF1/EF08/phone2': '@a=b',
    'DF01/EF05/address1': '新路2号',
    'DF02/EF07/allergen': '花粉',
    'DF03/EF06/ED01': 'free',
  });
  t.is(refcos('read health.img name').stdout, '王五\n');
  refuses(t, 'read health.img nmae', /did you mean "name"/);
});

test('read shows what it can without the PIN or the keys', (t) => {
  image('closed.img', 'social');
  const withoutPin = refcos('read closed.img DF04');
  t.is(withoutPin.status, 0);
  t.regex(withoutPin.stderr, /DF04\/EF06, DF04\/EF08; give it with --pin/);
  image('foreign.img', 'social', { keys: { IRK_SSSE: OTHER_KEY } });
  const withoutKeys = refcos('read foreign.img');
  t.is(withoutKeys.status, 1);
  t.regex(withoutKeys.stdout, /张三.*SSSE\/EF07.*needs the card's keys/s);
});

test('read goes on past the files that a locked PIN closes', (t) => {
  const card = Card.create('social');
  for (let tries = 0; tries < 6; tries++) card.transmit(verify('0000'));
  card.save(join(folder, 'locked.img'));
  const { status, stdout } = refcos('read locked.img');
  t.is(status, 1);
  t.regex(stdout, /DF04\/EF08.*the PIN is locked.*DF07\/EF07/s);
});

test('account: 500 yuan are loaded, some is spent, and the log shows both', (t) => {
  const bytes = image('social.img', 'social');
  const before = bytes();
  refuses(t, 'account social.img load -5', /the amount "-5" is negative/);
  refuses(t, 'account social.img load 5 --time 2026-02-30', /not a real date/);
  refuses(t, 'account social.img load 5 --pooled 1', /load takes no --pooled/);
  t.true(before.equals(bytes()));
  refuses(t, 'account social.img balance', /needs the PIN; give it with --pin/);
  refuses(t, 'account social.img balance --pin 0000', /wrong PIN; 5 tries left/, 1);
  refuses(t, 'account health balance', /has no medical account/);
  t.regex(refcos('account social.img load 500 --pin 123456').stdout, /Balance 500.00 yuan/);
  const receipt = JSON.parse(refcos('account social.img purchase 35.8 --pooled 80 --json --pin 123456').stdout);
  t.like(receipt, { accountFen: 3580, selfPaidFen: 0, pooledFen: 8000, balanceFen: 46420 });
  t.regex(
    refcos('account social.img log --pin 123456').stdout,
    /purchase +0 +-35.80 +0.00 +80.00.*\n.*load +0 +\+500.00/,
  );
  t.regex(refcos('account social balance').stdout, /Balance.* 0.00 yuan/);
});

test('replay exits with 0 for other values and with 1 for a real difference', (t) => {
  const log = (record) => `> 00A4000002DDF1\n> 00A4000002EF05\n< 9000\n> 00B2010400\n< ${record}9000\n`;
  const values = refcos('replay health -', log('010132'));
  t.is(values.status, 0);
  t.regex(values.stdout, /line 4 .*cardCategory \(log "2", card "1"\)\n3 exchanges.*No real difference/);
  const tag = refcos('replay health -', log('020131'));
  t.is(tag.status, 1);
  t.regex(tag.stdout, /DIFFERENT: a tag differs\n.*00B2010400\n.*0201319000\n.*0101319000/);
});

// No file is read-only to root.
const ordinaryUser = process.getuid?.() === 0 ? { uid: 65_534, gid: 65_534 } : {};
(run(['--version'], ordinaryUser).status === 0 ? test : test.skip)('a read-only image can be read', (t) => {
  const cwd = scratchFolder(t);
  Card.create('social').save(join(cwd, 'a.card'));
  chmodSync(cwd, 0o755);
  chmodSync(join(cwd, 'a.card'), 0o444);
  const asUser = (words) => run(words.split(' '), { cwd, ...ordinaryUser });
  t.is(asUser('read a.card name').stdout, '张三\n');
  t.is(JSON.parse(asUser('account a.card balance --json --pin 123456').stdout).balanceFen, 0);
  t.like(asUser('write a.card name=王五'), { status: 2, stderr: 'error: a.card: permission denied\n' });
});
