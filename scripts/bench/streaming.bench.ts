// Scripts and logs ten times as long should take ten times the time, and no more memory.
import { appendFileSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fromHex, toHex } from '../../hal/node/hex.ts';
import { Card } from '../card/card.ts';
import { costOf } from './process-cost.ts';

const COMMANDS = ['00A40000023F00', '00A4000002DDF1', '00A4000002EF05', '00B2030400', '00B2060400'];
const LENGTHS = [100_000, 1_000_000];
const APDUS_A_WRITE = 10_000;

const card = Card.create('health');
const ROUNDS = {
  script: COMMANDS.map((command) => `${command}\n`).join(''),
  log: COMMANDS.map((command) => `> ${command}\n< ${toHex(card.transmit(fromHex(command)))}\n`).join(''),
};
const RUNS: [keyof typeof ROUNDS, string][] = [
  ['script', 'apdu health --raw'],
  ['script', 'apdu health'],
  ['log', 'replay health'],
  ['log', 'decode'],
];

const folder = mkdtempSync(join(tmpdir(), 'refcos-'));
try {
  for (const [kind, round] of Object.entries(ROUNDS)) {
    const text = round.repeat(APDUS_A_WRITE / COMMANDS.length);
    for (const length of LENGTHS) {
      for (let done = 0; done < length; done += APDUS_A_WRITE) appendFileSync(join(folder, kind + length), text);
    }
  }
  console.log(`From ${LENGTHS.join(' APDUs to ')}: CPU time and peak memory, start to exit`);
  for (const [kind, command] of RUNS) {
    const [short, long] = LENGTHS.map((length) => costOf([...command.split(' '), join(folder, kind + length)]));
    const change = (name: 'cpuSeconds' | 'peakMegabytes', digits: number, unit: string): string =>
      `${short[name].toFixed(digits)} to ${long[name].toFixed(digits)} ${unit} (${(long[name] / short[name]).toFixed(1)} times)`;
    console.log(`  ${command.padEnd(20)}${change('cpuSeconds', 2, 's').padEnd(32)}${change('peakMegabytes', 0, 'MB')}`);
  }
} finally {
  rmSync(folder, { recursive: true });
}
