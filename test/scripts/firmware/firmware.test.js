import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { InputError } from '../../../hal/node/errors.ts';
import { Card } from '../../../scripts/card/card.ts';
import { findBoard } from '../../../scripts/firmware/boards.ts';
import { buildFirmware } from '../../../scripts/firmware/firmware.ts';
import { findTraps } from '../../static/traps.js';
import { refcos, scratchFolder } from '../../support/environment.js';

const health = Card.create('health');
const social = Card.create('social');
const wifi = findBoard('wifi');
const EVERYTHING = { pn532: true, eeprom: true };

const refusal = (t, building, message) => t.throwsAsync(building, { instanceOf: InputError, message });

test('the health card with its links takes at most 40 KB of code and 4,000 blocks', async (t) => {
  const { storageBytes, ramBlocks, code } = await buildFirmware(health, wifi, EVERYTHING);
  t.true(storageBytes <= 40_000, `${storageBytes} bytes`);
  t.true(ramBlocks > 2000 && ramBlocks <= 4000, `${ramBlocks} blocks`);
  t.deepEqual(findTraps(code), []);
});

test('the social card fits the WiFi with its links, and has nothing that Espruino runs differently', async (t) => {
  const { storageBytes, code } = await buildFirmware(social, wifi, { pn532: true });
  t.true(storageBytes <= 64 * 1024);
  t.deepEqual(findTraps(code), []);
});

test('the code holds only the cipher of its card', async (t) => {
  const sm4Box = Buffer.from('d690e9fecce13db716b614c2', 'hex');
  t.true(Buffer.from((await buildFirmware(health, wifi, EVERYTHING)).stored).includes(sm4Box));
  t.false(Buffer.from((await buildFirmware(social, wifi, { pn532: true })).stored).includes(sm4Box));
});

test('what does not fit is refused, with the numbers and a way out', async (t) => {
  await refusal(
    t,
    buildFirmware(health, wifi),
    /needs 4 pages of 16384 bytes, and the Espruino WiFi has 3; .*--eeprom/,
  );
  await refusal(t, buildFirmware(social, findBoard('pico')), /needs 2 pages .* has 1; .*--eeprom/);
  const small = (limits) => buildFirmware(health, { ...wifi, ...limits }, EVERYTHING);
  await refusal(t, small({ ramBlocks: 2000 }), /needs \d+ blocks of RAM, .* has 2000; leave out --pn532.*joltjs/);
  await refusal(t, small({ storageBytes: 9000 }), /needs \d+ bytes of Storage, .* has 9000/);
});

test('wrong boards and pins are refused', async (t) => {
  t.is(findBoard('Jolt.js'), findBoard('JOLTJS'));
  t.throws(() => findBoard('uno'), { message: /no board is called "uno"; choose from joltjs/ });
  for (const pn532 of ['B6', 'B6,B6', 'D1,D2', 'B6,B7);reset(']) {
    await refusal(t, buildFirmware(social, wifi, { pn532 }), /give two pins .* as TX,RX/);
  }
  await refusal(t, buildFirmware(social, wifi, { pn532: true, eeprom: 'b7 b9' }), /B7 cannot serve both/);
  await refusal(t, buildFirmware(social, findBoard('linux'), { eeprom: true }), /has no pins/);
});

test('`refcos firmware` replaces earlier firmware, and no other file', (t) => {
  const path = join(scratchFolder(t), 'card.js');
  const build = () => refcos(['firmware', 'health', '--board', 'joltjs', '-o', path]);
  writeFileSync(path, 'a card');
  t.like(build(), { status: 2, stdout: '' });
  t.is(readFileSync(path, 'utf8'), 'a card');
  writeFileSync(path, '// refcos firmware for another board');
  t.regex(build().stdout, /^code +\d+ of 409600 bytes.*\nRAM +\d+ of 12000 blocks\ncard +\d+ of 16 pages/m);
  t.regex(readFileSync(path, 'utf8'), /^\/\/ refcos firmware for Jolt\.js\n.*function/);
});

test('the examples of `refcos firmware --help` work, and a card after --pn532 is pointed out', (t) => {
  const examples = refcos(['firmware', '--help']).stdout.match(/(?<=refcos )firmware \w+ --board.*/g);
  t.true(examples.length > 0);
  for (const example of examples) t.like(refcos(example.split(' '), { cwd: scratchFolder(t) }), { status: 0 });
  const misplaced = refcos(['firmware', '--board', 'joltjs', '--pn532', 'health']);
  t.is(misplaced.status, 2);
  t.regex(misplaced.stderr, /Put the card before this option/);
});

test('a card behind a link cannot be copied, and `espruino:` needs its program', (t) => {
  t.regex(refcos(['firmware', 'pcsc:0', '--board', 'wifi']).stderr, /no card gives out its keys/);
  const env = { ...process.env, ESPRUINO_BIN: '' };
  t.regex(refcos(['apdu', 'espruino:health'], { env, input: '' }).stderr, /^error: espruino: set ESPRUINO_BIN/);
});
