// Faulty health cards, each with the clauses or steps that must catch it.
import { Access, Block, Counter, Df, Ef, Key, Layout } from '../../../cos/layout.ts';
import { Mount } from '../../../hal/interfaces/store.ts';
import { fromHex } from '../../../hal/node/hex.ts';
import { SimulatedMemory } from '../../../hal/simulated/memory.ts';
import { Card } from '../../../scripts/card/card.ts';
import { Instruction } from '../../../scripts/terminal/apdus.ts';
import { join } from '../../../scripts/terminal/octets.ts';
import {
  after,
  answering,
  answeringWhen,
  blockAt,
  booting,
  both,
  disregarding,
  forgetting,
  garbling,
  ignoringRights,
  issuedWith,
  keeping,
  misreading,
  OK,
  on,
  overlooking,
  placeOf,
  rewriting,
  storeCounter,
  surviving,
} from './faults.js';

const { applicationBlock, applicationUnblock, cardBlock, eraseRecord, externalAuthenticate, getChallenge } =
  Instruction;
const { internalAuthenticate, readBinary, readRecord, select, updateBinary, updateRecord, writeRecord } = Instruction;
const APPLICATIONS = ['DF01', 'DF02', 'DF03'];
const PAGE_BYTES = 128;

const macLimit = (limit) => both(...APPLICATIONS.map((name) => issuedWith(name, Df.macLimit, limit)));
const blockingAll =
  (block) =>
  ({ card, state }) => {
    for (const name of APPLICATIONS) storeCounter(state, blockAt(state, placeOf(card, name).row), block);
  };

/** Writes each page in place, as soon as it is asked to. */
function withoutJournal(card) {
  const memory = new SimulatedMemory('eeprom', { contents: card.contents() });
  const store = {
    mount: () => Mount.ready,
    read: (...range) => memory.read(...range),
    write(address, source, offset, length) {
      const cells = memory.cells.slice();
      cells.set(source.subarray(offset, offset + length), address);
      for (let page = address - (address % PAGE_BYTES); page < address + length; page += PAGE_BYTES) {
        memory.program(page, cells, page, PAGE_BYTES);
      }
    },
    commit: () => true,
  };
  return new Card(card.profile, memory, { seed: 1, createStore: () => store });
}

function withDriftingSerial(card) {
  const reset = card.reset.bind(card);
  let resets = 0;
  card.reset = () => reset().with(-2, ++resets + 1);
}

