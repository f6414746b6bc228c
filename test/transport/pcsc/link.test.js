import test from 'ava';
import { toHex } from '../../../hal/node/hex.ts';
import { packagePath } from '../../../scripts/package-root.ts';
import { openPcscLink } from '../../../transport/pcsc/link.ts';
import { chooseReader, listPcscReaders } from '../../../transport/pcsc/readers.ts';
import { COUNT, checkEverySize, MIRROR_ATR } from '../../support/mirror-card.js';
import { privatePcscd, testWithPcscd, VPCD_READER } from '../../support/pcscd.js';
import { watch } from '../../support/processes.js';

const MIRROR = packagePath('build/test/support/mirror-card.child.js');
const linkError = (message) => ({ name: 'LinkError', message });

async function connected(t) {
  const pcscd = await privatePcscd(t);
  const card = await pcscd.insert(MIRROR);
  const link = await openPcscLink('virtual');
  t.teardown(() => link.close());
  t.is(toHex(await link.powerOn()), MIRROR_ATR);
  return { pcscd, card, link, count: async () => (await link.transmit(COUNT))[0] };
}

testWithPcscd()('every size crosses PC/SC; resets reach the card and polls do not', async (t) => {
  const { link, count } = await connected(t);
  await checkEverySize(t, link);
  await t.throwsAsync(link.transmit(Uint8Array.of(1)), linkError(/less than 2 bytes/));
  t.is(toHex(await link.reset()), MIRROR_ATR);
  t.is(await count(), 1);
  await new Promise((resolve) => setTimeout(resolve, 900));
  t.is(await count(), 2);
  await link.powerOn();
  t.is(await count(), 1);
  await link.powerOff();
  await t.throwsAsync(count, linkError(/has no power/));
});

testWithPcscd()('readers are listed, and a busy or empty one is named', async (t) => {
  await connected(t);
  const listed = (await listPcscReaders()).map(({ name, atr, busy }) => [name, atr && toHex(atr), busy]);
  t.deepEqual(listed.slice(0, 2), [
    [VPCD_READER, MIRROR_ATR, true],
    ['Virtual PCD 00 01', undefined, false],
  ]);
  for (const [reader, message] of [
    [VPCD_READER, /00 00: the card is busy; close/],
    ['00 01', /00 01: there is no card/],
  ]) {
    const link = await openPcscLink(reader);
    await t.throwsAsync(link.powerOn(), linkError(message));
    await link.close();
  }
});

testWithPcscd()('a client sees the card pulled and put back, and can go on after a reset', async (t) => {
  const { pcscd, card, link, count } = await connected(t);
  await card.kill();
  await pcscd.untilCard(false);
  const second = await pcscd.insert(MIRROR);
  await t.throwsAsync(count, linkError(/the card was removed/));
  await link.reset();
  t.is(await count(), 1);
  await second.kill();
  await t.throwsAsync(count, linkError(/the card (stopped answering|was removed)/));
});

testWithPcscd()('a card that is swapped between two polls, under a failing reset, is still noticed', async (t) => {
  const { pcscd, card, link, count } = await connected(t);
  const second = watch(t, pcscd.spawn(process.execPath, [MIRROR, 'held']));
  await second.said(/held/);
  await card.kill();
  await t.throwsAsync(link.reset());
  second.child.stdin.write('\n');
  await second.said(/ready/);
  await pcscd.untilCard(true);
  await link.powerOn();
  t.is(await count(), 1);
});

testWithPcscd()('when pcscd is killed and restarted, both ends say so and carry on', async (t) => {
  const { pcscd, card, link, count } = await connected(t);
  await pcscd.kill();
  await t.throwsAsync(count, linkError(/PC\/SC service/));
  await t.throwsAsync(openPcscLink('0'), linkError(/service is not running; install and start pcscd/));
  await card.said(/lost vpcd at 127.0.0.1:35963; waiting/);
  await pcscd.start();
  await card.said(/ready again/);
  await pcscd.untilCard(true);
  await link.reset();
  t.is(await count(), 1);
});

test('a reader is chosen by name, position, or a part of its name', (t) => {
  const atr = Uint8Array.of(0x3b, 0);
  const readers = [{ name: 'ACS 1281 PICC 00' }, { name: 'ACS 1281 ICC 01', atr }, { name: 'Duali 620', atr }];
  const chosen = (typed) => readers.indexOf(chooseReader(readers, typed));
  t.deepEqual(['acs 1281 picc 00', '0', '2', 'ACS', ' picc ', '620', '00'].map(chosen), [0, 0, 2, 1, 0, 2, 0]);
  t.throws(() => chosen(''), linkError(/several.*"ACS 1281 ICC 01", "Duali 620"$/));
  t.throws(() => chosen('8'), linkError(/no PC\/SC reader matches "8"; there are "ACS/));
  t.throws(() => chooseReader([], ''), linkError(/no readers/));
});
