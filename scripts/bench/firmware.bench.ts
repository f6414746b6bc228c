// x86 instructions for each command on Espruino's Linux program, counted by callgrind. Needs valgrind and ESPRUINO_BIN.
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Link } from '../../transport/link.ts';
import { Card } from '../card/card.ts';
import { openInterpretedCard } from '../firmware/link.ts';
import { Instruction } from '../terminal/apdus.ts';
import { tour } from './tour.ts';

/** Enough for the journal to go through several compactions. */
const TOURS = 6;
const SECURED = 0x04;

/** The program stands in for flash with a file, which it opens for every few bytes. A board reads flash like RAM. */
const FILE_AS_FLASH = ['jshFlashRead', 'jshFlashWrite', 'jshFlashErasePage'];

/** The link reads its pipe twice for each request, so part 2n + 1 is request n, and the first part is the boot. */
function profiler(output: string): string[] {
  const skips = FILE_AS_FLASH.map((name) => `--toggle-collect=${name}`);
  const options = ['--dump-before=jswrap_file_read', ...skips, '--collect-atstart=yes'];
  return ['valgrind', '--tool=callgrind', `--callgrind-out-file=${output}`, ...options];
}

function nameOf(command: Uint8Array): string {
  const [name] = Object.entries(Instruction).find(([, ins]) => ins === command[1]) ?? ['unknown'];
  return `${name.replace(/[A-Z]/g, ' $&').toUpperCase()}${command[0] === SECURED ? ', secured' : ''}`;
}

/** Notes what each request is. */
function naming(link: Link, names: string[]): Link {
  const note = <Result>(name: string, result: Result): Result => {
    names.push(name);
    return result;
  };
  return Object.assign(Object.create(link), {
    powerOn: () => note('reset', link.powerOn()),
    transmit: (command: Uint8Array) => note(nameOf(command), link.transmit(command)),
  });
}

async function measure(profile: string, program: string, output: string): Promise<Map<string, number[]>> {
  const card = Card.create(profile, { seed: 1 });
  const link = await openInterpretedCard(card, [...profiler(output), program], 1);
  const names = ['boot of a new card'];
  const counts = new Map<string, number[]>();
  const collect = async (): Promise<void> => {
    // A part is written when the next request comes.
    await link.reset();
    await link.powerOff();
    for (const [index, name] of names.splice(0).entries()) {
      const [, total] = /^totals: (\d+)/m.exec(readFileSync(`${output}.${2 * index + 1}`, 'utf8')) ?? [];
      counts.set(name, [...(counts.get(name) ?? []), Number(total)]);
    }
  };
  try {
    for (let turn = 0; turn < TOURS; turn++) {
      await tour(naming(link, names), card.profile);
      await collect();
      names.push('boot of a used card');
    }
    return counts;
  } finally {
    await link.close();
  }
}

function show(profile: string, counts: Map<string, number[]>): void {
  const millions = (count: number): string => (count / 1e6).toFixed(1).padStart(8);
  console.log(`${`${profile}: millions of instructions`.padEnd(36)}  median    most`);
  for (const [name, found] of counts) {
    const sorted = found.toSorted((left, right) => left - right);
    console.log(`${name.padEnd(36)}${millions(sorted[sorted.length >> 1])}${millions(Math.max(...sorted))}`);
  }
}

const program = process.env.ESPRUINO_BIN;
if (program) {
  const folder = mkdtempSync(join(tmpdir(), 'refcos-'));
  const profiles = process.argv.length > 2 ? process.argv.slice(2) : ['health', 'social'];
  try {
    for (const profile of profiles) show(profile, await measure(profile, program, join(folder, 'part')));
  } finally {
    rmSync(folder, { recursive: true });
  }
} else {
  console.log('skipped: set ESPRUINO_BIN to the Espruino program');
}
