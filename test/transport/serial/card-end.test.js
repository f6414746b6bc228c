import { readFileSync } from 'node:fs';
import test from 'ava';
import fc from 'fast-check';
import { packagePath } from '../../../scripts/package-root.ts';
import { createMirrorCard, MIRROR_ATR } from '../../support/mirror-card.js';
import { boot, frame } from './line.js';

const FUZZ = { seed: 115200, numRuns: 300 * Number(process.env.FUZZ_SCALE ?? 1) };
const COUNT = '00CA0000';

function inSession(sequence = 7) {
  const card = createMirrorCard();
  const send = boot(card);
  send(frame('01', sequence));
  card.log.length = 0;
  return { card, send };
}

test('the dialogue on the protocol page is what the card end does', (t) => {
  const page = readFileSync(packagePath('docs/serial-protocol.md'), 'utf8');
  const lines = (side) => [...page.matchAll(new RegExp(`^${side} +(:\\S+;)`, 'gm'))].map((match) => `${match[1]}\n`);
  t.is(lines('host').length, 4);
  t.deepEqual(lines('host').flatMap(boot(createMirrorCard())), lines('card'));
});

test('a repeated request gets the same answer and runs once', (t) => {
  const card = createMirrorCard();
  const requests = [frame('01', 0), frame('02', 1, COUNT), frame('02', 2, COUNT), frame('03', 3)];
  const answers = [frame('81', 0, MIRROR_ATR), frame('82', 1, '019000'), frame('82', 2, '029000'), frame('83', 3)];
  const twice = (list) => list.flatMap((one) => [one, one]);
  t.deepEqual(boot(card)(twice(requests).join('')), twice(answers));
  t.deepEqual(card.log, ['reset', COUNT, COUNT, 'reset']);
});

test('the sequence number wraps, at the sign bit and at the end', (t) => {
  for (const last of [0x7fffffff, 0xffffffff]) {
    t.deepEqual(inSession(last).send(frame('02', last + 1, COUNT)), [frame('82', last + 1, '019000')]);
  }
});

test('a command is refused after a boot, after a power-off, and out of turn', (t) => {
  const { card, send } = inSession();
  const refused = (sender, sequence) => t.deepEqual(sender(frame('02', sequence, COUNT)), [frame('FF', sequence)]);
  for (const sequence of [0, 1, 8]) refused(boot(card), sequence);
  for (const sequence of [9, 9, 10, 8]) refused(send, sequence);
  send(frame('01', 20) + frame('03', 21));
  refused(send, 22);
  t.false(card.log.includes(COUNT));
});

test('an unknown request is refused, and an echoed answer ignored', (t) => {
  const { card, send } = inSession();
  t.deepEqual(send(frame('81', 7, MIRROR_ATR) + frame('FF', 8)), []);
  t.deepEqual(send(frame('04', 8)), [frame('FF', 8)]);
  t.deepEqual(card.log, []);
});

test('a command that made the card throw is refused when it comes again', (t) => {
  const { card, send } = inSession();
  card.process = () => {
    throw new Error('flash failed');
  };
  t.throws(() => send(frame('02', 8, COUNT)));
  t.deepEqual(send(frame('02', 8, COUNT)), [frame('FF', 8)]);
});

test('no flipped bit and no lost character lets a wrong command through, or costs the next frame', (t) => {
  const sound = frame('02', 8, COUNT);
  for (let at = 0; at < sound.length; at++) {
    const flips = [1, 2, 4, 8, 16, 32, 64, 128].map((bit) => String.fromCharCode(sound.charCodeAt(at) ^ bit));
    for (const damage of ['', ...flips]) {
      const { card, send } = inSession();
      send(sound.slice(0, at) + damage + sound.slice(at + 1));
      t.deepEqual(send(sound), [frame('82', 8, '019000')]);
      t.deepEqual(card.log, [COUNT]);
    }
  }
});

test('a payload of 510 bytes reaches the card with its true length, and a longer one is dropped', (t) => {
  const { send } = inSession();
  t.deepEqual(send(frame('02', 8, '00'.repeat(511))), []);
  t.deepEqual(send(frame('02', 8, '00'.repeat(510))), [frame('82', 8, '6700')]);
});

test('frames are found among any noise, however the text is cut', (t) => {
  const anyByte = fc.integer({ min: 0, max: 255 }).map((code) => String.fromCharCode(code));
  const piece = fc.oneof(
    anyByte,
    fc.constantFrom(':', ';', '=', 'AAAA', '\r\n', 'A'.repeat(700), frame('02', 9).slice(0, 9)),
  );
  const noises = fc.array(fc.string({ unit: piece, maxLength: 30 }), { minLength: 1, maxLength: 5 });
  const property = fc.property(noises, fc.integer({ min: 1, max: 80 }), (between, step) => {
    const { send } = inSession();
    const text = between.map((noise, index) => noise + frame('02', 8 + index, COUNT)).join('');
    const answers = [];
    for (let at = 0; at < text.length; at += step) answers.push(...send(text.slice(at, at + step)));
    t.deepEqual(
      answers,
      between.map((_, index) => frame('82', 8 + index, `0${index + 1}9000`)),
    );
  });
  fc.assert(property, FUZZ);
});
