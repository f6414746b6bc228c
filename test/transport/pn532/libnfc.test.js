// libnfc is a second opinion on the simulated chip, and through it on both of our drivers.
import { fromHex, toHex } from '../../../hal/node/hex.ts';
import { Card } from '../../../scripts/card/card.ts';
import { Terminal } from '../../../scripts/terminal/terminal.ts';
import { openPn532Link } from '../../../transport/pn532/link.ts';
import { servePn532 } from '../../../transport/pn532/serve.ts';
import { testWithPackages } from '../../support/environment.js';
import { createMirrorCard, mirrorCommand, mirrored } from '../../support/mirror-card.js';
import { ptyPair } from '../../support/pty.js';
import { interrupt, startRefcos } from '../../support/served.js';
import { chipPorts, servedOnPn532, serving } from './bench.js';
import { libnfcLink, runLibnfc, startLibnfc } from './libnfc.js';

const test = testWithPackages('socat', 'libnfc-bin', 'libnfc-examples');
const SELECT_DDF1 = '00A404000C57532E5359532E444446303100';
const HISTORICAL_BYTES = '00 ff 86 ff 00 00 00 01';

async function withLibnfc(t, responder, work) {
  const [cardPort, readerPort] = await chipPorts(t, 2);
  await serving(t, (options) => servePn532(responder, cardPort.path, options));
  const link = await libnfcLink(readerPort.path);
  await work(link).finally(() => link.close());
}

test('nfc-list finds the health card that `serve --pn532` presents, twice', async (t) => {
  const { address, server } = await servedOnPn532(t, 'health');
  for (let tap = 0; tap < 2; tap++) {
    const listed = await runLibnfc(t, address, 'nfc-list', '-t', '1');
    t.regex(listed, /UID \(NFCID3\): 08 00 00 01/);
    t.regex(listed, new RegExp(`ATS: 75 33 92 03 ${HISTORICAL_BYTES} \n`));
  }
  t.is((await interrupt(server)).status, 0);
});

test('libnfc reads and writes the health card through our card mode, and a new tap has no rights', async (t) => {
  const card = Card.create('health');
  const photo = Uint8Array.from({ length: 3000 }, (_, at) => at * 7);
  await withLibnfc(t, card.responder, async (link) => {
    const terminal = await Terminal.connect(link, card.profile);
    await terminal.updateBinary('DDF1/EF07', 0, photo);
    t.deepEqual(await terminal.readBinary('DDF1/EF07', 0, photo.length), photo);
    t.is(await terminal.readField('name'), '张三');
    const readPhoto = async () => {
      for (const select of [SELECT_DDF1, '00A4020002EF07'])
        t.regex(toHex(await link.transmit(fromHex(select))), /9000$/);
      return toHex(await link.transmit(fromHex('00B0000002')));
    };
    t.is(await readPhoto(), '00079000');
    await link.reset();
    t.is(await readPhoto(), '6982');
  });
});

test('libnfc and our card mode agree on frames of every size around the extended form', async (t) => {
  await withLibnfc(t, createMirrorCard(), async (link) => {
    await link.powerOn();
    for (let size = 248; size <= 261; size++) {
      const command = mirrorCommand(size, Math.min(size, 256));
      t.deepEqual(await link.transmit(command), mirrored(command));
    }
  });
});

test("our reader mode reads libnfc's emulated tag", async (t) => {
  const [tagPort, readerPort] = await chipPorts(t, 2);
  startLibnfc(t, tagPort.path, 'nfc-emulate-forum-tag4');
  const link = await openPn532Link(readerPort.path);
  t.teardown(() => link.close());
  await link.powerOn();
  const send = async (hex) => Buffer.from(await link.transmit(fromHex(hex)));
  for (const select of ['00A4040007D276000085010100', '00A4000C02E104']) t.is(toHex(await send(select)), '9000');
  t.regex((await send('00B0000023')).toString('latin1'), /libnfc\.org/);
});

test("libnfc's programs find the card that `serve --pn532-simulator` holds, until the cable is pulled", async (t) => {
  const { near, far, unplug } = await ptyPair(t);
  const server = startRefcos(t, 'serve', 'health', '--pn532-simulator', far);
  await server.said(/ready/);
  const listed = await runLibnfc(t, near, 'nfc-list');
  t.regex(listed, /1 ISO14443A passive target\(s\) found/);
  t.regex(listed, new RegExp(`ATS: 78 80 80 02 ${HISTORICAL_BYTES} \n`));
  // This one sends each frame itself, and works out the BCCs and CRCs.
  const frames = await runLibnfc(t, near, 'nfc-anticol');
  t.regex(frames, /UID: ff86ff00000001\nATQA: 0044\n SAK: 20\n/);
  t.notRegex(frames, /BCC check failed/);
  const poll = startLibnfc(t, near, 'stdbuf', '-oL', 'sh', '-c', 'exec nfc-poll >&2');
  await poll.said(/UID \(NFCID1\): ff +86 +ff +00 +00 +00 +01/);
  await unplug();
  t.like(await server.ended, { status: 2, stdout: '' });
  t.regex((await server.ended).stderr, /\nerror: .*gone away; check the cable\n$/);
});
