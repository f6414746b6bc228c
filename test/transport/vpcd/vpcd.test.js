import { once } from 'node:events';
import { createServer } from 'node:net';
import test from 'ava';
import fc from 'fast-check';
import { InputError } from '../../../hal/node/errors.ts';
import { toHex } from '../../../hal/node/hex.ts';
import { parseVpcdAddress } from '../../../transport/vpcd/address.ts';
import { serveVpcd } from '../../../transport/vpcd/serve.ts';
import { createVpcdSession, vpcdCardOf } from '../../../transport/vpcd/session.ts';
import { createMirrorCard, MIRROR_ATR } from '../../support/mirror-card.js';

const FUZZ = { seed: 35963, numRuns: 300 * Number(process.env.FUZZ_SCALE ?? 1) };
const ATR_MESSAGE = `0008${MIRROR_ATR}`;
const bytes = (hex) => Buffer.from(hex, 'hex');

async function play(chunks, card = createMirrorCard()) {
  const sent = [];
  const receive = createVpcdSession(vpcdCardOf(card), (message) => sent.push(toHex(message)));
  await Promise.all(chunks.map(receive));
  return { sent, log: card.log };
}

/** A stand-in for vpcd on a free loopback port, with a card served to it. */
async function mockReader(t, card) {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const address = { host: '127.0.0.1', port: server.address().port };
  const [stop, lines] = [new AbortController(), []];
  t.teardown(() => {
    stop.abort();
    server.close();
  });
  const serve = () =>
    serveVpcd(vpcdCardOf(card), address, { signal: stop.signal, onStatus: (line) => lines.push(line) });
  const accept = async () => (await once(server, 'connection'))[0].on('error', () => {});
  return { server, stop, lines, serve, accept };
}

test('a reset and an ATR request give one reset and one ATR, in one packet or byte by byte', async (t) => {
  const packet = bytes('000102000104');
  const expected = { sent: [ATR_MESSAGE], log: ['reset'] };
  t.deepEqual(await play([packet]), expected);
  t.deepEqual(await play([...packet].map((byte) => Buffer.of(byte))), expected);
});

test('power-off, power-on and reset each reset the card, and a poll does not', async (t) => {
  const count = '000400CA0000';
  const { sent } = await play([count, '000104', count, '000100', count, '000101', count, '000102', count].map(bytes));
  t.deepEqual(sent, ['0003019000', ATR_MESSAGE, '0003029000', '0003019000', '0003019000', '0003019000']);
});

test('an empty message, an unknown control and the longest message are refused by the card', async (t) => {
  const { sent } = await play(['0000', '000103', `FFFF${'00'.repeat(0xffff)}`].map(bytes));
  t.deepEqual(sent, Array(3).fill('00026700'));
});

test('any messages, cut anywhere, get one answer each unless they are power controls', async (t) => {
  const payload = fc.oneof(fc.uint8Array({ max: 5, maxLength: 1 }), fc.uint8Array({ maxLength: 400, size: 'max' }));
  const property = fc.asyncProperty(fc.array(payload), fc.integer({ min: 1, max: 500 }), async (payloads, step) => {
    const stream = Buffer.concat(payloads.flatMap((one) => [Buffer.of(one.length >> 8, one.length), one]));
    const chunks = [];
    for (let at = 0; at < stream.length; at += step) chunks.push(stream.subarray(at, at + step));
    const card = createMirrorCard();
    card.process = (length) => card.log.push(`${length} ${toHex(card.command.subarray(0, length))}`) && 2;
    const { sent, log } = await play(chunks, card);
    const control = (one) => (one.length === 1 ? one[0] : 99);
    const seen = (one) => (control(one) <= 2 ? 'reset' : `${one.length} ${toHex(one.subarray(0, 261))}`);
    t.deepEqual(log, payloads.filter((one) => control(one) !== 4).map(seen));
    t.is(sent.length, payloads.filter((one) => control(one) > 2).length);
  });
  await fc.assert(property, FUZZ);
});

test('any bytes at all give only whole messages, however they are cut', async (t) => {
  const chunks = fc.array(fc.oneof(fc.uint8Array({ max: 4 }), fc.uint8Array()).map(Buffer.from), { size: 'medium' });
  const property = fc.asyncProperty(chunks, async (pieces) => {
    const [cut, whole] = [createMirrorCard(), createMirrorCard()];
    for (const card of [cut, whole]) card.process = (length) => card.log.push(length) && 2;
    const played = await play(pieces, cut);
    t.deepEqual(played, await play([Buffer.concat(pieces)], whole));
    t.true(played.sent.every((hex) => hex === ATR_MESSAGE || hex === '00020000'));
  });
  await fc.assert(property, FUZZ);
});

test('a card at the end of a link gets one thing at a time, in order', async (t) => {
  const log = [];
  const slowly = async (name, result) => {
    log.push(name);
    await new Promise(setImmediate);
    log.push('done');
    return result;
  };
  const card = { atr: bytes('3B00'), reset: () => slowly('reset'), transmit: (one) => slowly('command', one) };
  const receive = createVpcdSession(card, (message) => log.push(toHex(message)));
  await Promise.all(['000102', '00029000', '000104'].map(bytes).map(receive));
  t.deepEqual(log, ['reset', 'done', 'command', 'done', '00029000', '00023B00']);
});

test('a lost connection is a power cut, and half a message does not outlive it', async (t) => {
  const card = createMirrorCard();
  const { serve, accept, stop, lines } = await mockReader(t, card);
  const serving = serve();
  (await accept()).end(bytes('000400CA'));
  const second = await accept();
  second.write(bytes('000104'));
  t.is(toHex((await once(second, 'data'))[0]), ATR_MESSAGE);
  t.deepEqual(card.log, ['reset']);
  stop.abort();
  await serving;
  t.regex(
    lines.filter((line) => !line.startsWith('vpcd has not')).join('|'),
    /^ready in .*\|lost .*\|ready again [^|]*$/,
  );
});

test('an absent vpcd is one line with a hint', async (t) => {
  const { server, serve } = await mockReader(t, createMirrorCard());
  await once(server.close(), 'close');
  await t.throwsAsync(serve(), {
    message: /^cannot reach vpcd at 127.0.0.1:\d+: nothing listens there; .* start pcscd$/,
  });
});

test('a card whose image cannot be written stops being served, with no answer', async (t) => {
  const process = () => {
    throw new InputError('the disk is full');
  };
  const { serve, accept } = await mockReader(t, { ...createMirrorCard(), process });
  const failed = t.throwsAsync(serve(), { message: 'the disk is full' });
  const socket = await accept();
  socket.on('data', () => t.fail()).write(bytes('000400CA0000'));
  await Promise.all([failed, once(socket, 'close')]);
});

test('addresses are read as people type them', (t) => {
  const read = (text) => Object.values(parseVpcdAddress(text)).join(' ');
  t.deepEqual(['localhost:1', 'localhost', ':35964', '35964', '[::1]:9', ' １２７.０.０.２：８０ '].map(read), [
    'localhost 1',
    'localhost 35963',
    '127.0.0.1 35964',
    '127.0.0.1 35964',
    '::1 9',
    '127.0.0.2 80',
  ]);
  for (const text of ['a:0', 'a:65536', 'a:b', '::1', 'tcp://a:1'])
    t.throws(() => read(text), { message: /give HOST:PORT/ });
});
