import { rmSync, symlinkSync } from 'node:fs';
import test from 'ava';
import fc from 'fast-check';
import { toHex } from '../../../hal/node/hex.ts';
import { linkOverStream, openSerialLink } from '../../../transport/serial/host-end.ts';
import { serveSerial } from '../../../transport/serial/serve.ts';
import { testWithPackages } from '../../support/environment.js';
import {
  COUNT,
  checkEverySize,
  createMirrorCard,
  MIRROR_ATR,
  mirrorCommand,
  mirrored,
} from '../../support/mirror-card.js';
import { ptyPair } from '../../support/pty.js';
import { boot, faultyLine } from './line.js';

const FUZZ = { seed: 9600, numRuns: 60 * Number(process.env.FUZZ_SCALE ?? 1) };
const linkError = (message) => ({ name: 'LinkError', message });

function connect(timing) {
  const card = createMirrorCard();
  const line = faultyLine(card);
  return { card, line, link: linkOverStream(line, 'port', { repeatMs: 1, ...timing }) };
}

async function serveMirror(t, path) {
  const stop = new AbortController();
  let serving;
  await new Promise((onStatus) => {
    serving = serveSerial(createMirrorCard(), path, { signal: stop.signal, onStatus }).catch((error) => error);
  });
  t.teardown(() => {
    stop.abort();
    return serving;
  });
  return { serving };
}

async function overPty(t) {
  const { near, far, unplug } = await ptyPair(t);
  const { serving } = await serveMirror(t, far);
  const link = await openSerialLink(near);
  t.teardown(() => link.close());
  t.is(toHex(await link.powerOn()), MIRROR_ATR);
  return { link, near, serving, unplug };
}

testWithPackages('socat')('every size crosses a pty, and what is longer is refused', async (t) => {
  const { link } = await overPty(t);
  await checkEverySize(t, link);
  await t.throwsAsync(link.transmit(new Uint8Array(511)), linkError(/511 bytes is too long/));
});

testWithPackages('socat')(
  'a pulled cable is reported at both ends, and a reset finds it plugged in again',
  async (t) => {
    const { link, near, serving, unplug } = await overPty(t);
    await unplug();
    await t.throwsAsync(link.transmit(COUNT), linkError(/near: the port has gone away/));
    await t.throwsAsync(link.reset(), { message: /near: no such serial port/ });
    t.regex((await serving).message, /far: the port has gone away/);
    const again = await ptyPair(t);
    rmSync(near, { force: true });
    symlinkSync(again.near, near);
    await serveMirror(t, again.far);
    t.is(toHex(await link.reset()), MIRROR_ATR);
  },
);

test('only printable characters and line feeds go over the line', async (t) => {
  const { line, link } = connect();
  line.toCard = line.toHost = (text) => t.regex(text, /^:[A-Za-z0-9+/]+=*;\n$/) && text;
  await link.powerOn();
  await link.transmit(mirrorCommand(261, 256));
});

test('whatever the line loses, doubles or damages, a command runs once, and a lost session is an error', async (t) => {
  const FAULTS = {
    none: (text) => text,
    lose: () => '',
    loseStart: (text) => text.slice(3),
    loseEnd: (text) => text.slice(0, -4),
    double: (text) => text + text,
    damage: (text) => `${text.slice(0, 9)}${text[9] === 'A' ? 'B' : 'A'}${text.slice(10)}`,
    noise: (text) => `\r\nWARNING: low memory;\x03\x11:${text}>`,
  };
  const faults = fc.array(fc.constantFrom(...Object.keys(FAULTS), 'reboot'), { maxLength: 20, size: 'max' });
  const property = fc.asyncProperty(faults, async (planned) => {
    const { card, line, link } = connect();
    const left = [...planned];
    let reboots = 0;
    line.toCard = line.toHost = (text) => {
      const fault = left.shift() ?? 'none';
      if (fault !== 'reboot') return FAULTS[fault](text);
      line.board = boot(card);
      reboots++;
      return '';
    };
    await link.powerOn();
    for (let index = 1; index <= 6; index++) {
      const command = mirrorCommand(20, index);
      const answer = await link.transmit(command).catch((error) => error);
      const runs = card.log.filter((entry) => entry === toHex(command)).length;
      if (answer instanceof Error) {
        t.true(runs <= 1 && reboots-- > 0);
        t.regex(answer.message, /the card has restarted/);
        await link.reset();
      } else t.deepEqual([runs, answer], [1, mirrored(command)]);
    }
    const commands = card.log.filter((entry) => entry !== 'reset');
    t.is(new Set(commands).size, commands.length);
  });
  await fc.assert(property, FUZZ);
});

test('a card that loses power between running a command and answering does not run it again', async (t) => {
  const { card, line, link } = connect();
  await link.powerOn();
  line.toHost = () => {
    line.board = boot(card);
    line.toHost = (text) => text;
    return '';
  };
  await t.throwsAsync(link.transmit(COUNT), linkError(/^port: the card has restarted/));
  await t.throwsAsync(link.transmit(COUNT), linkError(/has no power/));
  t.deepEqual(card.log, ['reset', toHex(COUNT)]);
});

test('a new host is not fooled by answers to the one before, and does not inherit its session', async (t) => {
  const { line, link } = connect();
  let stale = '';
  line.toHost = (text) => (stale += text);
  await link.powerOn();
  await link.transmit(COUNT);
  const successor = linkOverStream(line, 'port');
  t.is(toHex(await successor.powerOn()), MIRROR_ATR);
  t.is(toHex(await successor.transmit(mirrorCommand(4, 1))), '019000');
  t.is(toHex(await successor.transmit(COUNT)), '029000');
});

test('silence, noise and a console each end in a timeout with their own hint', async (t) => {
  const cases = [
    [() => [], /no answer in 0.02 s; check the cable/],
    [() => ['\xfe\x00garbage'], /not this protocol.*115200 baud/],
    [(text) => [`${text}Uncaught SyntaxError: Got ':'`], /echoes like a console/],
  ];
  for (const [board, message] of cases) {
    const { line, link } = connect({ resetTimeoutMs: 20 });
    line.board = board;
    await t.throwsAsync(link.powerOn(), linkError(message));
  }
});

test('a waiting command gives way to a reset, and to closing, which also powers the card off', async (t) => {
  const { card, line, link } = connect({ repeatMs: 60_000 });
  await link.powerOn();
  for (const [interrupt, message] of [
    [() => link.reset(), /abandoned/],
    [() => link.close(), /closed/],
  ]) {
    line.toCard = () => '';
    const failed = t.throwsAsync(link.transmit(COUNT), linkError(message));
    line.toCard = (text) => text;
    await Promise.all([interrupt(), failed]);
  }
  t.deepEqual(card.log, ['reset', 'reset', 'reset']);
});
