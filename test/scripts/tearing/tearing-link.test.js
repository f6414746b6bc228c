import { join } from 'node:path';
import test from 'ava';
import { Card, LinkError, MedicalAccount, openImage, Terminal, tearingLink } from '../../../scripts/index.ts';
import { scratchFolder } from '../../support/environment.js';

const CREDIT_FOR_LOAD = 0x2a;
const SELECT_MF = Uint8Array.of(0x00, 0xa4, 0x00, 0x00, 0x02, 0x3f, 0x00);

async function accountOn(card) {
  const link = tearingLink(card);
  return { link, account: new MedicalAccount(await Terminal.connect(link, card.profile, { pin: '123456' })) };
}

test('a load whose answer is lost is committed, and found again by its proof', async (t) => {
  const { link, account } = await accountOn(Card.create('social'));
  link.arm({ when: CREDIT_FOR_LOAD, at: 'answer' });
  t.like(await account.load(500), { recovered: true });
  t.is(link.lastCut, 'answer');
  t.like(await account.balances(), { balanceFen: 500 });
});

test('a load that is cut on its way, or in its first write, is not booked', async (t) => {
  for (const [at, place] of [
    ['command', 'command'],
    [{ operation: 1, fault: 'noise' }, 'memory'],
  ]) {
    const { link, account } = await accountOn(Card.create('social'));
    link.arm({ when: (command) => command[1] === CREDIT_FOR_LOAD, at });
    t.is((await t.throwsAsync(account.load(500))).status, 0x9406);
    t.is(link.lastCut, place);
    t.like(await account.balances(), { balanceFen: 0 });
  }
});

test('a cut fires once, leaves the card off, and does not linger in the memory', async (t) => {
  const { link, account } = await accountOn(Card.create('social'));
  link.arm({ at: { operation: 1, fault: 'page' } });
  t.is(link.lastCut, undefined);
  await t.throwsAsync(link.transmit(SELECT_MF), { instanceOf: LinkError, message: /lost power/ });
  t.is(link.lastCut, 'answer');
  await t.throwsAsync(link.transmit(SELECT_MF), { instanceOf: LinkError, message: /no power/ });
  await link.powerOn();
  t.like(await account.load(1), { recovered: false });
});

test('a plan that cannot be is refused when it is armed', (t) => {
  const link = tearingLink(Card.create('health'));
  t.throws(() => link.arm({ at: 'later' }), { message: /no cut at "later"/ });
  t.throws(() => link.arm({ at: { operation: 1, fault: 'bits' } }), { message: /no fault "bits" on eeprom/ });
  t.throws(() => link.arm({ at: 'answer', when: '2A' }), { message: /2A is no INS byte/ });
  const path = join(scratchFolder(t), 'card.img');
  Card.create('health').save(path);
  const stored = openImage(path);
  t.teardown(() => stored.close());
  t.throws(() => tearingLink(stored).arm({ at: { operation: 1, fault: 'page' } }), {
    message: /needs a card in memory/,
  });
});
