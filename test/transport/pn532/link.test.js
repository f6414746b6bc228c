import { setTimeout as delay } from 'node:timers/promises';
import test from 'ava';
import { fromHex, toHex } from '../../../hal/node/hex.ts';
import { SimulatedField } from '../../../hal/simulated/field.ts';
import { transponderFor } from '../../../transport/iso14443/transponder.ts';
import { linkOverPn532, openPn532Link } from '../../../transport/pn532/link.ts';
import { servePn532, servePn532Stream } from '../../../transport/pn532/serve.ts';
import { testWithPackages } from '../../support/environment.js';
import { COUNT, checkEverySize, createMirrorCard, MIRROR_ATR } from '../../support/mirror-card.js';
import { commandsOf } from '../iso14443/air.js';
import { chipLine, chipPorts, chipToChip, dropped, serving, spoilOnce } from './bench.js';

const count = async (link) => toHex(await link.transmit(COUNT));
const failure = (message) => ({ name: 'LinkError', message });

function readerOf(t, transponders, cardWaitMs) {
  const field = new SimulatedField(transponders);
  const line = chipLine(t, field);
  const link = linkOverPn532(line, 'reader', cardWaitMs);
  t.teardown(() => link.close());
  return { field, line, link };
}

testWithPackages('socat')('every size crosses two chips on ptys intact, and a pulled cable is named', async (t) => {
  const [cardPort, readerPort] = await chipPorts(t, 2);
  const server = await serving(t, (options) => servePn532(createMirrorCard(), cardPort.path, options));
  const link = await openPn532Link(readerPort.path);
  t.teardown(() => link.close());
  t.is(toHex(await link.powerOn()), MIRROR_ATR);
  await checkEverySize(t, link);
  await Promise.all([t.throwsAsync(server.ended, { message: /gone away; check the cable/ }), cardPort.unplug()]);
  await readerPort.unplug();
  await t.throwsAsync(link.reset(), failure(/gone away; check the cable/));
});

test('a reset or a power-off reaches the card at once, and a command needs power', async (t) => {
  const card = createMirrorCard();
  const { link, cardLine } = await chipToChip(t, card);
  await link.powerOn();
  t.deepEqual([await count(link), await count(link)], ['019000', '029000']);
  await link.reset();
  t.is(await count(link), '019000');
  const armed = new Promise((resolve) => {
    cardLine.toChip = spoilOnce('D48C', (bytes) => resolve() ?? bytes);
  });
  await link.powerOff();
  await armed;
  t.is(card.log.at(-1), 'reset');
  await t.throwsAsync(link.transmit(COUNT), failure(/no power/));
});

test('after a release straight after activation, the next tap is served', async (t) => {
  const card = createMirrorCard();
  const { link } = await chipToChip(t, card);
  for (let tap = 0; tap < 3; tap++) await link.powerOn();
  t.is(await count(link), '019000');
  t.deepEqual(commandsOf(card), [toHex(COUNT)], 'the RATS is not taken for a command');
});

test('a chip that was left asleep, waiting for a reader, is woken by the next server', async (t) => {
  const { link, cardLine, server } = await chipToChip(t, createMirrorCard());
  await delay(20);
  cardLine.toChip = dropped;
  await server.stop();
  cardLine.toChip = (bytes) => bytes;
  const next = createMirrorCard();
  await serving(t, (options) => servePn532Stream(next, cardLine, 'card', options));
  await link.powerOn();
  t.is(await count(link), '019000');
  t.is(commandsOf(next).length, 1);
});

test('a server that is stopped takes its card out of the field', async (t) => {
  const { field, server } = await chipToChip(t, createMirrorCard());
  await server.stop();
  const link = linkOverPn532(chipLine(t, field), 'reader', 30);
  t.teardown(() => link.close());
  await t.throwsAsync(link.powerOn(), failure('reader: no card in the field; lay one on the antenna'));
});

test('the field drops in the middle of a command', async (t) => {
  const card = createMirrorCard();
  const { link, cardLine } = await chipToChip(t, card);
  await link.powerOn();
  const answered = new Promise((resolve) => {
    cardLine.toChip = spoilOnce('D48E', (bytes) => resolve(bytes) ?? dropped());
  });
  const cut = t.throwsAsync(link.transmit(COUNT), failure(/dropped during a command/));
  const lateAnswer = await answered;
  await link.cutPower();
  await cut;
  cardLine.write(lateAnswer);
  await link.powerOn();
  t.is(await count(link), '019000');
});

test('a card that takes many waiting times is waited for', async (t) => {
  const { link, cardLine } = await chipToChip(t, createMirrorCard());
  await link.powerOn();
  cardLine.toChip = spoilOnce('D48E', (bytes) => setTimeout(cardLine.write, 450, bytes) && dropped());
  t.is(await count(link), '019000');
});

const NOISE = Buffer.from('00FF7A3100FF05FB55FF00', 'hex');
const MENDED = {
  "the card chip's ACK is lost": ['cardLine', 'toHost', '00FF00FF', dropped],
  "the reader chip's ACK is lost": ['readerLine', 'toHost', '00FF00FF', dropped],
  'the first bytes of a command for the card are lost': ['cardLine', 'toHost', 'D587', (bytes) => bytes.subarray(3)],
  'the last bytes of a command for the card are lost': ['cardLine', 'toHost', 'D587', (bytes) => bytes.subarray(0, 9)],
  'noise comes before a command for the card': ['cardLine', 'toHost', 'D587', (bytes) => Buffer.concat([NOISE, bytes])],
  'a request for the next command is lost': ['cardLine', 'toChip', 'D486', dropped],
  'a bit of a response flips': ['readerLine', 'toHost', 'D541', (bytes) => Buffer.from(bytes).fill(0x77, 8, 9)],
};

