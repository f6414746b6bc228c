// The card, its ciphers and the command's start, each beside its peer. vicc is Debian's python3-virtualsmartcard.
import assert from 'node:assert';
import { execFileSync, spawnSync } from 'node:child_process';
import { createCipheriv } from 'node:crypto';
import { createDes } from '../../cos/crypto/des.ts';
import { createSm4 } from '../../cos/crypto/sm4.ts';
import { type BlockCipher, CipherLimit } from '../../hal/interfaces/cipher.ts';
import { fromHex, toHex } from '../../hal/node/hex.ts';
import type { Medium } from '../../hal/simulated/faults.ts';
import { Card } from '../card/card.ts';
import { packagePath } from '../package-root.ts';
import { Terminal } from '../terminal/terminal.ts';

/** Each side of a row runs this often, in turns, so that a change in the machine's load falls on both. */
const TURNS = 15;
const CALLS = 200_000;
const SELECT = '00A4020002ED01';
/** vicc crashes when it builds an FCI, so it is asked for none. An EF of ours has none either. */
const VICC_SELECT = '00A4020C02ED01';
const READ = '00B0000020';
const UPDATE = `00D6000020${'5A'.repeat(32)}`;
/** vicc also crashes on a command without an Le. */
const VICC_UPDATE = `${UPDATE}00`;

/** Nanoseconds for one piece of work. */
type Timer = () => number;

function timerOf(work: () => unknown): Timer {
  return (): number => {
    const start = process.cpuUsage();
    for (let call = 0; call < CALLS; call++) work();
    const { user, system } = process.cpuUsage(start);
    return (1000 * (user + system)) / CALLS;
  };
}

async function cardTimer(hex: string, medium: Medium, copies = true): Promise<Timer> {
  const card = Card.create('health', { medium });
  const terminal = await Terminal.connect(card.link, card.profile);
  await terminal.select('DF03/ED01');
  for (const key of ['RK1_DF03', 'UK1_DF03']) await terminal.authenticate(key);
  const command = fromHex(hex);
  assert.match(toHex(card.transmit(command)), /9000$/);
  if (copies) return timerOf(() => card.transmit(command));
  const { responder } = card;
  return timerOf(() => {
    responder.command.set(command);
    return responder.process(command.length);
  });
}

function viccTimer(hex: string): Timer {
  const args = [packagePath('scripts', 'bench', 'vicc-in-process.py'), VICC_SELECT, hex];
  return (): number => {
    const { stdout, status } = spawnSync('/usr/bin/python3', args, { encoding: 'utf8' });
    return status === 0 ? Number(stdout.split('\n')[1]) : Number.NaN;
  };
}

function cipherTimers(cipher: BlockCipher, name: string): [Timer, Timer] {
  const key = fromHex('0123456789ABCDEFFEDCBA9876543210');
  const schedule = new Int32Array(CipherLimit.scheduleWords);
  const block = new Int32Array(CipherLimit.blockWords);
  cipher.expandKey(key, key.length, schedule);
  const peer = createCipheriv(name, key, null);
  const input = new Uint8Array(cipher.blockBytes);
  return [timerOf(() => cipher.encrypt(schedule, block)), timerOf(() => peer.update(input))];
}

/** In a bare environment: a variable such as NODE_EXTRA_CA_CERTS slows every start, which would flatter the ratio. */
function processTimer(args: string[], input: string): Timer {
  return (): number => {
    const start = performance.now();
    execFileSync(process.execPath, args, { input, env: {} });
    return 1e6 * (performance.now() - start);
  };
}

function medians(...timers: Timer[]): number[] {
  const turns = Array.from({ length: TURNS }, () => timers.map((timer) => timer()));
  return timers.map((_, side) => turns.map((turn) => turn[side]).sort((a, b) => a - b)[TURNS >> 1]);
}

function shown(nanoseconds: number): string {
  if (Number.isNaN(nanoseconds)) return 'not installed';
  if (nanoseconds >= 1e6) return `${(nanoseconds / 1e6).toFixed(0)} ms`;
  return nanoseconds >= 1e3 ? `${(nanoseconds / 1e3).toFixed(2)} µs` : `${nanoseconds.toFixed(0)} ns`;
}

function printRow(work: string, [ours, theirs]: number[], peer: string, ratio: string): void {
  console.log(`${work.padEnd(32)}${shown(ours).padStart(9)}${shown(theirs).padStart(14)} ${peer.padEnd(13)}${ratio}`);
}

function faster(work: string, [ours, theirs]: Timer[], peer: string, target: number): void {
  const times = medians(ours, theirs);
  const ratio = times[1] / times[0];
  printRow(work, times, peer, Number.isNaN(ratio) ? '' : `${ratio.toFixed(1)} times as fast (target: ${target})`);
}

console.log(`Each figure is the median of ${TURNS} turns: CPU time in-process, and elapsed time for a process.`);
faster('SELECT', [await cardTimer(SELECT, 'eeprom'), viccTimer(VICC_SELECT)], 'vicc', 250);
faster('READ BINARY, 32 bytes', [await cardTimer(READ, 'eeprom'), viccTimer(READ)], 'vicc', 250);
faster('  answer left in its buffer', [await cardTimer(READ, 'eeprom', false), viccTimer(READ)], 'vicc', 250);
for (const medium of ['eeprom', 'nor'] as const) {
  faster(`UPDATE BINARY, 32 bytes, ${medium}`, [await cardTimer(UPDATE, medium), viccTimer(VICC_UPDATE)], 'vicc', 50);
}
faster('One SM4 block', cipherTimers(createSm4(), 'sm4-ecb'), 'node:crypto', 1);
faster('One 3DES block', cipherTimers(createDes(), 'des-ede'), 'node:crypto', 1);
const apdu = processTimer([packagePath('dist', 'cli.js'), 'apdu', 'health'], '00A4000002DDF1\n');
const start = medians(apdu, processTimer(['-e', '0'], ''));
printRow(
  'refcos apdu health, one APDU',
  start,
  'node -e 0',
  `${(start[0] / start[1]).toFixed(1)} times as long (target: 3)`,
);