// biome-ignore format: a line for each card
export const HEALTH_FAULTS = [
  ['changes its serial number at each reset', withDriftingSerial, 'ATR'],
  ['gives a wrong INTERNAL AUTHENTICATE', garbling(internalAuthenticate, 7), '6.4.2.6-1', '6.4.3.1-1', '6.4.1.1'],
  ['lacks the photo', issuedWith('DDF1/EF07', Ef.fid, 0xef17), '6.4.1.1', '6.4.1.2', '6.4.2.9-1', '6.4.2.9-2'],
  ['lets nobody read a file of DF01', issuedWith('DF01/EF08', Ef.read, Access.never), '6.4.1.3', '6.4.2.8-1', '6.4.3.3-1'],
  ['lets nobody read a file of DF02', issuedWith('DF02/EF07', Ef.read, Access.never), '6.4.1.5'],
  ['loses record updates', forgetting(updateRecord), '6.4.1.2', '6.4.1.4', '6.4.1.6', '6.4.2.11-1', '6.4.2.11-2', '6.4.2.2-3'],
  ['loses binary updates', forgetting(updateBinary), '6.4.1.7', '6.4.1.8', '6.4.2.10-1'],
  ['loses WRITE RECORD', forgetting(writeRecord), '6.4.2.12-1', '6.4.1.7'],
  ['loses ERASE RECORD', forgetting(eraseRecord), '6.4.2.13-1', '6.4.1.9', '6.4.1.10'],

  ['blocks an application without its key', ignoringRights(applicationBlock), '6.4.2.1-1', '6.4.3.2-7'],
  ['blocks under a forged MAC', overlooking(applicationBlock, -1), '6.4.2.1-4'],
  ['forgets a block at the next start', both(forgetting(applicationBlock), after(applicationBlock, ({ card }) => card.powerOn())), '6.4.2.1-5', '6.4.2.1-10'],
  ['sends no FCI with 6283', rewriting(select, (answer) => (answer.at(-1) === 0x83 ? answer.slice(-2) : answer)), '6.4.2.1-6'],
  ['blocks a blocked application again', answering(applicationBlock, 0x6985, 0x9000), '6.4.2.1-7'],
  ['lets the files of a blocked application be read', disregarding([select, readRecord, readBinary], blockAt, ([, ins, p1]) => ins !== select || p1 === 2), '6.4.2.1-8', '6.4.2.10-9', '6.4.2.11-14', '6.4.2.12-10', '6.4.2.13-10'],
  ['writes in a blocked application', disregarding(updateBinary, blockAt), '6.4.2.1-9'],
  ['authenticates itself in an application blocked for good', disregarding(internalAuthenticate, blockAt), '6.4.2.1-11'],
  ['says it has unblocked, and has not', on(applicationUnblock, () => OK), '6.4.2.2-1', '6.4.2.2-2'],
  ['unblocks an application blocked for good', on(applicationUnblock, ({ run, state }) => { state.counters[blockAt(state)] &&= Block.forNow; return run(); }), '6.4.2.2-4'],
  ['unblocks without the key', ignoringRights(applicationUnblock), '6.4.2.2-6'],
  ['forgets CARD BLOCK at the next start', forgetting(cardBlock), '6.4.2.3-1', '6.4.2.3-2'],
  ['gives challenges when it is blocked', disregarding(getChallenge, () => Counter.cardBlocked), '6.4.2.3-2'],
  ['lets anybody block it', ignoringRights(cardBlock), '6.4.2.3-3'],

  ['refuses one of its keys', issuedWith('UK3_DF02', Key.id, 0x8e), '6.4.2.4-1'],
  ['lets a challenge be used again', keeping(externalAuthenticate, 'challengeBytes'), '6.4.2.4-2', '6.4.2.1-2', '6.4.2.2-7', '6.4.2.3-4'],
  ['keeps a challenge across a reset', both(surviving(['reset'], 'challengeBytes'), keeping(select, 'challengeBytes')), '6.4.2.4-2'],
  ['skips a bit of the cryptogram', overlooking(externalAuthenticate, 12), '6.4.2.4-5'],
  ['locks a key after three failures', issuedWith('UK1_DF03', Key.tries, 3), '6.4.2.4-6'],
  ['never locks a key', answering(externalAuthenticate, 0x6983, 0x63c0), '6.4.2.4-6'],
  ['takes every key version for the first', misreading([externalAuthenticate, internalAuthenticate], (command) => command.with(21, 1)), '6.4.2.4-7', '6.4.2.6-3'],
  ['repeats its challenges after each start', booting((card) => card.reseed(1)), '6.4.2.5-1'],
  ['gives challenges of 4 bytes', answeringWhen(getChallenge, ({ command }) => command[4] === 4, '010203049000'), '6.4.2.5-3', '6.4.4.5-4'],

  ['drops the high byte of an offset when reading', misreading(readBinary, (command) => command.with(2, command[2] & 0x80)), '6.4.2.7-1', '6.4.2.7-2'],
  ['reads binary files without a key', ignoringRights(readBinary), '6.4.2.7-3', '6.4.3.3-2'],
  ['sends the data along with 6982', rewriting(readBinary, (answer) => (answer.at(-1) === 0x82 ? join(0, answer) : answer)), '6.4.2.7-3'],
  ['keeps the current EF in another DF', keeping(select, 'ef'), '6.4.2.7-4', '6.4.2.8-5'],
  ['takes Le 00 for 255', rewriting(readBinary, (answer) => (answer.length > 257 ? join(answer.subarray(0, 255), OK) : answer)), '6.4.2.7-6', '6.4.2.7-2'],
  ['names a wrong length in 6Cxx', answering(readBinary, 0x6c0a, 0x6c0b), '6.4.2.7-7'],
  ['takes a tag for a record number', misreading(readRecord, (command) => command.with(3, 4)), '6.4.2.8-2', '6.4.2.8-3'],
  ['leaves one record file open to all', issuedWith('DF02/EF06', Ef.read, Access.free), '6.4.2.8-4', '6.4.3.3-2'],
  ['answers Le 00 with 6Cxx in READ RECORD', answeringWhen(readRecord, ({ command }) => command[4] === 0, '6C03'), '6.4.2.8-7'],
  ['miscounts the length of its FCI', garbling(select, 1), '6.4.2.9-3'],
  ['stays where it is on an empty SELECT', answeringWhen(select, ({ command }) => command.length === 5, '9000'), '6.4.2.9-4'],
  ['finds the same DF as the next match', misreading(select, (command) => command.with(3, 0)), '6.4.2.9-5'],

  ['writes binary files without a key', ignoringRights(updateBinary), '6.4.2.10-2', '6.4.3.3-2'],
  ['skips the first byte of a MAC', overlooking([updateBinary, updateRecord, writeRecord, eraseRecord], -4), '6.4.2.10-7', '6.4.2.11-12', '6.4.2.12-8', '6.4.2.13-8'],
  ['writes, and then answers 6982', on(updateRecord, ({ run, state }) => { const { rights } = state; state.rights = -1; const answer = run(); state.rights = rights; return rights ? answer : fromHex('6982'); }), '6.4.2.11-8'],
  ['never blocks after wrong MACs', macLimit(0), '6.4.2.10-8', '6.4.2.11-13', '6.4.2.12-9', '6.4.2.13-9'],
  ['blocks after six wrong MACs', macLimit(6), '6.4.2.10-8', '6.4.2.11-13', '6.4.2.12-9'],
  ['blocks after four wrong MACs', macLimit(4), '6.4.2.10-8', '6.4.2.11-13', '6.4.2.12-9'],
  ['marks the records of other files', answering([writeRecord, eraseRecord], 0x6985, 0x9000), '6.4.2.12-2', '6.4.2.13-2'],

  ['drops the current EF in INTERNAL AUTHENTICATE', after(internalAuthenticate, ({ state }) => { state.ef = Layout.none; }), '6.4.3.1-2'],
  ['drops its rights in INTERNAL AUTHENTICATE', after(internalAuthenticate, ({ state }) => { state.rights = 0; }), '6.4.3.1-3'],
  ['reads records without a key', ignoringRights(readRecord), '6.4.3.2-1', '6.4.2.8-4'],
  ['grants a right after a failed authentication', on(externalAuthenticate, ({ run, state, p2 }) => { state.rights |= 1 << (p2 - 0x70); return run(); }), '6.4.3.2-2'],
  ['takes a global key only in its own DF', booting((card) => { card.state.table[placeOf(card, 'BK_MF').row + Key.df] = placeOf(card, 'MF').row; }), '6.4.3.2-3'],
  ['takes a local key in every DF', issuedWith('UK3_DF02', Key.df, Layout.none), '6.4.3.2-4'],
  ['drops its rights when the same DF is selected', after(select, ({ p1, state }) => { if (p1 === 4) state.rights = 0; }), '6.4.3.2-5'],
  ['keeps its rights across a reset', surviving(['reset'], 'rights', 'df'), '6.4.3.2-6'],
  ['has a leaking firewall', keeping(select, 'rights'), '6.4.3.2-6'],
  ['erases with the key for writing', booting(({ state, profile }) => { const { row } = placeOf({ profile }, 'DF03/EF05'); state.table[row + Ef.erase] = state.table[row + Ef.write]; }), '6.4.3.2-7', '6.4.3.3-1'],
  ['grants every right for any key', after(externalAuthenticate, ({ state }) => { state.rights = -1; }), '6.4.3.3-2', '6.4.3.2-7'],
  ['blocks every application at once', after(applicationBlock, blockingAll(Block.forNow)), '6.4.3.4-1'],
  ['unblocks every application at once', after(applicationUnblock, blockingAll(Block.none)), '6.4.3.4-2'],

  ['takes the last CLA of the range', misreading(readBinary, (command) => command.with(0, command[0] === 0xfe ? 0 : command[0])), '6.4.4.7-1'],
  ['ignores one bit of a key id', misreading(externalAuthenticate, (command) => command.with(3, command[3] & ~0x40)), '6.4.4.4-3'],
  ['takes a name of 17 bytes', answeringWhen(select, ({ p1, command }) => p1 === 4 && command[4] === 17, '6A82'), '6.4.4.9-4'],
  ['has no journal', withoutJournal, '6.4.5'],
];
