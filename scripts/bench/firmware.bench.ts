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
import { Instruction } from '../terminal/apdus.ts';
import { tour } from './tour.ts';

type Counts = Map<string, number[]>;

/** Enough for the journal to go through a compaction. */
const TOURS = 2;
const SECURED = 0x04;

/** Brackets the card's work with a call that callgrind can watch for. */
const MARKS = `const unmarked = responder.process;
  responder.process = (commandBytes) => {
    E.getTemperature();
    const responseBytes = unmarked(commandBytes);
    E.getTemperature();
    return responseBytes;
  };
  E.getTemperature();`;

/** The program stands in for flash with a file, which it opens for every few bytes. A board reads flash like RAM. */
const FILE_AS_FLASH = ['jshFlashRead', 'jshFlashWrite', 'jshFlashErasePage'];

function profiler(folder: string): string[] {
  const skips = FILE_AS_FLASH.map((name) => `--toggle-collect=${name}`);
  const options = ['--dump-before=jswrap_espruino_getTemperature', ...skips, '--collect-atstart=yes'];
  return ['valgrind', '--tool=callgrind', `--callgrind-out-file=${join(folder, 'part')}`, ...options];
}

/** The boot, then for each command the link's work since the command before, and the card's. */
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
  const stored = tokenise(await compileForBoard(entrySource(needsOf(card), board, wiring) + MARKS));
  const counts: Counts = new Map();
  const add = (name: string, count: number): unknown => counts.set(name, [...(counts.get(name) ?? []), count]);
  const run = async (boot: string, image: Uint8Array, tours: number): Promise<void> => {
    const command = [...profiler(folder), program];
    const link = new InterpreterLink({ command, firmware: { board, stored }, image, seeds: new Seeds(1) });
    const names: string[] = [];
    const naming: Link = Object.assign(Object.create(link), {
      powerOn: () => link.powerOn(),
      transmit: (apdu: Uint8Array) => names.push(nameOf(apdu)) && link.transmit(apdu),
    });
    try {
      await link.powerOn();
      for (let turn = 0; turn < tours; turn++) await tour(naming, card.profile);
    } finally {
      await link.close();
    }
    const parts = takeParts(folder);
    add(boot, parts[0]);
    for (const [index, name] of names.entries()) {
      add('the serial link, for a command', parts[2 * index + 1]);
      add(name, parts[2 * index + 2]);
    }
  };
  await run('boot after a cut, fullest compaction', worstTornImage(card, wiring.geometry), 0);
  await run('boot', imageFor(card, wiring.geometry), TOURS);
  return counts;
}

function show(profile: string, counts: Counts): void {
  const millions = (count: number): string => (count / 1e6).toFixed(1).padStart(8);
  console.log(`${`${profile}: millions of instructions`.padEnd(40)}  median    most`);
  for (const [name, found] of counts) {
    const sorted = found.toSorted((left, right) => left - right);
    console.log(`${name.padEnd(40)}${millions(sorted[(sorted.length - 1) >> 1])}${millions(Math.max(...sorted))}`);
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
