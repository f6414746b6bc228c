// What the social command set leaves open and docs/cards.md decides. The account has a model test of its own.
import test from 'ava';
import { Card } from '../../scripts/card/card.ts';
import { parseProfile } from '../../scripts/issuer/parse-profile.ts';
import { dialogue, sized } from '../support/cards.js';

const VERIFY = '0020000003123456';
const WRONG_PIN = '0020000003654321';
const DF01_FCI = '6F088406D15600000500';

function inDirectory(df, ...keys) {
  const card = dialogue('social');
  card.send(VERIFY);
  card.select(df);
  for (const key of keys) card.authenticate(key);
  return card;
}

test('GET RESPONSE fetches in parts, and keeps the data after 6Cxx but not after another command', (t) => {
  const card = dialogue('social');
  t.is(card.send('00C0000001'), '6F00');
  t.is(card.select('DF01'), '610A');
  t.is(card.send('00C0000000'), '6C0A');
  t.is(card.send('00C0000004'), `${DF01_FCI.slice(0, 8)}6106`);
  t.is(card.send('00C0000007'), '6C06');
  t.is(card.send('00C0000006'), `${DF01_FCI.slice(8)}9000`);
  t.is(card.send('00C0000001'), '6F00');
  card.select('DF01');
  card.challenge();
  t.is(card.send('00C000000A'), '6F00');
});

test('READ RECORD tells the length for too large an Le, and gives the start for a small one', (t) => {
  const card = dialogue('social');
  t.deepEqual(
    ['00', '13', '03'].map((le) => card.send(`00B2012C${le}`)),
    ['6C12', '6C12', '0110119000'],
  );
});

test('an SFI makes its file current, a tag sets the record pointer, and SELECT clears it', (t) => {
  const card = dialogue('social');
  t.is(card.send('00B2093002'), '091E9000');
  t.is(card.send('00B2000402'), '091E9000');
  t.is(card.send('00B2010402'), '08129000');
  t.is(card.send('00B2000202'), '4E149000');
  t.is(card.select('EF06'), '9000');
  t.is(card.send('00B2000402'), '6A83');
});

test('a verified PIN lasts across DFs until a failed check or a reset', (t) => {
  const card = inDirectory('DF03');
  const read = () => [card.select('3F00', 'DF01'), card.status('00B2013C03')][1];
  t.is(read(), '9000');
  t.is(card.send(WRONG_PIN), '63C5');
  t.is(read(), '6982');
  t.is(card.send('805E010007123456FF123456'), '9000');
  t.is(read(), '9000');
  card.card.reset();
  t.is(read(), '6982');
});

test('a malformed PIN costs no try, CHANGE PIN does, and a locked PIN refuses even an empty one', (t) => {
  const card = dialogue('social');
  t.is(card.send('002000000312345A'), '6A80');
  t.is(card.send('805E010007123456FF1234AB'), '6A80');
  t.is(card.send('805E010007654321FF111111'), '63C5');
  for (const left of [4, 3, 2, 1, 0]) t.is(card.send(WRONG_PIN), `63C${left}`);
  t.deepEqual([VERIFY, '0020000000'].map(card.send), ['6983', '6983']);
  card.select('DF01');
  card.authenticate('PUK_SSSE');
  t.is(card.secure('84240000', 'STK_SSSE'), '9000');
  t.is(card.send(VERIFY), '9000');
});

test('where no PIN is set, a rule that asks for it is met', (t) => {
  const card = dialogue('social');
  t.is(card.send('805E010004123456FF'), '9000');
  card.card.powerOn();
  card.select('DF04');
  t.is(card.send('B026000104'), '000000009000');
  for (let count = 0; count < 6; count++) card.send(WRONG_PIN);
  t.deepEqual([WRONG_PIN, '0020000000'].map(card.send), ['6983', '9000']);
});

test('only a challenge of 8 bytes serves, and wrong MACs block nothing', (t) => {
  const card = inDirectory('DF01', 'UK7_DF01');
  for (const le of ['04', '10']) {
    card.send(`00840000${le}`);
    t.is(card.send(`0082008A10${'00'.repeat(16)}`), '6984');
  }
  for (let count = 0; count < 7; count++) t.is(card.forge('00D6960001AB', 'STK_DF01'), '6988');
  t.is(card.secure('00D6960001AB', 'STK_DF01'), '9000');
  t.is(card.send('00B0960002'), 'AB009000');
});

test('APPLICATION BLOCK needs a DF with an LK, and is not repeated', (t) => {
  t.is(inDirectory('DF01').secure('841E0001', 'STK_DF01'), '6985');
  const card = inDirectory('DF03', 'LK_DF03');
  t.is(card.secure('841E0001', 'STK_DF03'), '9000');
  t.is(card.secure('841E0001', 'STK_DF03'), '9303');
  t.is(card.select('DF04'), '610A');
});

test('a linear file takes new records as far as the profile leaves room', (t) => {
  const file =
    '{ structure: fixed, read: free, write: free, records: 2, issued: 0, fields: { note: { type: bytes, length: 2 } } }';
  const text = `format: 1\nextends: social\nname: roomy\ndirectories: { DF01: { files: { EF01: ${file} } } }\n`;
  const card = dialogue(Card.create(parseProfile(text, 'roomy.yaml')));
  card.select('DF01', 'EF01');
  const append = (record) => card.send(`00DC0${record}04${sized(`0${record}0${record}`)}`);
  t.is(card.send('00DC550002AABB'), '6A83');
  t.deepEqual([2, 1, 2, 3].map(append), ['6A83', '9000', '9000', '6A84']);
  card.card.powerOn();
  card.select('DF01', 'EF01');
  t.is(card.send('00B2010504'), '010102029000');
});
