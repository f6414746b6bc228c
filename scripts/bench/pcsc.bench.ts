// APDUs a second from pyscard through one pcscd: our card, Debian's vicc, and a card that does no work.
// Needs pcscd, vsmartcard-vpcd, python3-virtualsmartcard, python3-pycryptodome, python3-pyscard and iproute2.
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { packagePath } from '../package-root.ts';
import { killAndWait, type PrivatePcscd, startPrivatePcscd, VPCD_READER } from './private-pcscd.ts';

const PYTHON = '/usr/bin/python3';
const PEERS = packagePath('scripts', 'bench', 'pcsc-peers.py');
/** SELECT of the MF, DDF1 and EF05, READ RECORD and GET CHALLENGE. */
const COMMANDS = ['00A40000023F00', '00A4000002DDF1', '00A4000002EF05', '00B2010403', '0084000008'];
/** vicc crashes when it builds an FCI, so it is asked for none. That is less work than our card does. */
const VICC_COMMANDS = COMMANDS.map((command) => command.replace(/^00A40000/, '00A4000C'));
const ROUNDS = 3000;
const TURNS = 7;
/** pcscd polls every 400 ms, and overlooks a card that follows another between two polls. */
const EMPTY_MS = 1000;

const CARDS = {
  refcos: [process.execPath, packagePath('dist', 'cli.js'), 'serve', 'health', '--vpcd'],
  vicc: [PYTHON, PEERS, 'vicc'],
  idle: [PYTHON, PEERS, 'idle'],
};

async function measure(pcscd: PrivatePcscd, commands: string[]): Promise<number> {
  const client = pcscd.spawn(PYTHON, [PEERS, 'client', VPCD_READER, String(ROUNDS), ...commands]);
  const [rate, complaint] = await Promise.all([text(client.stdout), text(client.stderr)]);
  if (rate === '') throw new Error(complaint);
  return Number(rate);
}

async function measureCard(pcscd: PrivatePcscd, [program, ...args]: string[]): Promise<number> {
  const card = pcscd.spawn(program, args);
  const complaint = text(card.stderr);
  try {
    await pcscd.untilCard(true);
    return await measure(pcscd, args.includes('vicc') ? VICC_COMMANDS : COMMANDS);
  } catch (cause) {
    await killAndWait(card);
    throw new Error(`${args.join(' ')} failed: ${await complaint}`, { cause });
  } finally {
    await killAndWait(card);
    await Promise.all([pcscd.untilCard(false), sleep(EMPTY_MS)]);
  }
}

const rates: Record<string, number[]> = { refcos: [], vicc: [], idle: [] };
const pcscd = await startPrivatePcscd(true);
try {
  // In turns, so that a change in the machine's load falls on all three.
  for (let turn = 0; turn < TURNS; turn++) {
    for (const [name, command] of Object.entries(CARDS)) rates[name].push(await measureCard(pcscd, command));
  }
} finally {
  await pcscd.close();
}

const median = (name: string): number => rates[name].toSorted((a, b) => a - b)[TURNS >> 1];
console.log(`APDUs a second through pcscd, the median of ${TURNS} runs of ${ROUNDS * COMMANDS.length}`);
for (const name of Object.keys(CARDS)) console.log(`  ${name.padEnd(8)}${median(name).toFixed(0).padStart(7)}`);
console.log(`refcos / vicc: ${(median('refcos') / median('vicc')).toFixed(2)} (target: at least 1.5)`);
console.log(`refcos / idle: ${(median('refcos') / median('idle')).toFixed(2)} (target: at least 0.8)`);
