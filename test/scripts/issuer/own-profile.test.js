// What the validator lets through at the edge of its limits must work on the card.
import test from 'ava';
import { fromHex, toHex } from '../../../hal/node/hex.ts';
import { Card } from '../../../scripts/card/card.ts';
import { parseProfile } from '../../../scripts/issuer/parse-profile.ts';
import { exchange } from '../../../scripts/terminal/exchange.ts';
import { Terminal } from '../../../scripts/terminal/terminal.ts';
import { refuses } from './support.js';

const file = (structure, fields, more) => ({ structure, read: 'free', write: 'DESK', fields, ...more });
const blob = (length) => ({ data: { type: 'bytes', length } });
const FILES = {
  EF01: file('tagged', { area: { tag: '01', type: 'cn', length: 4 } }),
  EF02: file('fixed', blob(255), { records: 1 }),
  EF03: file('fixed', blob(251), { records: 1, writeForm: 'mac' }),
  EF04: file('fixed', blob(239), { records: 1, writeForm: 'cipher-mac' }),
  EF05: file('cyclic', { note: { tag: '07', type: 'ans', length: 4 } }, { records: 2 }),
  EF06: file('binary', blob(32_767)),
  EF07: file('binary', { front: { type: 'bytes', length: 26_466 }, last: { type: 'ans', length: 4 } }),
};

function profileWith(settings, files = FILES) {
  const keys = { DESK: { id: '0F' }, SEAL: { role: 'messaging' } };
  const profile = {
    ...{
      format: 1,
      name: 'edge',
      historicalBytes: '11'.repeat(settings.commandSet === 'health' ? 8 : 15),
      ...settings,
    },
    ...{ regionFactor: { field: 'area', digits: 8 }, defaults: { area: '12345678' } },
    directories: { MF: { dfName: 'A0'.repeat(16), proprietaryFci: '55'.repeat(107), keys, files } },
  };
  return parseProfile(JSON.stringify(profile), 'edge.json');
}

for (const [commandSet, algorithm, protocol, medium] of [
  ['health', 'sm4', 'iso14443-4', 'eeprom'],
  ['health', 'des', 'iso14443-4', 'nor'],
  ['social', 'sm4', 't0', 'nor'],
  ['social', 'des', 'iso14443-4', 'eeprom'],
]) {
  test(`the largest FCI, records and files work with ${commandSet}, ${algorithm}, ${protocol}, ${medium}`, async (t) => {
    const card = Card.create(profileWith({ commandSet, algorithm, protocol }), { medium });
    const { data } = await exchange(card.link, fromHex('00A40000023F00'));
    t.is(toHex(data), `6F7F8410${'A0'.repeat(16)}A56B${'55'.repeat(107)}`);
    const terminal = await Terminal.connect(card.link, card.profile);
    const values = { 'EF02/data': 'AB'.repeat(255), 'EF03/data': 'CD'.repeat(251), 'EF04/data': 'EF'.repeat(239) };
    await terminal.writeFields({ ...values, last: 'end' });
    for (const note of ['one', 'two', 'six']) await terminal.writeFields({ note });
    card.powerOff();
    await terminal.reset();
    for (const [name, value] of Object.entries({ ...values, last: 'end', note: 'six', 'note@2': 'two' })) {
      t.is(await terminal.readField(name), value, name);
    }
  });
}

test("a profile whose table outgrows the card's is refused as it is read", (t) => {
  const tagged = file('tagged', { flag: { tag: '01', type: 'cn', length: 1, repeat: 254 } });
  const files = Object.fromEntries(Array.from({ length: 16 }, (_, index) => [`EE${10 + index}`, tagged]));
  const settings = { commandSet: 'health', algorithm: 'sm4', protocol: 'iso14443-4' };
  refuses(t, () => profileWith(settings, { ...files, EF01: FILES.EF01 }), /^edge.json:1: .* the limit is 16384/);
});
