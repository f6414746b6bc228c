// What must hold of the real card, served by the command, on each link.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fromHex, toHex } from '../../../hal/node/hex.ts';
import { Card } from '../../../scripts/card/card.ts';
import { openImage } from '../../../scripts/card/open-image.ts';
import { loadProfile } from '../../../scripts/issuer/load-profile.ts';
import * as apdus from '../../../scripts/terminal/apdus.ts';
import { Terminal } from '../../../scripts/terminal/terminal.ts';
import { openPcscLink } from '../../../transport/pcsc/link.ts';
import { withRenewal } from '../../../transport/renewal.ts';
import { openSerialLink } from '../../../transport/serial/host-end.ts';
import { scratchFolder, testWithPackages } from '../../support/environment.js';
import { testWithPcscd } from '../../support/pcscd.js';
import { interrupt, servedOnPcsc, servedOnSerial } from '../../support/served.js';

const SOCIAL = loadProfile('social');
const PHOTO = 'SSSE/EF08';
const TWO_POLLS_MS = 900;
const LINKS = {
  serial: { test: testWithPackages('socat'), serve: servedOnSerial, open: openSerialLink },
  'PC/SC': { test: testWithPcscd(), serve: servedOnPcsc, open: openPcscLink },
};

async function serveImage(t, { serve, open }, ...flags) {
  const image = join(scratchFolder(t), 'card.img');
  Card.create(SOCIAL).save(image);
  const issued = readFileSync(image);
  const served = await serve(t, image, ...flags);
  const link = await open(served.address);
  t.teardown(() => link.close());
  const terminal = await Terminal.connect(link, SOCIAL, { pin: '123456' });
  const status = async (command) => toHex((await link.transmit(command)).subarray(-2));
  return { ...served, image, issued, link, terminal, status };
}

async function checkRightsEnd(t, { link, terminal, status }) {
  const selectAccount = () => link.transmit(fromHex('00A4000002DF04'));
  const original = new Uint8Array(8);
  for (const end of [() => link.reset(), () => link.powerOff().then(() => link.powerOn())]) {
    await terminal.reset();
    await terminal.readBinary(PHOTO, 0, 1);
    const value = terminal.sam.authenticationValue('RK_SSSE', await terminal.challenge(), original);
    await end();
    t.is(await status(apdus.externalAuthenticate(0x0a, value, original)), '6984');
    await link.transmit(apdus.selectEf(0xef08));
    t.is(await status(apdus.readBinary(0, 1)), '6982');

    t.is(await status(apdus.verify('123456')), '9000');
    await selectAccount();
    t.not(await status(apdus.getBalance()), '6982');
    await end();
    await selectAccount();
    t.is(await status(apdus.getBalance()), '6982');
  }
}

async function checkLongest(t, { link, terminal, status }) {
  await terminal.readBinary(PHOTO, 0, 1);
  await terminal.authenticate('UK_SSSE');
  const photo = new Uint8Array(256);
  for (let lengthBytes = 250; lengthBytes <= 255; lengthBytes++) {
    const data = Uint8Array.from({ length: lengthBytes }, (_, at) => at * 3 + lengthBytes);
    t.is(await status(apdus.updateBinary(0, data)), '9000');
    photo.set(data);
    t.is(toHex(await link.transmit(apdus.readBinary(0, lengthBytes))), `${toHex(data)}9000`);
  }
  t.is(await status(fromHex(`00D60000FF${'EE'.repeat(257)}`)), '6700');
  t.is(await status(fromHex(`00D60000000100${'EE'.repeat(256)}`)), '6700');
  t.is(toHex(await link.transmit(apdus.readBinary(0, 0))), `${toHex(photo)}9000`);
}

async function photoIn(image) {
  const card = openImage(image, { copy: true });
  return toHex(await (await Terminal.connect(card.link, SOCIAL)).readBinary(PHOTO, 0, 2));
}

for (const [name, kind] of Object.entries(LINKS)) {
  kind.test(`${name}: rights end with the power, the longest APDUs cross, and a kill loses no answer`, async (t) => {
    const served = await serveImage(t, kind);
    await checkRightsEnd(t, served);
    await served.terminal.reset();
    await checkLongest(t, served);
    await served.terminal.updateBinary(PHOTO, 0, fromHex('CAFE'));
    await served.server.kill();
    t.is(await photoIn(served.image), 'CAFE');
  });
}

LINKS.serial.test('a renewable card comes back even from CARD BLOCK, and its image is not touched', async (t) => {
  const { link, terminal, status, server, image, issued } = await serveImage(t, LINKS.serial, '--renewable');
  await terminal.updateBinary(PHOTO, 0, fromHex('CAFE'));
  await terminal.authenticate('BK_SSSE');
  t.is(await status(terminal.sam.secure(apdus.cardBlock(), 'STK_SSSE', await terminal.challenge(), 'mac')), '9000');
  t.is(await status(apdus.getChallenge()), '6A81');
  await withRenewal(link).renew();
  await terminal.reset();
  t.is(toHex(await terminal.readBinary(PHOTO, 0, 2)), '0000');
  await terminal.updateBinary(PHOTO, 0, fromHex('BEEF'));
  await interrupt(server);
  t.true(readFileSync(image).equals(issued));
});

LINKS['PC/SC'].test('polls keep the rights; a restart of pcscd ends them, and keeps the data', async (t) => {
  const { pcscd, server, link, terminal, status } = await serveImage(t, LINKS['PC/SC']);
  await terminal.updateBinary(PHOTO, 0, fromHex('CAFE'));
  await terminal.readBinary(PHOTO, 0, 1);
  await sleep(TWO_POLLS_MS);
  t.is(await status(apdus.readBinary(0, 1)), '9000');
  await pcscd.kill();
  await server.said(/lost vpcd/);
  await pcscd.start();
  await pcscd.untilCard(true);
  await terminal.reset();
  await link.transmit(apdus.selectEf(0xef08));
  t.is(await status(apdus.readBinary(0, 1)), '6982');
  await terminal.reset();
  t.is(toHex(await terminal.readBinary(PHOTO, 0, 2)), 'CAFE');
});
