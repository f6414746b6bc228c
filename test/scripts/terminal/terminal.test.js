import test from 'ava';
import { Card } from '../../../scripts/card/card.ts';
import * as apdus from '../../../scripts/terminal/apdus.ts';
import { identifyProfile } from '../../../scripts/terminal/identify.ts';
import { Terminal } from '../../../scripts/terminal/terminal.ts';
import { OTHER_KEY, PIN, rig } from './rig.js';

const PROFILES = ['health', 'health-2012', 'social', 'social-sm4'];
const EXTERNAL_AUTHENTICATE = /^0082/;
const VERIFY_WITH_PIN = /^002000000[1-8]/;

/** A value that fills the field, and differs from field to field. */
function fullValue({ type, lengthBytes }, index) {
  const digit = String(1 + (index % 9));
  const values = {
    ans: '测'.repeat(lengthBytes >> 1) + digit.repeat(lengthBytes & 1),
    cn: digit.repeat(2 * lengthBytes),
    date: `202${digit}-02-28`,
    datetime: `202${digit}-12-31 23:59:59`,
    number: digit,
    bytes: `A${digit}`.repeat(lengthBytes),
  };
  return values[type] ?? `B${digit}`.repeat(lengthBytes - 2);
}

for (const name of PROFILES) {
  test(`${name}: is identified, and every writable field keeps a value of its full length`, async (t) => {
    const { card, terminal } = await rig(name, { pin: PIN });
    t.is(await identifyProfile(card.link), name);
    await terminal.reset();
    const files = card.profile.directories.flatMap((directory) => directory.files);
    const writable = files.filter(({ write, structure }) => write.kind !== 'never' && structure !== 'index');
    const written = new Map();
    for (const { path, fields } of writable) {
      const chosen = fields.filter((field) => !['cityCode', 'cardIdentifier'].includes(field.name));
      const values = chosen.map((field, index) => [field.name, fullValue(field, index + written.size)]);
      await terminal.writeFields(Object.fromEntries(values.map(([field, value]) => [`${path}/${field}`, value])));
      written.set(path, Object.fromEntries(values));
    }
    await terminal.reset();
    for (const [path, values] of written) t.like(await terminal.readFields(path), values, path);
  });
}

test('a card of neither kind is not identified', async (t) => {
  t.is(await identifyProfile({ transmit: async () => Uint8Array.of(0x6a, 0x82) }), undefined);
});

test('one field of a constructed record changes, and its neighbours stay', async (t) => {
  const { terminal } = await rig('social');
  await terminal.writeFields({ 'coverScheme@2': '310', 'coverArea@2': '110100' });
  await terminal.writeFields({ 'coverScheme@2': '390' });
  t.like(await terminal.readFields('DF03/EF19'), { coverScheme: '', 'coverScheme@2': '390', 'coverArea@2': '110100' });
});

test('a write to a cyclic file adds a record, and the oldest gives way', async (t) => {
  const { terminal } = await rig('health');
  for (const allergen of ['a', 'b', 'c', 'd']) await terminal.writeFields({ allergen });
  const { allergen, 'allergen@3': oldest } = await terminal.readFields('DF02/EF07');
  t.deepEqual([allergen, oldest], ['d', 'b']);
});

test('a visit file that was never written has no values, before or after one field is set', async (t) => {
  const { terminal } = await rig('health');
  t.is(await terminal.readField('ED01/test1.result'), '');
  await terminal.writeFields({ 'ED01/clinicName': '某院' });
  await terminal.writeFields({ 'ED01/paymentMethod': '00' });
  const values = Object.entries(await terminal.readFields('DF03/ED01')).filter(([, value]) => value !== '');
  t.deepEqual(Object.fromEntries(values), { clinicName: '某院', paymentMethod: '00' });
  t.is(await terminal.readField('ED01/paymentMethod'), '00');
});

test('nothing is sent if any value is wrong', async (t) => {
  const { terminal, link } = await rig('health');
  const refusals = [
    [{ birthDate: '2023-02-29' }, /birthDate.*not a real date/],
    [{ cityCode: '310100' }, /cityCode cannot change.*diversified/],
    [{ 'allergen@2': 'x' }, /cyclic/],
    [{ phone1: '1', 本人电话1: '2' }, /given twice/],
    [{ nmae: 'x' }, /did you mean "name"/],
  ];
  for (const [values, message] of refusals) {
    await t.throwsAsync(terminal.writeFields({ name: '王五', ...values }), { name: 'InputError', message });
  }
  t.deepEqual(link.sent, []);
});

test('a photo that is cut short is no photo', async (t) => {
  const { terminal, link } = await rig('health');
  await terminal.writeFields({ photo: 'AA'.repeat(600) });
  link.meddle = (command, pass) => (command.startsWith('00D601FE') ? Promise.reject(new Error('gone')) : pass(command));
  await t.throwsAsync(terminal.writeFields({ name: '王五', photo: 'BB'.repeat(600) }), {
    message: 'gone; already written: DDF1/EF06/name',
  });
  t.is(await terminal.readField('photo'), '');
});

