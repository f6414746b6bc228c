// What the standards leave open and docs/cards.md decides. The conformance suite covers what they prescribe.
import test from 'ava';
import { fromHex } from '../../hal/node/hex.ts';
import { dialogue, sized } from '../support/cards.js';

const EDUCATION = `00DC0104${sized('220130')}`;

function inFile(df, ef, ...keys) {
  const card = dialogue('health');
  card.select('DDF1', df);
  for (const key of keys) card.authenticate(key);
  card.select(ef);
  return card;
}

function blocked(p2) {
  const card = inFile('DF01', 'EF07', 'LK_DF01');
  card.secure(`841E00${p2}`, 'STK_DF01');
  return card;
}

test('the first check that fails gives the status word', (t) => {
  const card = dialogue('health');
  const cases = {
    '': '6700',
    '00B000': '6700',
    FF00FFFF: '6D00',
    FFB0FFFF: '6E00',
    '00B0FFFF': '6A86',
    '00B00000': '6700',
    '00B00000 000001': '6700',
    '00B00000 00': '6986',
  };
  for (const [command, status] of Object.entries(cases)) t.is(card.send(command), status, command);
  card.select('DDF1', 'EF06');
  t.is(card.send('00B0000000'), '6981');
  t.is(card.send('00B2630400'), '6982');
  card.authenticate('RK1_DDF1');
  t.is(card.send('00B2630401'), '6A83');
  t.is(card.send('00B2020401'), '6700');
});

test('a secured update is checked for right, challenge, MAC, record and shape in that order', (t) => {
  const card = inFile('DF01', 'EF07');
  t.is(card.send('04DC630405 00 00000000'), '6982');
  card.authenticate('UK1_DF01');
  t.is(card.send(EDUCATION), '6982');
  t.is(card.send('04DC630405 00 00000000'), '6984');
  t.is(card.forge(`00DC6304${sized('990130')}`, 'STK_DF01', 'cipher-mac'), '6988');
  t.is(card.secure(`00DC6304${sized('990130')}`, 'STK_DF01', 'mac'), '6988');
  t.is(card.secure(`00DC6304${sized('990130')}`, 'STK_DF01', 'cipher-mac'), '6A83');
  t.is(card.secure(`00DC0104${sized('990130')}`, 'STK_DF01', 'cipher-mac'), '6A85');
  t.is(card.secure(EDUCATION, 'STK_DF01', 'cipher-mac'), '9000');
});

test('data that ends a block is taken with or without a block of padding', (t) => {
  const card = inFile('DF02', 'EF08', 'UK3_DF02');
  const update = (data, alwaysPad) => {
    const key = card.sam.sessionKey('STK_DF02', card.challenge());
    return card.send(card.sam.sign(key, fromHex('04DC0003'), card.sam.encipher(key, data, alwaysPad)));
  };
  // 31 bytes and their length fill two blocks. Only a message that was deciphered is refused for its length.
  for (const alwaysPad of [false, true]) t.is(update(new Uint8Array(31), alwaysPad), '6700');
  t.is(update(new Uint8Array(24), false), '9000');
});

test('READ BINARY past the end says how much is left, and three bytes go to offset 1', (t) => {
  const card = inFile('DF03', 'EE01', 'RK1_DF03', 'UK1_DF03');
  t.is(card.send('00B0076006'), '6C05');
  t.is(card.send('00B0076000'), '00000000009000');
  t.is(card.send('00B0076500'), '6B00');
  t.is(card.send('00D6076402AAAA'), '6B00');
  t.is(card.send('00D6000103A1A2A3 00'), '9000');
  t.is(card.secure('00D6000401A4', 'STK_DF03'), '9000');
  t.is(card.send('00B0000006'), '00A1A2A3A4009000');
});

test('SELECT reaches the MF, children, the parent and its DFs, and a failure changes nothing', (t) => {
  const card = dialogue('health');
  t.is(card.select('DF01'), '6A82');
  t.is(card.select('DDF1', 'DF01', 'DF02', 'DF02', 'DDF1', 'EF05'), '9000');
  t.is(card.send('00A4020002DF01'), '6A82');
  t.is(card.status('00B2010400'), '9000');
  t.is(card.send('00A40400059156000132'), '6F0884069156000132009000');
  t.is(card.send('00A40402059156000132'), '6F0884069156000132019000');
  t.is(card.send('00A40402059156000132'), '6F0884069156000132029000');
  t.is(card.send('00A40402059156000132'), '6A82');
  t.is(card.send('00B2010400'), '6986');
});

test('rights end with a reset or another DF, and at no other time', (t) => {
  const card = inFile('DF01', 'EF07', 'RK1_DF01');
  t.is(card.guess('84'), '63CE');
  card.select('AAAA', 'DF01', 'EF07');
  t.is(card.status('00B2010400'), '9000');
  card.select('DF02', 'DF01', 'EF07');
  t.is(card.status('00B2010400'), '6982');
  for (const end of ['reset', 'powerOn']) {
    card.authenticate('RK1_DF01');
    card.card[end]();
    card.select('DDF1', 'DF01', 'EF07');
    t.is(card.status('00B2010400'), '6982');
  }
});

