// Sends a million APDUs through a card's own buffers, and prints how many collections and how much heap that took.
import { GCProfiler, getHeapSpaceStatistics } from 'node:v8';
import { fromHex } from '../../hal/node/hex.ts';
import { MedicalAccount } from '../../scripts/terminal/account.ts';
import { Terminal } from '../../scripts/terminal/terminal.ts';
import { dialogue, sized } from '../support/cards.js';

const [profile, apdus, leak] = process.argv.slice(2);
const session = dialogue(profile, { medium: profile === 'health' ? 'eeprom' : 'nor' });
const { card } = session;

function healthRound() {
  session.select('DDF1', 'EF05');
  session.send('00B2030400');
  session.send(`0088000011${'00'.repeat(16)}01`);
  session.select('DF02', 'EF07');
  session.guess('87');
  session.authenticate('UK3_DF02');
  session.forge(`00DC0003${sized('A5'.repeat(120))}`, 'STK_DF02', 'cipher-mac');
  session.secure(`00DC0003${sized('A5'.repeat(120))}`, 'STK_DF02', 'cipher-mac');
  session.select('DF03', 'ED01');
  for (const key of ['RK1_DF03', 'UK1_DF03', 'UK2_DF03']) session.authenticate(key);
  session.send(`00D60070${sized('5A'.repeat(255))}`);
  session.send('00B0000000');
  session.select('EF06');
  for (const header of ['84D20104', '840C0104']) session.secure(header, 'STK_DF03');
  session.send('00FF');
}

async function socialRound() {
  const link = { ...card.link, powerOn: async () => card.atr };
  const account = new MedicalAccount(await Terminal.connect(link, card.profile, { pin: '123456' }));
  await account.load(4_000_000_000);
  await account.purchase({ accountFen: 3_000_000_000, selfPaidFen: 2_500_000_000, pooledFen: 5 });
  await account.log();
  session.send('0020000003654321');
  session.send('805E010007123456FF123456');
  session.select('DF01');
  session.authenticate('UK7_DF01');
  session.secure(`00D69600${sized('5A'.repeat(200))}`, 'STK_DF01');
  session.select('3F00');
}

// Cryptograms fit only their challenges, so a round is recorded once, and the card is wound back to its start.
const commands = [];
const statuses = [];
session.challenge();
const { state } = card;
const start = { randomBlocks: state.randomBlocks, counters: state.counters.slice() };
const transmit = card.transmit.bind(card);
card.transmit = (command) => {
  const response = transmit(command);
  commands.push(command);
  statuses.push((response.at(-2) << 8) | response.at(-1));
  return response;
};
await (profile === 'health' ? healthRound() : socialRound());
card.transmit(fromHex('00A40000023F00'));

const { responder } = card;
let wrong = 0;
let kept;
function playRound() {
  state.randomBlocks = start.randomBlocks;
  state.counters.set(start.counters);
  for (let index = 0; index < commands.length; index++) {
    responder.command.set(commands[index]);
    const end = responder.process(commands[index].length);
    if (((responder.response[end - 2] << 8) | responder.response[end - 1]) !== statuses[index]) wrong++;
    if (leak) kept = responder.response.subarray(0, end);
  }
}
function play(count) {
  for (let sent = 0; sent < count; sent += commands.length) playRound();
}

const youngBytes = () => getHeapSpaceStatistics().find(({ space_name }) => space_name === 'new_space').space_used_size;

play(apdus / 5);
globalThis.gc();
const profiler = new GCProfiler();
profiler.start();
const usedBefore = youngBytes();
const operationsBefore = card.memory.operations;
play(Number(apdus));
const heapBytes = youngBytes() - usedBefore;
const collections = profiler.stop().statistics.length;
console.log(JSON.stringify({ collections, heapBytes, wrong, writes: card.memory.operations - operationsBefore, kept }));