for (const [fault, [line, direction, hex, change]] of Object.entries(MENDED)) {
  test(`the session goes on, and each command runs once, when ${fault}`, async (t) => {
    const bench = await chipToChip(t, createMirrorCard());
    await bench.link.powerOn();
    t.is(await count(bench.link), '019000');
    const spoil = spoilOnce(hex, change);
    bench[line][direction] = spoil;
    t.deepEqual([await count(bench.link), await count(bench.link)], ['029000', '039000']);
    t.true(spoil.done);
  });
}

for (const [line, hex] of [
  ['cardLine', 'D48E'],
  ['readerLine', 'D440'],
]) {
  test(`a lost ${hex} frame ends in an error, and the next session works`, async (t) => {
    const bench = await chipToChip(t, createMirrorCard());
    await bench.link.powerOn();
    bench[line].toChip = spoilOnce(hex, (bytes) => bytes.subarray(3));
    await t.throwsAsync(bench.link.transmit(COUNT), { name: 'LinkError' });
    await bench.link.powerOn();
    t.is(await count(bench.link), '019000');
  });
}

test('a port with no chip gets a hint, at either end', async (t) => {
  const mute = () => Object.assign(chipLine(t, new SimulatedField()), { toChip: dropped });
  const link = linkOverPn532(mute(), 'COM3');
  t.teardown(() => link.close());
  const options = { signal: new AbortController().signal, onStatus: t.fail };
  const attempts = [link.powerOn(), servePn532Stream(createMirrorCard(), mute(), 'COM3', options)];
  await Promise.all(attempts.map((attempt) => t.throwsAsync(attempt, failure(/^COM3: no PN532 answers; check/))));
});

test('a chip that falls silent is reported, and served again when it is back', async (t) => {
  const { link, cardLine, server } = await chipToChip(t, createMirrorCard());
  await link.powerOn();
  cardLine.toChip = dropped;
  await link.powerOff();
  t.regex(await server.said(), /stopped answering/);
  cardLine.toChip = (bytes) => bytes;
  t.regex(await server.said(), /ready/);
  await link.powerOn();
  t.is(await count(link), '019000');
});

test('an error in the card ends the serving', async (t) => {
  const card = createMirrorCard();
  card.process = () => {
    throw new Error('the disk is full');
  };
  const { link, server } = await chipToChip(t, card);
  await link.powerOn();
  await Promise.all([
    t.throwsAsync(server.ended, { message: 'the disk is full' }),
    t.throwsAsync(link.transmit(COUNT)),
  ]);
});

test('a card that comes late is found, and one that is taken away is missed', async (t) => {
  const { field, link } = readerOf(t, []);
  const transponder = transponderFor(createMirrorCard());
  setTimeout(() => field.add(transponder), 50);
  t.is(toHex(await link.powerOn()), MIRROR_ATR);
  field.remove(transponder);
  await t.throwsAsync(link.transmit(COUNT), failure(/does not answer.*status 01/));
});

for (const responseBytes of [259, 262, 263, 600]) {
  test(`an answer of ${responseBytes} bytes is refused, not cut short`, async (t) => {
    const card = { ...createMirrorCard(), response: new Uint8Array(responseBytes), process: () => responseBytes };
    const { link } = readerOf(t, [transponderFor(card)]);
    await link.powerOn();
    await t.throwsAsync(link.transmit(COUNT), failure(/longer than 258 bytes/));
  });
}

test('a memory card is named as such', async (t) => {
  const answers = { 26: '0400', 9320: '0102030404', 9370: '08B6DD' };
  const receive = (bytes) => fromHex(answers[toHex(bytes).slice(0, 4)] ?? '');
  const { link } = readerOf(t, [{ receive, loseField() {} }]);
  await t.throwsAsync(link.powerOn(), failure(/does not speak ISO\/IEC 14443-4/));
});

test('frames end the session, and the next one has its CRCs back', async (t) => {
  const { link, line } = readerOf(t, [transponderFor(createMirrorCard())]);
  await link.powerOn();
  t.deepEqual(await link.frames.transceive(fromHex('C2E0B4'), 24), { bytes: fromHex('C2E0B4') });
  t.is(await link.frames.transceive(fromHex('26'), 7), undefined);
  await t.throwsAsync(link.transmit(COUNT), failure(/no power/));
  line.toChip = spoilOnce('630280630380633D00', (bytes) => bytes);
  await link.powerOn();
  t.true(line.toChip.done);
  t.is(await count(link), '019000');
});

test('frames that cannot be sent, and cards that collide, are named', async (t) => {
  const cards = ['10203040', '11203040'].map((uid) => transponderFor(createMirrorCard(), fromHex(uid)));
  const { frames } = readerOf(t, cards).link;
  await frames.setField(true);
  for (const lengthBits of [0, 257 * 8])
    await t.throwsAsync(frames.transceive(new Uint8Array(300), lengthBits), failure(/cannot be sent/));
  await frames.transceive(fromHex('26'), 7);
  await t.throwsAsync(frames.transceive(fromHex('9320'), 16), failure(/away from other cards.*status 06/));
});