test('a challenge lives until it is used or replaced, or the DF changes', (t) => {
  const card = inFile('DF01', 'EF07');
  const after = (between) => {
    const command = card.authentication('RK1_DF01');
    between(command);
    return card.send(command);
  };
  const cases = [
    ['9000', () => [card.select('EF05'), card.send('00B2010400'), card.send(`0082008F11${'00'.repeat(16)}01`)]],
    ['6984', (command) => card.send(command)],
    ['6984', () => card.select('DF02', 'DF01')],
    ['63CE', () => card.challenge()],
  ];
  for (const [status, between] of cases) t.is(after(between), status);
});

test('versions share 15 tries, and what names no key costs none', (t) => {
  const card = inFile('DF01', 'EF07');
  for (const id of ['00', '02', '82', '86']) t.is(card.guess(id), '6A88');
  t.is(card.send(`0082008411${'00'.repeat(16)}04`), '6A88');
  t.is(card.guess('84'), '63CE');
  t.is(card.authenticate('RK1_DF01', 3), '9000');
  for (let left = 14; left >= 0; left--) t.is(card.guess('84'), `63C${left.toString(16).toUpperCase()}`);
  card.card.powerOn();
  card.select('DDF1', 'DF01');
  t.is(card.authenticate('RK1_DF01', 2), '6983');
  t.is(card.authenticate('RK1_DDF1'), '9000');
});

test('the count of wrong MACs outlasts the power, and a right one clears it', (t) => {
  const card = inFile('DF01', 'EF07', 'UK1_DF01');
  const forge = (times) => Array.from({ length: times }, () => card.forge(EDUCATION, 'STK_DF01', 'cipher-mac'));
  forge(4);
  t.is(card.secure(EDUCATION, 'STK_DF01', 'cipher-mac'), '9000');
  forge(4);
  card.card.powerOn();
  t.is(card.select('DDF1', 'DF01', 'EF07'), '9000');
  card.authenticate('UK1_DF01');
  t.deepEqual(forge(2), ['6988', '6985']);
  t.is(card.select('DF02'), '9000');
  t.is(card.send('00A4000002DF01'), '6F0884069156000132006283');
});

test('DDF1 is no application: it counts no MACs and cannot be blocked', (t) => {
  const card = inFile('DDF1', 'EF06', 'UK1_DDF1');
  for (let count = 0; count < 6; count++) t.is(card.forge(EDUCATION, 'STK_DDF1', 'cipher-mac'), '6988');
  t.is(card.secure('841E0000', 'STK_DDF1'), '6985');
  t.is(card.secure('84180000', 'STK_DDF1'), '6985');
});

test('an application blocked for now has no current EF, and can be unblocked or blocked for good', (t) => {
  const card = blocked('00');
  t.is(card.secure('841E0000', 'STK_DF01'), '6985');
  t.is(card.select('EF07'), '6283');
  t.is(card.status(`0088000011${'00'.repeat(16)}01`), '9000');
  t.is(card.secure('84180000', 'STK_DF01'), '9000');
  t.is(card.send('00B2010400'), '6986');
  t.is(blocked('00').secure('841E0001', 'STK_DF01'), '9000');
});

test('an application blocked for good lets through only the way to CARD BLOCK', (t) => {
  const card = blocked('01');
  t.is(card.select('DDF1', 'DF01'), '9303');
  t.is(card.select('EF07'), '9303');
  t.is(card.authenticate('LK_DF01'), '9303');
  t.is(card.secure('84180000', 'STK_DF01'), '9303');
  t.is(card.authenticate('BK_MF'), '9000');
  t.is(card.secure('84160000', 'STK_MF'), '9000');
  card.card.powerOn();
  t.is(card.send(''), '6A81');
});

test('a walk through partial names ends even in an application blocked for good', (t) => {
  const card = inFile('DF03', 'EF05', 'LK_DF03');
  card.secure('841E0001', 'STK_DF03');
  card.select('DF02');
  t.deepEqual(
    [1, 2].map(() => card.send('00A40402059156000132')),
    ['9303', '6A82'],
  );
});

test('indexes and other record files each refuse the other kind of write', (t) => {
  t.is(inFile('DF03', 'EF05', 'UK1_DF03').secure('00DC01040100', 'STK_DF03'), '6985');
  t.is(inFile('DF01', 'EF07', 'UK1_DF01').secure('84D20104', 'STK_DF01'), '6985');
  t.is(inFile('DF01', 'EF07', 'UK1_DF01').secure('840C0104', 'STK_DF01'), '6985');
});

test('a cyclic file keeps its newest records, newest first', (t) => {
  const card = inFile('DF02', 'EF07', 'RK1_DF02', 'UK3_DF02');
  t.is(card.send('00B2010400'), '6A83');
  for (const byte of ['A1', 'A2', 'A3', 'A4'])
    card.secure(`00DC0003${sized(byte.repeat(120))}`, 'STK_DF02', 'cipher-mac');
  const starts = ['01', '02', '03', '04'].map((record) => card.send(`00B2${record}0400`).slice(0, 4));
  t.deepEqual(starts, ['A4A4', 'A3A3', 'A2A2', '6A83']);
});

test('no challenge comes twice, across resets, boots and cards', (t) => {
  const cards = [dialogue('health', { seed: undefined }), dialogue('health', { seed: undefined }), dialogue('health')];
  const seen = new Set();
  for (let round = 0; round < 300; round++) {
    for (const { card, send } of cards) {
      card[round % 3 === 0 ? 'powerOn' : 'reset']();
      seen.add(send('0084000008'));
    }
  }
  t.is(seen.size, 900);
  t.is(dialogue('health').send('0084000008'), dialogue('health').send('0084000008'));
});
