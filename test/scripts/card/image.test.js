import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, statSync, symlinkSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import test from 'ava';
import fc from 'fast-check';
import { InputError } from '../../../hal/node/errors.ts';
import { Card } from '../../../scripts/card/card.ts';
import { openImage } from '../../../scripts/card/open-image.ts';
import { parseProfile } from '../../../scripts/issuer/parse-profile.ts';
import { dialogue } from '../../support/cards.js';
import { CLI, refcos, scratchFolder } from '../../support/environment.js';

const SCALE = Number(process.env.FUZZ_SCALE ?? 1);
const MEMORY_BYTES = 65536;

function saved(t, card = Card.create('health')) {
  const path = join(scratchFolder(t), 'my.card');
  card.save(path);
  return path;
}

function triesLeftAfterGuess(path, options) {
  const card = openImage(path, options);
  const status = dialogue(card).guess('04');
  card.close();
  return status;
}

function withHeaderWord(bytes, offset, value) {
  bytes.writeUInt32LE(value, offset);
  bytes.writeUInt32LE(crc32(bytes.subarray(0, 32)), 32);
  return bytes;
}

function flipped(bytes, offset) {
  bytes[offset] ^= 0x10;
  return bytes;
}

test('changes last in the image, but not those made to a copy', (t) => {
  const path = saved(t);
  const statuses = [{}, { copy: true }, { copy: true }, {}].map((options) => triesLeftAfterGuess(path, options));
  t.deepEqual(statuses, ['63CE', '63CD', '63CD', '63CD']);
});

test("an image carries a user's own profile", (t) => {
  const profile = parseProfile('format: 1\nextends: health\nname: mine\nmacFold: left\n', 'mine.yaml');
  const path = saved(t, Card.create(profile));
  t.like(openImage(path, { copy: true }).profile, { name: 'mine', macFold: 'left' });
  t.is(refcos(['read', path, 'name']).stdout, '张三\n');
});

test('only its owner can read an image, and saving replaces one only by force', (t) => {
  const path = saved(t);
  if (process.platform !== 'win32') t.is(statSync(path).mode & 0o777, 0o600);
  t.throws(() => Card.create('social').save(path), { instanceOf: InputError, message: /exists already/ });
  t.is(openImage(path, { copy: true }).profile.name, 'health');
  const link = `${path}.link`;
  symlinkSync(path, link);
  Card.create('social').save(link, { force: true });
  t.is(openImage(path, { copy: true }).profile.name, 'social');
  t.deepEqual(readdirSync(join(path, '..')).sort(), ['my.card', 'my.card.link']);
});

test('an open image can be neither opened nor replaced, here or by another process', (t) => {
  const path = saved(t);
  const card = openImage(path);
  for (const copy of [false, true]) t.throws(() => openImage(path, { copy }), { message: /is in use/ });
  for (const args of [
    ['apdu', path],
    ['new', 'social', '-o', path, '--force'],
  ]) {
    const { status, stderr } = refcos(args, { input: '' });
    t.is(status, 2);
    t.regex(stderr, /is in use/);
  }
  card.close();
  t.is(triesLeftAfterGuess(path), '63CE');
});

test('a damaged, truncated or newer image is refused with the reason, and left as it is', (t) => {
  const path = saved(t);
  const whole = readFileSync(path);
  const memoryAt = whole.length - MEMORY_BYTES;
  const cases = [
    [/is empty/, () => Buffer.alloc(0)],
    [/not a card image/, () => Buffer.from('00A4000002DDF1\n')],
    [/truncated inside its header/, (bytes) => bytes.subarray(0, 20)],
    [/truncated: it has/, (bytes) => bytes.subarray(0, -1)],
    [/1 bytes after its end/, (bytes) => Buffer.concat([bytes, Buffer.of(0)])],
    [/header is damaged/, (bytes) => flipped(bytes, 13)],
    [/header is damaged/, (bytes) => withHeaderWord(bytes, 16, 100)],
    [/has format 2, and this refcos reads format 1/, (bytes) => withHeaderWord(bytes, 8, 2)],
    [/does not suit the memory/, (bytes) => withHeaderWord(bytes, 20, 4)],
    [/profile is damaged/, (bytes) => flipped(bytes, 100)],
    [/holds no card/, (bytes) => bytes.fill(0xff, memoryAt)],
    [/memory is damaged/, (bytes) => flipped(bytes, bytes.indexOf('110100199001010019', memoryAt))],
  ];
  for (const [message, spoil] of cases) {
    const bytes = spoil(Buffer.from(whole));
    writeFileSync(path, bytes);
    t.throws(() => openImage(path), { instanceOf: InputError, message });
    t.true(readFileSync(path).equals(bytes));
  }
  truncateSync(path, 2 ** 30);
  t.throws(() => openImage(path), { message: /none is larger than/ });
  t.throws(() => openImage(join(path, '..')), { message: /is not a file/ });
});

test('an image with bytes changed at random opens as it was, or is refused', (t) => {
  const card = Card.create('health', { medium: 'nor' });
  for (let count = 0; count < 9; count++) dialogue(card).guess('04');
  const path = saved(t, card);
  const whole = readFileSync(path);
  const used = [...whole.keys()].filter((at) => at < 64 || (at >= whole.length - MEMORY_BYTES && whole[at] !== 0xff));
  const outcomes = new Set();
  const change = fc.tuple(
    fc.oneof(
      fc.nat(used.length - 1).map((index) => used[index]),
      fc.nat(whole.length - 1),
    ),
    fc.nat(255),
  );
  const property = fc.property(fc.array(change, { minLength: 1, maxLength: 3 }), (changes) => {
    const bytes = Buffer.from(whole);
    for (const [at, value] of changes) bytes[at] = value;
    writeFileSync(path, bytes);
    try {
      const contents = openImage(path, { copy: true }).contents();
      outcomes.add('opened');
      return Buffer.compare(contents, card.contents()) === 0;
    } catch (error) {
      outcomes.add('refused');
      return error instanceof InputError;
    }
  });
  fc.assert(property, { seed: 2, numRuns: 300 * SCALE });
  t.is(outcomes.size, 2);
});

/** A limit on the size of files makes every write past it fail, as on a full disk. */
function withFileLimit(kibibytes, args, input) {
  const script = `trap '' XFSZ; ulimit -f ${kibibytes}; exec "$@"`;
  return spawnSync('bash', ['-c', script, 'bash', process.execPath, CLI, ...args], { encoding: 'utf8', input });
}

(process.platform === 'win32' ? test.skip : test)('a full disk is named, and leaves the old card whole', (t) => {
  const path = saved(t);
  const before = readFileSync(path);
  const replacing = withFileLimit(8, ['new', 'social', '-o', path, '--force']);
  const writing = withFileLimit(8, ['apdu', path, '--raw'], `0084000008\n0082000411${'00'.repeat(16)}01\n`);
  for (const { status, stderr } of [replacing, writing]) {
    t.is(status, 2);
    t.regex(stderr, /my\.card: the file may not grow that large/);
  }
  t.regex(writing.stdout, /\n6581\n$/);
  t.true(readFileSync(path).equals(before));
  t.deepEqual(readdirSync(join(path, '..')), ['my.card']);
});
