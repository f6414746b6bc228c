// Faulty social security cards, each with the steps that must catch it.

import { accountAt } from '../../../cos/account/account.ts';
import { Access, AccountCounter, Counter, Ef, Head, Key } from '../../../cos/layout.ts';
import { Transaction } from '../../../cos/state.ts';
import { fromHex } from '../../../hal/node/hex.ts';
import { Instruction, RecordMode } from '../../../scripts/terminal/apdus.ts';
import { join } from '../../../scripts/terminal/octets.ts';
import {
  after,
  answering,
  answeringWhen,
  assuming,
  blockAt,
  booting,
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
  rewriting,
  storeCounter,
  surviving,
} from './faults.js';

const { applicationBlock, cardBlock, changePin, creditForLoad, debitForPurchase, externalAuthenticate } = Instruction;
const { getBalance, getChallenge, getResponse, getTransactionProof, initialize, internalAuthenticate } = Instruction;
const { pinChangeUnblock, readBinary, readRecord, select, startingDay, updateBinary, updateRecord, verify } =
  Instruction;
const ACCOUNT_COMMANDS = [getBalance, getTransactionProof, initialize, startingDay];
const STATES = ['idle', 'load', 'purchase'];

const row = (name, states = STATES) => states.map((state) => `table49-${name}-${state}`);
const mode = (from, to) => (command) => ((command[3] & 7) === from ? command.with(3, command[3] - from + to) : command);
const setting = (instructions, members) => after(instructions, ({ state }) => Object.assign(state, members));
const noSfi = (command) =>
  command[1] === readRecord || command[1] === updateRecord
    ? command.with(3, command[3] & 7)
    : command.with(2, command[2] >= 0x80 ? 0 : command[2]);

/** The command leaves the last byte of one of the account's counters as it was. */
function leaving(instruction, counter, lengthBytes) {
  return on(instruction, ({ run, state }) => {
    const at = accountAt(state, counter) + lengthBytes - 1;
    const kept = state.counters[at];
    const response = run();
    storeCounter(state, at, kept);
    return response;
  });
}

const rightsBySfi = on([readBinary, updateBinary, readRecord, updateRecord], ({ command, run, state }) => {
  if (String(noSfi(command)) !== String(command)) state.rights = -1;
  return run();
});