test("another issuer's keys cost the card no try", async (t) => {
  const keys = { IRK_DDF1: OTHER_KEY, RK1_DDF1: OTHER_KEY };
  const { card, terminal, link } = await rig('health', {}, { keys });
  await t.throwsAsync(terminal.readField('name'), { name: 'WrongKeysError' });
  t.is(link.count(EXTERNAL_AUTHENTICATE), 0);
  t.is(await (await Terminal.connect(card.link, card.profile, { keys })).readField('name'), '张三');
});

test('a key that the card has refused is not tried again', async (t) => {
  const { terminal, link } = await rig('health', { keys: { RK1_DDF1: OTHER_KEY, STK_DF01: OTHER_KEY } });
  for (let attempt = 0; attempt < 6; attempt++) {
    await t.throwsAsync(terminal.readField('name'), { message: /RK1_DDF1.*14 tries left/ });
    await t.throwsAsync(terminal.writeFields({ address1: 'x' }), { message: /6988/ });
  }
  t.is(link.count(/^00820004/), 1);
  t.is(link.count(/^04DC/), 1);
});

test('key versions, serial numbers and regions all reach the SAM', async (t) => {
  const holder = { name: '王五', serial: '0A0B0C0D', cityCode: '310100' };
  const { terminal, link } = await rig('health', { keyVersion: 3 }, { holder });
  t.is(await terminal.readField('name'), '王五');
  t.is(link.count(/^0082.*03$/), 1);
});

test('a right is proved once, and again after a raw SELECT', async (t) => {
  const { terminal, link } = await rig('health');
  await terminal.readField('address1');
  await terminal.readField('education');
  t.is(link.count(EXTERNAL_AUTHENTICATE), 1);
  await terminal.send(apdus.selectFid(0x3f00));
  t.is(await terminal.readField('education'), '20');
});

test('the PIN is never guessed, and a wrong one is sent once', async (t) => {
  const { card, terminal, link } = await rig('social');
  await t.throwsAsync(terminal.readRecords('DF04/EF08'), { name: 'PinNeededError' });
  t.is(link.count(VERIFY_WITH_PIN), 0);
  const mistaken = await Terminal.connect(link, card.profile, { pin: '0000' });
  await t.throwsAsync(mistaken.verifyPin(), { message: 'wrong PIN; 5 tries left' });
  await t.throwsAsync(mistaken.verifyPin(), { name: 'PinNeededError' });
  t.is(link.count(VERIFY_WITH_PIN), 1);
});

test('"PIN or key" asks the holder only when the keys do not fit', async (t) => {
  const asked = [];
  const pin = async (triesLeft) => asked.push(triesLeft) && PIN;
  await (await rig('social', { pin })).terminal.readFields('DF01/EF05');
  t.deepEqual(asked, []);
  await (await rig('social', { pin }, { keys: { IRK_SSSE: OTHER_KEY } })).terminal.readFields('DF01/EF05');
  t.deepEqual(asked, [6]);
});

for (const name of ['social', 'social-sm4']) {
  test(`${name}: the PIN is changed, locked, unblocked, replaced and removed`, async (t) => {
    const { terminal, link } = await rig(name);
    const statusOf = async (pin) => (await terminal.send(apdus.verify(pin))).status;
    await terminal.changePin(PIN, '24680');
    t.is(await statusOf('24680'), 0x9000);
    for (let tries = 5; tries >= 0; tries--) t.is(await statusOf(PIN), 0x63c0 + tries);
    await t.throwsAsync(terminal.verifyPin(), { message: /6983/ });
    await terminal.unblockPin();
    t.is(await statusOf('24680'), 0x9000);
    await terminal.unblockPin('1234567890123456');
    t.is(await statusOf('1234567890123456'), 0x9000);
    await terminal.unblockPin('');
    link.sent.length = 0;
    await terminal.verifyPin();
    t.is(link.count(VERIFY_WITH_PIN), 0);
  });
}

test('an application is blocked and unblocked', async (t) => {
  const { terminal } = await rig('health');
  await terminal.blockApplication('DF01', 'for now');
  await terminal.reset();
  await t.throwsAsync(terminal.readField('address1'), { message: /6283/ });
  await terminal.unblockApplication('DF01');
  t.is(await terminal.readField('education'), '20');
  await terminal.blockApplication('DF01', 'for good');
  await t.throwsAsync(terminal.readField('address1'), { message: /9303/ });
  t.is(await terminal.readField('name'), '张三');
});

test('a swapped card is noticed', async (t) => {
  const { terminal, link } = await rig('health');
  link.powerOn = () => Card.create('health', { holder: { serial: '00000002' } }).link.powerOn();
  await t.throwsAsync(terminal.reset(), { message: 'another card is in the reader' });
});
