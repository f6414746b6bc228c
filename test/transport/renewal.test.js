import test from 'ava';
import { fromHex, toHex } from '../../hal/node/hex.ts';
import { renewable, renewCard } from '../../transport/renewal.ts';
import { runCommand } from '../../transport/responders.ts';
import { createMirrorCard } from '../support/mirror-card.js';

test('the renewal command restores and resets the card, which never sees it', (t) => {
  const card = createMirrorCard();
  const served = renewable(card, () => card.log.push('restore'));
  t.is(toHex(runCommand(served, fromHex('80FE524600'))), '9000');
  t.deepEqual(card.log, ['restore', 'reset']);
});

test('commands that only resemble it reach the card', (t) => {
  const commands = ['80FE52460000', '80FE5246', '00FE524600', '80FE524601'];
  const card = createMirrorCard();
  const served = renewable({ ...card, process: (length) => card.log.push(length) && 0 }, () => t.fail());
  for (const command of commands) runCommand(served, fromHex(command));
  t.deepEqual(card.log, [6, 4, 5, 5]);
});

test('a card that cannot be renewed gets a hint', async (t) => {
  await t.notThrowsAsync(renewCard({ transmit: async () => fromHex('9000') }));
  await t.throwsAsync(renewCard({ transmit: async () => fromHex('6D00') }), { message: /6D00.*serve --renewable/ });
});
