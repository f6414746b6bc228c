// On Espruino's Linux program.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { toHex } from '../../../hal/node/hex.ts';
import { tour } from '../../../scripts/bench/tour.ts';
import { Card } from '../../../scripts/card/card.ts';
import { Seeds } from '../../../scripts/card/seeds.ts';
import { findBoard } from '../../../scripts/firmware/boards.ts';
import { buildFirmware } from '../../../scripts/firmware/firmware.ts';
import { InterpreterLink } from '../../../scripts/firmware/link.ts';
import { imageFor } from '../../../scripts/firmware/payload.ts';
import { Terminal } from '../../../scripts/terminal/terminal.ts';
import { openPn532Link } from '../../../transport/pn532/link.ts';
import { openSerialLink } from '../../../transport/serial/host-end.ts';
import { CLI, scratchFolder, testOnEspruino } from '../../support/environment.js';
import { chipPorts } from '../../transport/pn532/bench.js';

const PHONE = 'DDF1/EF08/phone1';

/** The program as a board: its console is on a pty, through socat, and its flash is in `folder`. */
async function plugIn(t, folder) {
  const port = join(folder, 'port');
  const ends = [`pty,raw,echo=0,link=${port}`, `exec:${resolve(process.env.ESPRUINO_BIN)},pty,raw,echo=0`];
  const socat = spawn('socat', ['-d', '-d', ...ends], {
    cwd: folder,
    stdio: ['ignore', 'ignore', 'pipe'],
    detached: true,
  });
  const closed = once(socat, 'close');
  const unplug = async () => {
    if (socat.exitCode === null && socat.signalCode === null) process.kill(-socat.pid, 'SIGKILL');
    await closed;
  };
  t.teardown(unplug);
  await new Promise((started) => socat.stderr.on('data', (text) => /starting data transfer/.test(text) && started()));
  return { port, unplug };
}

async function withTerminal(link, work) {
  try {
    return await work(await Terminal.connect(link, Card.create('health').profile));
  } finally {
    await link.close();
  }
}

testOnEspruino(
  'a card is flashed over a pty, outlasts a restart and new code, and answers through a PN532',
  async (t) => {
    const folder = scratchFolder(t);
    const [cardChip, readerChip] = await chipPorts(t, 2);
    const first = await plugIn(t, folder);
    const flash = (...flags) =>
      promisify(execFile)(process.execPath, [
        CLI,
        'flash',
        'health',
        '--board',
        'linux',
        '--port',
        first.port,
        ...flags,
      ]);
    t.true((await flash()).stdout.includes(toHex(Card.create('health').atr)));
    await withTerminal(await openSerialLink(first.port), (terminal) => terminal.writeFields({ [PHONE]: '555' }));
    await first.unplug();
    const { port } = await plugIn(t, folder);
    t.is(await withTerminal(await openSerialLink(port), (terminal) => terminal.readField(PHONE)), '555');
    await flash('--keep-card', '--pn532', cardChip.path);
    t.is(await withTerminal(await openPn532Link(readerChip.path), (terminal) => terminal.readField(PHONE)), '555');
  },
);

for (const profile of ['health', 'social']) {
  testOnEspruino(`1,000 mixed commands of the ${profile} card leave as much RAM in use, and no garbage`, async (t) => {
    const card = Card.create(profile);
    const { board, stored, wiring } = await buildFirmware(card, findBoard('linux'));
    const log = join(scratchFolder(t), 'log');
    // A frame this short is a reset. `process.memory` collects garbage first, and says how much it found.
    const watcher = `USB.on("data", function (text) {
      if (text.length < 16) require("fs").appendFileSync(${JSON.stringify(log)}, JSON.stringify(process.memory()) + "\\n");
    });`;
    const firmware = { board, stored: Buffer.concat([stored, Buffer.from(watcher)]) };
    const image = imageFor(card, wiring.geometry);
    const link = new InterpreterLink({
      command: [resolve(process.env.ESPRUINO_BIN)],
      firmware,
      image,
      seeds: new Seeds(1),
    });
    t.teardown(() => link.close());
    let commands = 0;
    const counting = { powerOn: () => link.powerOn(), transmit: (command) => ++commands && link.transmit(command) };
    // The first tour brings the interpreter's built-in objects into being.
    await tour(link, card.profile);
    while (commands < 1000) await tour(counting, card.profile);
    await link.reset();
    await link.transmit(new Uint8Array(5));
    const [, , ...samples] = readFileSync(log, 'utf8').trim().split('\n').map(JSON.parse);
    t.log(samples.map(({ usage }) => usage).join(' '));
    t.is(samples.at(-1).usage, samples[0].usage);
    t.deepEqual(new Set(samples.map(({ gc }) => gc)), new Set([0]));
  });
}
