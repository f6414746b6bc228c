import test from 'ava';
import fc from 'fast-check';
import { fromHex, toHex } from '../../../hal/node/hex.ts';
import { FAULTS } from '../../../hal/simulated/faults.ts';
import { Card } from '../../../scripts/card/card.ts';
import { Debugger } from '../../../scripts/debugger/debugger.ts';
import { fingerprint, openSession } from './support.js';

const CHALLENGE = '0084000008';
const photoWrite = (byte) => `00D6000204${toHex(new Uint8Array(4).fill(byte))}`;

async function atPhoto(options) {
  const opened = openSession('health', options);
  await opened.type('select DDF1/EF07', 'auth UK1_DDF1', 'auth RK1_DDF1');
  return opened;
}

test('it answers as a card that is not being debugged, and leaves the same memory', async (t) => {
  const { target, type } = openSession('social', { seed: 4 });
  await type(
    'verify 123456',
    'step account load 20',
    'step 40',
    'back 9',
    'continue',
    'write name=李四',
    'why',
    'trace 3',
  );
  const plain = Card.create('social', { seed: 4 });
  const { entries } = target.timeline;
  t.true(entries.length > 10);
  for (const { input, response } of entries) t.is(toHex(plain.transmit(input.command)), toHex(response));
  t.is(toHex(target.card.memoryBytes()), toHex(plain.memoryBytes()));
});

test('the card that it was given stays as it was', async (t) => {
  const card = Card.create('social');
  const before = toHex(card.memoryBytes());
  t.is(toHex(new Debugger(card).send(fromHex('0020000003111111'))), '63C5');
  t.is(toHex(card.memoryBytes()), before);
});

test('back takes back the random generator, even one seeded by the system', (t) => {
  const { target, send } = openSession();
  const [first, second] = [send(CHALLENGE), send(CHALLENGE)];
  t.not(first, second);
  target.back(2);
  t.deepEqual([send(CHALLENGE), send(CHALLENGE)], [first, second]);
  t.not(openSession().send(CHALLENGE), first);
});

for (const medium of ['eeprom', 'nor']) {
  test(`on ${medium}, back retraces any walk byte for byte, through compactions and cuts`, async (t) => {
    const { target, send } = await atPhoto({ medium });
    const moves = fc.array(fc.tuple(fc.integer({ min: 0, max: 9 }), fc.nat(255)), { minLength: 40, maxLength: 90 });
    let cuts = 0;
    const move = (kind, number) => {
      const { index, event } = target.position;
      if (index === target.timeline.entries.length) return send(kind < 8 ? photoWrite(number) : CHALLENGE);
      if (kind < 3 && event > 0 && target.events().at(-1).kind === 'memory') {
        cuts++;
        return target.cut(FAULTS[medium][number % FAULTS[medium].length], number);
      }
      return kind < 9 ? target.step() : target.next();
    };
    target.breakOn('memory');
    for (let count = 0; count < 25; count++) send(photoWrite(count));
    const walk = (steps) => {
      target.queue(fromHex(photoWrite(0xaa)), fromHex(photoWrite(0xbb)));
      const start = fingerprint(target);
      target.continue();
      const trail = steps.map(([kind, number]) => {
        const before = fingerprint(target);
        move(kind, number);
        return before;
      });
      for (const before of trail.reverse()) {
        target.back();
        if (fingerprint(target) !== before) return false;
      }
      target.back('apdu');
      const same = fingerprint(target) === start;
      send(photoWrite(steps.length));
      return same;
    };
    fc.assert(fc.property(moves, walk), { seed: 1, numRuns: 8 * Number(process.env.FUZZ_SCALE ?? 1) });
    t.true(cuts > 0);
  });

  test(`on ${medium}, a cut in any operation of a write recovers to the old bytes or the new`, async (t) => {
    const { target, send, type } = await atPhoto({ medium });
    send(photoWrite(0x11));
    target.breakOn('memory');
    target.queue(fromHex(photoWrite(0x22)));
    const outcomes = new Set();
    for (let stop = target.continue(); stop.event; stop = target.continue()) {
      for (const fault of FAULTS[medium]) {
        target.cut(fault);
        t.is(target.state().running, 'no');
        target.next();
        outcomes.add(/0000 {2}.{4}(.{8})/.exec(await type('dump DDF1/EF07 --hex'))[1]);
        t.regex(target.state().journal, /at a clean end$/);
        t.deepEqual(target.back(2).event, stop.event);
      }
    }
    t.deepEqual([...outcomes], ['11111111', '22222222']);
  });
}

test('a try is seen to be spent and committed before the cryptogram is compared', async (t) => {
  const { target, type } = openSession();
  await type('select DF01', 'next auth RK1_DF01');
  const story = [];
  for (let { event } = target.step(); event; { event } = target.step()) {
    if (event.kind === 'crypto') story.push(event.step);
    if (event.kind === 'commit') story.push(`commit ${target.state()['RK1_DF01 tries']}`);
    if (event.rule?.includes('cryptogram')) story.push('compare');
  }
  t.deepEqual(story, ['session key', 'commit 14', 'authentication value', 'compare', 'commit 15']);
  t.is(target.state().rights, 'RK1_DF01');
});

test('breakpoints stop on an instruction, a status word and a write to a file', async (t) => {
  const { target } = await atPhoto();
  const set = ['Get Challenge', 'b0', '6a8X', 'write ddf1/ef07', 'write DDF1/EF06'].map((what) => target.breakOn(what));
  t.deepEqual(set, ['get-challenge', 'read-binary', '6A8x', 'write DDF1/EF07', 'write DDF1/EF06']);
  target.queue(...[CHALLENGE, CHALLENGE, '00A4020002EF99', photoWrite(1), '00B0000001'].map(fromHex));
  target.clearBreakpoints('B0');
  t.like(target.continue(), { breakpoint: 'get-challenge', event: { kind: 'start' } });
  t.is(target.state().challenge, 'none');
  t.is(target.continue().breakpoint, 'get-challenge');
  t.like(target.continue(), { breakpoint: '6A8x', response: fromHex('6A82') });
  t.like(target.continue().event, { kind: 'write', target: 'DDF1/EF07', offsetBytes: 2, lengthBytes: 4 });
  t.deepEqual(target.continue(), { response: fromHex('009000') });
});

test('back runs few commands again, however long the history', async (t) => {
  const { target, send } = await atPhoto();
  for (let count = 0; count < 10_000; count++) send(photoWrite(count));
  const { machine } = target.timeline;
  const run = machine.run.bind(machine);
  let runs = 0;
  machine.run = (...given) => {
    runs++;
    return run(...given);
  };
  for (const moves of [1, 1, 5000, 1]) {
    runs = 0;
    target.back(moves);
    t.true(runs < 32, `${runs} commands`);
  }
  t.is(send('00B0000201'), `${toHex(Uint8Array.of(9999 - 5003))}9000`);
});
