// x86 instructions for each command on Espruino's Linux program, counted by callgrind. Needs valgrind and ESPRUINO_BIN.
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createJournal } from '../../cos/journal/journal.ts';
import { Format } from '../../cos/journal/layout.ts';
import type { Geometry } from '../../hal/interfaces/memory.ts';
import { nodeBytes } from '../../hal/node/bytes.ts';
import { RamMemory } from '../../hal/node/ram-memory.ts';
import type { Link } from '../../transport/link.ts';
import { Card } from '../card/card.ts';
import { Seeds } from '../card/seeds.ts';
import { findBoard } from '../firmware/boards.ts';
import { compileForBoard } from '../firmware/compiler/compile.ts';
import { tokenise } from '../firmware/compiler/tokenise.ts';
import { entrySource } from '../firmware/entry.ts';
import { InterpreterLink } from '../firmware/link.ts';
import { imageFor, needsOf } from '../firmware/payload.ts';
import { wire } from '../firmware/wiring.ts';
import { Instruction, updateRecord } from '../terminal/apdus.ts';
import { keyWithRole } from '../terminal/places.ts';
import type { Terminal } from '../terminal/terminal.ts';
import { tour } from './tour.ts';

/** For each kind of work, what each case took: in the card, and together with the serial link. */
type Counts = Map<string, { card: number; withLink: number }[]>;

/** Enough for the journal to go through a compaction. */
const TOURS = 2;
const SECURED = 0x04;

/** A call that callgrind can watch for. */
const MARK = 'E.getTemperature()';
/** Listeners run in order, so this brackets the firmware's, and leaves out the code that feeds it from a pipe. */
const MARK_PORT = `USB.on('data', () => ${MARK});`;
const MARK_CARD = `const unmarked = responder.process;
  responder.process = (commandBytes) => {
    ${MARK};
    const responseBytes = unmarked(commandBytes);
    ${MARK};
    return responseBytes;
  };`;
/** In place of a command's name. */
const RESET = '';

/** The program stands in for flash with a file, which it opens for every few bytes. A board reads flash like RAM. */
const FILE_AS_FLASH = ['jshFlashRead', 'jshFlashWrite', 'jshFlashErasePage'];

function profiler(folder: string): string[] {
  const skips = FILE_AS_FLASH.map((name) => `--toggle-collect=${name}`);
  const options = ['--dump-before=jswrap_espruino_getTemperature', ...skips, '--collect-atstart=yes'];
  return ['valgrind', '--tool=callgrind', `--callgrind-out-file=${join(folder, 'part')}`, ...options];
}

/** The instructions from each mark to the next. */
function takeParts(folder: string): number[] {
  const count = readdirSync(folder).filter((name) => name.startsWith('part.')).length;
  return Array.from({ length: count }, (_, index) => {
    const path = join(folder, `part.${index + 1}`);
    const [, total] = /^totals: (\d+)/m.exec(readFileSync(path, 'utf8')) ?? [];
    rmSync(path);
    return Number(total);
  });
}

function nameOf(command: Uint8Array): string {
  const [name] = Object.entries(Instruction).find(([, ins]) => ins === command[1]) ?? ['unknown'];
  return `${name.replace(/[A-Z]/g, ' $&').toUpperCase()}${command[0] === SECURED ? `, secured, Lc ${command[4]}` : ''}`;
}

/** The social card demands a MAC for no file, but takes one for any: here for its shortest and longest record. */
async function updateWithMacs(terminal: Terminal): Promise<void> {
  if (terminal.profile.commandSet !== 'social') return;
  const places = terminal.profile.directories
    .flatMap((directory) => directory.files.map((file) => ({ directory, file })))
    .filter(({ file }) => file.structure === 'tagged' && file.write.kind !== 'never')
    .flatMap((place) => place.file.records.map(({ lengthBytes }, at) => ({ ...place, lengthBytes, record: at + 1 })))
    .sort((left, right) => left.lengthBytes - right.lengthBytes);
  for (const { directory, file, record } of [places[0], places[places.length - 1]]) {
    const data = (await terminal.readRecords(file.path))[record - 1];
    // This gains the right to write.
    await terminal.updateRecord(file.path, record, data);
    const signer = keyWithRole(directory, 'messaging').name;
    const command = terminal.sam.secure(updateRecord(record, data), signer, await terminal.challenge());
    await terminal.expect(command, `write ${file.path}`);
  }
}

