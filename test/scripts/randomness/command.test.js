import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { refcos, scratchFolder } from '../../support/environment.js';
import { fileWith } from '../issuer/support.js';
import { biasedBytes, goodBytes } from './sources.js';

test('a million bits from either cipher pass', (t) => {
  for (const profile of ['health', 'social']) {
    const { status, stdout } = refcos(['rng', profile, '--streams', '1', '--seed', '1']);
    t.is(status, 0);
    // The two excursion tests do not apply to every stream.
    t.regex(stdout, /: 1[35] tests passed, 0 failed/);
  }
});

test("an image's bits are those of its challenges, and the image stays as it was", (t) => {
  const image = join(scratchFolder(t), 'card.img');
  refcos(['new', 'social', '-o', image]);
  const answers = refcos(['apdu', image, '--raw', '--seed', '7'], { input: '0084000008\n'.repeat(125) }).stdout;
  const challenges = Buffer.from(answers.replace(/9000\n/g, ''), 'hex');
  const before = readFileSync(image);
  const fromCard = refcos(['rng', image, '--seed', '7', '--streams', '2', '--bits', '4000', '--json']);
  const fromPipe = refcos(['rng', '--file', '-', '--bits', '4000', '--json'], { input: challenges });
  t.like(JSON.parse(fromCard.stdout), { streams: 2, streamBits: 4000 });
  t.is(fromCard.stdout, fromPipe.stdout);
  t.true(readFileSync(image).equals(before));
});

test('a biased file exits with 1, and a short one names what it could not run', (t) => {
  t.is(refcos(['rng', '--file', fileWith(t, 'bits', biasedBytes(2000, 2))]).status, 1);
  const { status, stdout } = refcos(['rng', '--file', fileWith(t, 'bits', goodBytes(2000))]);
  t.is(status, 0);
  t.regex(stdout, /Rank +skipped, too short: needs 38,912 bits.*INCOMPLETE/s);
});

test('bad usage gets one line and exit status 2', (t) => {
  for (const [args, message] of [
    [[], /either a CARD or --file/],
    [['health', '--file', 'bits'], /either a CARD or --file/],
    [['--file', 'bits', '--seed', '1'], /does not apply to --file/],
    [['--file', fileWith(t, 'empty', '')], /holds 0 bits, too short for all 15 tests/],
  ]) {
    const { status, stderr } = refcos(['rng', ...args]);
    t.is(status, 2);
    t.regex(stderr, /^error: [^\n]+\n$/);
    t.regex(stderr, message);
  }
});
