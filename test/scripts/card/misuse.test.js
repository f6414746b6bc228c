import test from 'ava';
import { Card } from '../../../scripts/card/card.ts';
import { Terminal } from '../../../scripts/terminal/terminal.ts';

const KEY = '5A'.repeat(16);

test('a mistyped key never leaves the test key in its place', async (t) => {
  const refused = { name: 'InputError', message: /has no key "RK1_DDF"; did you mean "RK1_DDF1"/ };
  t.throws(() => Card.create('health', { keys: { RK1_DDF: KEY } }), refused);
  t.throws(() => Card.create('health', { keys: { 'RK1_DDF1/4': KEY } }), { message: /has no key "RK1_DDF1\/4"/ });
  const { link, profile } = Card.create('health', { keys: { 'RK1_DDF1/3': KEY } });
  await t.throwsAsync(Terminal.connect(link, profile, { keys: { RK1_DDF: KEY } }), refused);
});

test('text in place of bytes or of a profile is explained', async (t) => {
  const card = Card.create('health');
  t.throws(() => card.transmit('0084000008'), { name: 'TypeError', message: /Buffer.from/ });
  await t.throwsAsync(Terminal.connect(card.link, 'health'), { name: 'TypeError', message: /card.profile/ });
});