/** Of the states that a torn commit leaves in each generation of a round, the one that takes most writes to mend. */
function worstTornImage(card: Card, geometry: Geometry): Uint8Array {
  const memory = new RamMemory(geometry, imageFor(card, geometry));
  const journal = createJournal(memory, nodeBytes, needsOf(card).blockCount);
  let worst = { carriedBytes: -1, image: memory.cells };
  journal.mount();
  for (let turn = 0; turn < 2 * Format.levellingPeriod; turn++) {
    memory.cells[journal.tail] = 0;
    const image = memory.cells.slice();
    journal.mount();
    const carriedBytes = journal.tail % journal.segmentBytes;
    if (carriedBytes > worst.carriedBytes) worst = { carriedBytes, image };
  }
  return worst.image;
}

async function measure(card: Card, program: string, folder: string): Promise<Counts> {
  const board = findBoard('linux');
  const wiring = wire(board, {});
  const source = [MARK_PORT, entrySource(needsOf(card), board, wiring), MARK_PORT, MARK_CARD, MARK].join('\n');
  const stored = tokenise(await compileForBoard(source));
  const counts: Counts = new Map();
  const add = (name: string, card: number, link = 0): unknown =>
    counts.set(name, [...(counts.get(name) ?? []), { card, withLink: card + link }]);
  const run = async (boot: string, image: Uint8Array, tours: number): Promise<void> => {
    const command = [...profiler(folder), program];
    const link = new InterpreterLink({ command, firmware: { board, stored }, image, seeds: new Seeds(1) });
    const names: string[] = [];
    const naming: Link = Object.assign(Object.create(link), {
      powerOn: () => names.push(RESET) && link.powerOn(),
      transmit: (apdu: Uint8Array) => names.push(nameOf(apdu)) && link.transmit(apdu),
    });
    try {
      await naming.powerOn();
      for (let turn = 0; turn < tours; turn++) await updateWithMacs(await tour(naming, card.profile));
      // The last answer is out before the mark that follows it.
      await link.powerOn();
    } finally {
      await link.close();
    }
    const [booting, ...parts] = takeParts(folder);
    add(boot, booting);
    for (const name of names) {
      const [, receiving, working, sending] = parts.splice(0, name === RESET ? 2 : 4);
      if (name !== RESET) add(name, working, receiving + sending);
    }
  };
  await run('boot after a cut, fullest compaction', worstTornImage(card, wiring.geometry), 0);
  await run('boot', imageFor(card, wiring.geometry), TOURS);
  return counts;
}

function medianAndMost(counts: number[]): string {
  const sorted = counts.toSorted((left, right) => left - right);
  const millions = (count: number): string => (count / 1e6).toFixed(1).padStart(8);
  return millions(sorted[(sorted.length - 1) >> 1]) + millions(Math.max(...sorted));
}

function show(profile: string, counts: Counts): void {
  console.log(`${`${profile}: millions of instructions`.padEnd(40)}  median    most  median    most, with the link`);
  for (const [name, found] of counts) {
    const columns = [found.map(({ card }) => card), found.map(({ withLink }) => withLink)];
    console.log(name.padEnd(40) + columns.map(medianAndMost).join(''));
  }
}

const program = process.env.ESPRUINO_BIN;
if (program) {
  const folder = mkdtempSync(join(tmpdir(), 'refcos-'));
  const profiles = process.argv.length > 2 ? process.argv.slice(2) : ['health', 'social'];
  try {
    for (const profile of profiles) show(profile, await measure(Card.create(profile), program, folder));
  } finally {
    rmSync(folder, { recursive: true });
  }
} else {
  console.log('skipped: set ESPRUINO_BIN to the Espruino program');
}
