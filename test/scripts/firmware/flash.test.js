import { join } from 'node:path';
import test from 'ava';
import { toHex } from '../../../hal/node/hex.ts';
import { Card } from '../../../scripts/card/card.ts';
import { findBoard } from '../../../scripts/firmware/boards.ts';
import { flashBoard } from '../../../scripts/firmware/flash.ts';
import { flashBoard as flashPort, InputError } from '../../../scripts/index.ts';
import { Terminal } from '../../../scripts/terminal/terminal.ts';
import { linkOverStream } from '../../../transport/serial/host-end.ts';
import { scratchFolder } from '../../support/environment.js';
import { StandInBoard } from '../../support/stand-in-board.js';

const health = Card.create('health');
const esp32 = findBoard('esp32');
const PHONE = 'DDF1/EF08/phone1';

/** The stand-in answers before any timer fires, so no wait is needed however busy the machine is. */
const TIMING = { pauseMs: 5 };

function flash(board, options = {}, card = health) {
  return flashBoard(card, board.open(), { board: board.board.name, timing: TIMING, ...options });
}

async function flashed(options, model = esp32) {
  const board = new StandInBoard(model);
  await flash(board, options);
  return board;
}

/** After a power cycle. */
function connect(board) {
  board.restart();
  return Terminal.connect(linkOverStream(board.open(), 'board'), health.profile);
}

function snapshot({ hardware }) {
  return [{ ...hardware.files }, toHex(hardware.flash)];
}

async function refused(t, board, message, ...request) {
  const before = snapshot(board);
  await t.throwsAsync(flash(board, ...request), { message });
  t.deepEqual(snapshot(board), before);
}

test.serial('a bare board becomes a card that starts by itself, and no boot repeats a challenge', async (t) => {
  const board = new StandInBoard(esp32);
  const steps = new Set();
  const { atr, version } = await flash(board, { onProgress: (step, share) => share === 1 && steps.add(step) });
  t.deepEqual([toHex(atr), version, steps.size], [toHex(health.atr), '2v29', 3]);
  const challenges = new Set();
  for (let boot = 0; boot < 3; boot++) challenges.add(toHex(await (await connect(board)).challenge()));
  await flash(board, { force: true });
  challenges.add(toHex(await (await connect(board)).challenge()));
  t.is(challenges.size, 4);
});

test.serial('a card is replaced only by --force, and --keep-card keeps what was written', async (t) => {
  const board = await flashed();
  await (await connect(board)).writeFields({ [PHONE]: '555' });
  await refused(t, board, /holds a health card; --force/);
  t.is(board.global.consolePort, null, 'the card runs again');
  await refused(
    t,
    board,
    /holds a health card, which needs other code/,
    { keepCard: true },
    Card.create('health-2012'),
  );
  await flash(board, { keepCard: true });
  t.is(await (await connect(board)).readField(PHONE), '555');
  await flash(board, { force: true });
  t.is(await (await connect(board)).readField(PHONE), health.profile.sample[PHONE]);
});

test.serial('a second run mends one that was cut off, wherever that was', async (t) => {
  const { lines } = await flashed();
  for (const cutAtLine of [5, ...[0.1, 0.3, 0.8].map((share) => Math.round(share * lines)), lines - 2]) {
    const board = Object.assign(new StandInBoard(esp32), { cutAtLine });
    await t.throwsAsync(flash(board), { message: 'unplugged' });
    t.is(toHex((await flash(board)).atr), toHex(health.atr));
  }
});

test.serial('an update of the code that was cut off loses no data', async (t) => {
  const board = await flashed();
  await (await connect(board)).writeFields({ [PHONE]: '555' });
  board.cutAtLine = board.lines + 60;
  await t.throwsAsync(flash(board, { keepCard: true }), { message: 'unplugged' });
  t.false('.bootcde' in board.hardware.files);
  await refused(t, board, /holds a health card/);
  await flash(board, { keepCard: true });
  t.is(await (await connect(board)).readField(PHONE), '555');
});

test.serial('a board that is not as expected is left as it was', async (t) => {
  const faulty = (faults) => new StandInBoard({ ...esp32, ...faults });
  await refused(t, faulty({ identity: 'JOLTJS' }), /calls itself JOLTJS, not ESP32; give --board joltjs/);
  await refused(t, faulty({ version: '2v19' }), /runs Espruino 2v19; update/);
  await refused(t, faulty({ ramBlocks: 1040 }), /blocks of RAM, and 1000 are free/);
  await refused(t, faulty({ storageBytes: 8192 }), /bytes of Storage, and 8192 are free/);
  await refused(
    t,
    faulty({ freeFlash: [{ addr: 0x31_c000, length: 0x4000 }] }),
    /pages of 4096 bytes, and the ESP32 has 4/,
  );
  await refused(t, faulty(), /no whole card to keep/, { keepCard: true });
  const busy = faulty();
  busy.hardware.files['.bootcde'] = 'var blinking;';
  await refused(t, busy, /starts a program of its own; --force/);
  const written = faulty();
  written.hardware.flash[5000] = 0;
  await refused(t, written, /holds data where the card would go/);
});

test.serial('flash that drops writes fails the self-test', async (t) => {
  await t.throwsAsync(flashed({}, { ...esp32, dropsWrites: true }), {
    message: /page 0 does not keep what is written/,
  });
});

test.serial('a card on an EEPROM works, with a PN532 on the pins given; a missing EEPROM is named', async (t) => {
  const options = { eeprom: true, pn532: 'a2,a3' };
  const board = new StandInBoard(findBoard('pico'));
  board.hardware.eeprom.connected = false;
  await refused(t, board, /EEPROM does not answer; .*SCL on B10, SDA on B3/, options);
  board.hardware.eeprom.connected = true;
  await flash(board, options);
  await (await connect(board)).writeFields({ [PHONE]: '555' });
  const terminal = await connect(board);
  t.is(await terminal.readField(PHONE), '555');
  t.like(board.global.Serial1.settings, { baudRate: 115_200, options: { tx: 'A2', rx: 'A3' } });
  // This board has entropy, so the challenge follows its noise and not only the stored seed.
  const challengeWith = async (noise) => {
    board.hardware.board = { ...board.board, noise };
    return toHex(await (await connect(board)).challenge());
  };
  t.not(await challengeWith(2), await challengeWith(3));
});

test('the library names a port that does not exist', async (t) => {
  const flashing = flashPort(health, join(scratchFolder(t), 'none'), { board: 'esp32' });
  await t.throwsAsync(flashing, { instanceOf: InputError, message: /none: no such serial port/ });
});

test('a port where nothing answers gets one clear line', async (t) => {
  const silent = { write() {}, onData() {}, onClose() {}, async close() {} };
  const timing = { pauseMs: 1, startMs: 1 };
  await t.throwsAsync(flashBoard(health, silent, { board: 'esp32', timing }), {
    message: /no Espruino console answers/,
  });
});