// biome-ignore format: a line for each card
export const SOCIAL_FAULTS = [
  ['forgets APPLICATION BLOCK at the next start', forgetting(applicationBlock), '6.1-9000'],
  ['blocks an application without its key', ignoringRights(applicationBlock), '6.1-6982'],
  ['blocks a DF that has no key for it', answering(applicationBlock, 0x6985, 0x9000), '6.1-6985'],
  ['blocks under a forged MAC', overlooking([applicationBlock, cardBlock], -1), '6.1-6988', '6.2-6988'],
  ['forgets CARD BLOCK at the next start', forgetting(cardBlock), '6.2-9000'],
  ['has no word for a challenge in a blocked application', answeringWhen(getChallenge, ({ state }) => state.counters[blockAt(state)] > 0, '6F00'), '6.5-9303'],
  ['shows the balance of a blocked application', disregarding(getBalance, blockAt), '7.3-9303'],
  ['takes a PIN when it is blocked', disregarding(verify, () => Counter.cardBlocked), '6.14-6A81'],

  ['forgets a new PIN', forgetting(changePin), '6.3-9000', '6.3-empty'],
  ['changes the PIN for a wrong old one', overlooking(changePin, 7), '6.3-63Cx'],
  ['sets any bytes as the PIN', answering([changePin, pinChangeUnblock], 0x6a80, 0x9000), '6.3-6A80', '6.8-6A80'],
  ['forgets what the issuer does to the PIN', forgetting(pinChangeUnblock), '6.8-9000', '6.8-change', '6.8-empty'],
  ['lets anybody replace the PIN', ignoringRights(pinChangeUnblock), '6.8-6982', '6.8-forged'],
  ['replaces the PIN under a forged MAC', overlooking(pinChangeUnblock, -1), '6.8-6988', '6.8-forged'],
  ['keeps a verified PIN across a reset', surviving(['reset'], 'pinVerified'), '6.14-9000'],
  ['opens its files for a wrong PIN', on(verify, ({ command, run, state }) => { const answer = run(); state.pinVerified ||= command[4] > 0; return answer; }), '6.14-9000'],
  ['compares only the start of a PIN', misreading(verify, (command) => (command[4] > 3 ? command.slice(0, 8).with(4, 3) : command)), '6.14-63Cx'],
  ['has its tries back after a power-off', booting(({ state }) => { state.counters[Counter.pinTries] = state.table[Head.pinTries]; }), '6.14-63Cx'],
  ['spends a try when asked for them', misreading(verify, (command, { state }) => (command[4] === 0 && state.counters[Counter.pinTries] === 5 ? fromHex('00200000020000') : command)), '6.14-tries'],
  ['never locks the PIN', on([verify, changePin], ({ run, state }) => { state.counters[Counter.pinTries] ||= 1; return run(); }), '6.14-6983', '6.3-6983'],

  ['refuses one of its keys', issuedWith('UK3_DF07', Key.id, 0x8e), '6.4-9000', '6.4-opens'],
  ['takes every key version for the first', misreading([externalAuthenticate, internalAuthenticate], (command) => command.with(21, 1)), '6.4-versions', '6.7-9000'],
  ['insists on the version byte', answeringWhen([externalAuthenticate, internalAuthenticate], ({ command }) => command[4] === 16, '6700'), '6.4-short', '6.7-short'],
  ['takes the PIN or the key where it needs both', issuedWith('DF04/EF06', Ef.read, Access.pinOrKey | 0x84), '6.4-others'],
  ['lets its log be written', issuedWith('DF04/EF08', Ef.write, Access.pin), '6.4-others'],
  ['has a leaking firewall', keeping(select, 'rights'), '6.4-ends'],
  ['skips a bit of the cryptogram', overlooking(externalAuthenticate, 5), '6.4-63Cx'],
  ['lets a challenge be used again', keeping([externalAuthenticate, updateRecord, updateBinary], 'challengeBytes'), '6.4-6984', '6.8-6984', '6.12-6984', '6.13-6984'],
  ['keeps a challenge in another DF', keeping(select, 'challengeBytes'), '6.5-local'],
  ['gives 8 bytes for any challenge', misreading(getChallenge, (command) => command.with(4, 8)), '6.5-9000', '6.5-6700'],
  ['garbles what GET RESPONSE fetches', garbling(getResponse, -1), '6.6-9000', '6.6-61xx'],
  ['drops the rest of an answer', rewriting(getResponse, (answer) => (answer.at(-2) === 0x61 ? join(answer.subarray(0, -2), OK) : answer)), '6.6-61xx'],
  ['answers GET RESPONSE with Le 00 at once', misreading(getResponse, (command) => command.with(4, command[4] || 8)), '6.6-6Cxx'],
  ['keeps an answer across a reset', surviving(['reset'], 'pendingBytes'), '6.6-6F00'],

  ['has a short photo', issuedWith('SSSE/EF08', Ef.lengthBytes, 4095), '6.9-9000', '6.12-9000'],
  ['ignores short identifiers', misreading([readBinary, updateBinary, readRecord, updateRecord], noSfi), '6.9-sfi', '6.10-sfi', '6.12-sfi', '6.13-sfi', '6.9-6A82'],
  ['checks no right for a short identifier', rightsBySfi, '6.9-guarded', '6.10-guarded', '6.12-guarded', '6.13-guarded'],
  ['takes Le 00 for 255', rewriting(readBinary, (answer) => (answer.length > 257 ? join(answer.subarray(0, 255), OK) : answer)), '6.9-longest'],
  ['names a wrong length in 6Cxx', answering(readBinary, 0x6c0a, 0x6c0b), '6.9-6Cxx'],
  ['reads without a right', ignoringRights([readBinary, readRecord]), '6.9-6982', '6.10-6982'],
  ['writes without a right', ignoringRights([updateBinary, updateRecord]), '6.12-6982', '6.13-6982'],
  ['writes under a forged MAC', overlooking([updateBinary, updateRecord], -2), '6.12-6988', '6.13-6988'],
  ['loses record updates', forgetting(updateRecord), '6.13-9000', '6.13-cyclic', '6.10-9000'],
  ['sends a whole record for a short Le', on(readRecord, ({ command, run }) => run(command.with(4, run(command.with(4, 0))[1]))), '6.10-start', '6.10-6Cxx'],
  ['reads forwards when asked to read back', misreading(readRecord, mode(RecordMode.backToNumber, RecordMode.fromNumber)), '6.10-runs'],
  ['has no record pointer', assuming([readRecord, updateRecord], { record: 0 }), '6.10-tags', '6.13-tags', '6.10-6A83'],
  ['takes the first record for the last', misreading([readRecord, updateRecord], mode(RecordMode.last, RecordMode.first)), '6.10-tags', '6.13-tags'],
  ['lacks a file', issuedWith('DF03/EF19', Ef.fid, 0xef1b), '6.11-9000', '6.11-names'],
  ['miscounts the length of its FCI', garbling(select, 1), '6.11-fci'],
  ['stays where it is on an empty SELECT', answeringWhen(select, ({ command }) => command.length === 5, '9000'), '6.11-mf'],
  ['finds the same DF as the next match', misreading(select, (command) => command.with(3, 0)), '6.11-partial'],
  ['drops its rights when an EF is selected twice', after(select, ({ command, state }) => { if (command[6] === 0x06) state.rights = 0; }), '6.11-rights'],

  ['loads under a forged MAC', overlooking(creditForLoad, -2), '7.1-9302'],
  ['pays under a forged MAC', overlooking(debitForPurchase, -5), '7.2-9302'],
  ['does not sign the time', overlooking([creditForLoad, debitForPurchase], -7), '7.1-9302', '7.2-9302'],
  ['allows a second guess at a MAC', keeping([creditForLoad, debitForPurchase], 'transaction'), '7.1-9302', '7.2-9302', ...row('credit', ['load']), ...row('debit', ['purchase'])],
  ['gives a wrong TAC', garbling([creditForLoad, debitForPurchase], 0), '7.1-9000', '7.2-9000'],
  ['gives a wrong MAC2', garbling(debitForPurchase, -1), '7.2-9000'],
  ['gives a wrong MAC1', garbling(initialize, -1, ({ p1 }) => p1 === 0), '7.5-9000'],
  ['forgets a load', forgetting(creditForLoad), '7.1-9000'],
  ['takes too little off the balance', leaving(debitForPurchase, AccountCounter.balance, 4), '7.2-9000'],
  ['miscounts the pooled total', leaving(debitForPurchase, AccountCounter.pooled, 4), '7.2-9000'],
  ['does not count its loads', leaving(creditForLoad, AccountCounter.loads, 2), '7.1-9000'],
  ['logs a wrong amount', garbling(readRecord, 19, ({ command }) => command[4] === 28), '7.1-9000', '7.2-9000'],
  ['lets a sum wrap round', answering([creditForLoad, debitForPurchase], 0x6985, 0x9000), '7.1-6985', '7.2-6985'],
  ['keeps a transaction across other commands', keeping(getChallenge, 'transaction'), '7.1-6901', '7.2-6901'],
  ['shows a wrong balance', garbling(getBalance, 3, ({ p2 }) => p2 === 1), '7.3-9000'],
  ['needs no PIN for the account', ignoringRights([getBalance, initialize]), '7.3-6982', '7.5-6982', '7.6-6982'],
  ['runs the account in every DF', answering(ACCOUNT_COMMANDS, 0x6985, 0x9000), '7.3-6985', '7.4-6985', '7.5-6985', '7.6-6985', '7.7-6985', '7.8-6985'],
  ['proves with a wrong TAC', garbling(getTransactionProof, -1), '7.4-9000'],
  ['repeats its random number', on(initialize, ({ run, card, state }) => { card.reseed(1); state.randomBlocks = -1; return run(); }), '7.5-9000', '7.6-9000'],
  ['compares amounts as signed numbers', misreading(initialize, (command) => command.with(6, command[6] & 0x7f)), '7.6-9401'],
  ['forgets the starting day', forgetting(startingDay), '7.7-9000'],
  ['sets the starting day for any key', on(startingDay, ({ run, state }) => { state.rights &&= -1; return run(); }), '7.7-6982'],
  ['gives its starting day in binary', answeringWhen(startingDay, ({ p1 }) => p1 === 1, '0C1F9000'), '7.8-9000'],

  ['stays idle after INITIALIZE', setting(initialize, { transaction: Transaction.idle }), ...row('initload'), ...row('initpurchase')],
  ['credits in any state', on(creditForLoad, ({ run, state }) => { state.transaction = Transaction.load; return run(); }), ...row('credit'), ...row('balance', ['idle']), ...row('proof', ['idle'])],
  ['debits in any state', on(debitForPurchase, ({ run, state }) => { state.transaction = Transaction.purchase; return run(); }), ...row('debit')],
  ['ends a transaction at GET BALANCE', setting(getBalance, { transaction: Transaction.idle }), ...row('balance', ['load', 'purchase'])],
  ['ends a transaction at GET TRANSACTION PROOF', setting(getTransactionProof, { transaction: Transaction.idle }), ...row('proof', ['load', 'purchase'])],
];
