import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import test from 'ava';
import { fromHex, toHex } from '../../../hal/node/hex.ts';
import { Card } from '../../../scripts/card/card.ts';
import { Seeds } from '../../../scripts/card/seeds.ts';
import { findBoard } from '../../../scripts/firmware/boards.ts';
import { buildFirmware } from '../../../scripts/firmware/firmware.ts';
import { openInterpretedCard } from '../../../scripts/firmware/link.ts';
import { imageFor } from '../../../scripts/firmware/payload.ts';
import { SEED_BYTES, StorageFile } from '../../../scripts/firmware/storage.ts';
import { Frame, Kind } from '../../../transport/serial/frames.ts';
import { scratchFolder, testOnEspruino, testWithPackages } from '../../support/environment.js';
import { checkShifts, STAND_INS } from '../../support/stand-in-board.js';
import { RESET, RESTART, recordTranscript, SEED } from './transcript.js';

function frame(request, sequence) {
  const isCommand = request !== RESET && request !== RESTART;
  const payload = isCommand ? fromHex(request) : [];
  const bytes = Buffer.from([isCommand ? Kind.command : Kind.reset, 0, 0, 0, 0, ...payload, 0, 0, 0, 0]);
  bytes.writeUInt32BE(sequence, Frame.sequenceOffset);
  bytes.writeUInt32BE(crc32(bytes.subarray(0, -Frame.checksumBytes)), bytes.length - Frame.checksumBytes);
  return `:${bytes.toString('base64')};\n`;
}

/** A whole program that prints each answering frame. */
function programFor(card, firmware, steps) {
  const seed = Buffer.alloc(SEED_BYTES);
  new Seeds(SEED).fill(seed);
  const image = Buffer.from(imageFor(card, firmware.wiring.geometry)).toString('latin1');
  const requests = steps.map(([request], index) => [index === 0 || request === RESTART, frame(request, index)]);
  return `${STAND_INS}
    (function (global, board) {
      var hardware = standIns.createHardware(board);
      (${Boolean(firmware.wiring.flash)} ? hardware.flash : hardware.eeprom.cells).set(${JSON.stringify(image)});
      hardware.files['${StorageFile.seed}'] = ${JSON.stringify(seed.toString('latin1'))};
      ${JSON.stringify(requests)}.forEach(function (request) {
        if (request[0]) {
          standIns.powerUp(global, hardware);
          (0, eval)(${JSON.stringify(checkShifts(firmware.code))});
        }
        global[board.port].listeners[0](request[1]);
        print(global[board.port].sent.trim());
        global[board.port].sent = '';
      });
    })(this, ${JSON.stringify(firmware.board)});`;
}

for (const [profile, peripherals] of [
  ['health', { pn532: true }],
  ['social', { eeprom: true }],
]) {
  const transcript = recordTranscript(profile);

  test(`the ${profile} transcript has each command succeed, and many refusals`, async (t) => {
    const steps = await transcript;
    const accepted = steps.filter(([, answer]) => /(9000|61..)$/.test(answer)).map(([request]) => request.slice(2, 4));
    const instructions = Card.create(profile).state.commands.commands.map(({ ins }) => toHex(Uint8Array.of(ins)));
    t.deepEqual(
      instructions.filter((ins) => !accepted.includes(ins)),
      [],
    );
    t.true(new Set(steps.map(([, answer]) => answer.slice(-4))).size >= 10);
  });

  testWithPackages('duktape')(`the ${profile} firmware answers on Duktape as its source does on Node`, async (t) => {
    const steps = await transcript;
    const card = Card.create(profile);
    const path = join(scratchFolder(t), 'card.js');
    writeFileSync(path, programFor(card, await buildFirmware(card, findBoard('esp32'), peripherals), steps));
    const lines = execFileSync('duk', [path], { encoding: 'utf8' }).trim().split('\n');
    const payloadOf = (line) => Buffer.from(line, 'base64').subarray(Frame.payloadOffset, -Frame.checksumBytes);
    t.deepEqual(
      steps.map(([request], index) => [request, toHex(payloadOf(lines[index]))]),
      steps,
    );
  });

  testOnEspruino(`the ${profile} firmware answers on Espruino as its source does on Node`, async (t) => {
    const link = await openInterpretedCard(Card.create(profile), process.env.ESPRUINO_BIN, SEED);
    t.teardown(() => link.close());
    for (const [request, answer] of await transcript) {
      if (request === RESTART) await link.powerOff();
      const sent = request === RESTART || request === RESET ? link.powerOn() : link.transmit(fromHex(request));
      if (!t.is(toHex(await sent), answer, request)) return;
    }
  });
}
