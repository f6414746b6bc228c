// Random commands and power cuts on a real card, against account-model.js.
import assert from 'node:assert/strict';
import { isDeepStrictEqual } from 'node:util';
import test from 'ava';
import fc from 'fast-check';
import { fromHex, toHex } from '../../../hal/node/hex.ts';
import { FAULTS, PowerCut } from '../../../hal/simulated/faults.ts';
import { SimulatedMemory } from '../../../hal/simulated/memory.ts';
import { accountDirectory, MedicalAccount } from '../../../scripts/terminal/account.ts';
import { parseInitialized } from '../../../scripts/terminal/account-answers.ts';
import {
  loadCryptograms,
  purchaseCryptograms,
  TransactionType,
} from '../../../scripts/terminal/account-cryptograms.ts';
import * as apdus from '../../../scripts/terminal/apdus.ts';
import { begin, book, isRealDay, NEW_ACCOUNT } from './account-model.js';
import { flip, PIN, rig } from './rig.js';

const KINDS = ['load', 'purchase'];
const TERMINAL_ID = '0000000000A7';
const NOTHING = { accountFen: 0, selfPaidFen: 0, pooledFen: 0 };
const USUAL_ORDER = { ...NOTHING, terminalId: TERMINAL_ID };

const rarely = (usual, ...rare) =>
  fc.oneof({ arbitrary: usual, weight: 8 }, { arbitrary: fc.constantFrom(...rare), weight: 1 });
const fen = (max) => rarely(fc.integer({ min: 0, max }), 0, 0x7fffffff, 0x80000000, 0xffffffff);
const day = rarely(fc.constantFrom('01-01', '02-28', '06-30', '07-01', '12-31'), '02-29', '04-31', '13-01', '01-00');
const common = {
  keyIndex: rarely(fc.integer({ min: 1, max: 3 }), 0, 4),
  year: fc.integer({ min: 2023, max: 2028 }),
  day,
};
const order = fc.oneof(
  fc.record({ kind: fc.constant('load'), accountFen: fen(9000), ...common }),
  fc.record({
    kind: fc.constant('purchase'),
    accountFen: fen(2000),
    selfPaidFen: fen(999),
    pooledFen: fen(999),
    ...common,
  }),
);
const cut = fc.option(fc.record({ operation: fc.integer({ min: 1, max: 3 }), fault: fc.nat(), seed: fc.nat() }), {
  freq: 2,
});
const step = (name, fields = {}) => fc.record({ name: fc.constant(name), ...fields });
const aside = fc.oneof(
  step('balance'),
  step('proof', { kind: fc.constantFrom(...KINDS), age: fc.integer({ min: 0, max: 2 }) }),
  step('challenge'),
  step('restart', { verifies: rarely(fc.constant(true), false) }),
  step('startingDay', { day, cut }),
  step('complete', { kind: fc.constantFrom(...KINDS), forged: fc.boolean(), cut }),
);
const transaction = fc
  .tuple(
    order,
    rarely(fc.constant(0), 1, 2),
    fc.array(aside, { minLength: 2, maxLength: 2 }),
    rarely(fc.constant(false), true),
    cut,
  )
  .map(([chosen, asides, between, forged, torn]) => [
    { name: 'initialize', order: { ...USUAL_ORDER, ...chosen } },
    ...between.slice(0, asides),
    { name: 'complete', kind: chosen.kind, forged, cut: torn },
  ]);
const PLAIN_LOAD = [
  {
    name: 'initialize',
    order: { ...USUAL_ORDER, kind: 'load', accountFen: 500, keyIndex: 1, year: 2023, day: '01-01' },
  },
  { name: 'complete', kind: 'load' },
];
const action = fc.oneof({ arbitrary: transaction, weight: 3 }, { arbitrary: aside, weight: 1 });
// Most transactions are spoilt on purpose, so half of the sessions start with the log nearly full.
const session = fc
  .tuple(fc.constantFrom(0, 27), fc.array(action, { maxLength: 80, size: 'max' }))
  .map(([loads, steps]) => [...new Array(loads).fill(PLAIN_LOAD), ...steps].flat());

/** Each step sends its command, and fails unless the card does as the model says. */
class Run {
  account = { ...NEW_ACCOUNT, proofs: { load: '', purchase: '' } };
  pinVerified = false;
  started = undefined;

  constructor({ terminal }, memory, seen) {
    Object.assign(this, { terminal, memory, seen, directory: accountDirectory(terminal.profile) });
  }

  async expect(command, status) {
    const response = await this.terminal.send(command);
    assert.equal(response.status.toString(16), status.toString(16), toHex(command));
    this.seen.add(status.toString(16));
    if (status !== 0x9000) this.started = undefined;
    return response.data;
  }

  async restart({ verifies }) {
    this.memory.drift();
    await this.terminal.reset();
    await this.terminal.select('DF04');
    if (verifies) await this.terminal.verifyPin();
    Object.assign(this, { pinVerified: verifies, started: undefined });
  }

  async challenge() {
    await this.terminal.challenge();
    this.started = undefined;
  }

  async balance() {
    const data = await this.expect(apdus.getBalance(), this.pinVerified ? 0x9000 : 0x6982);
    if (this.pinVerified) assert.equal(Buffer.from(data).readUInt32BE(), this.account.balanceFen);
  }

  async proof({ kind, age }) {
    const kept = age === 1 && this.account.proofs[kind] !== '';
    const command = apdus.getTransactionProof(TransactionType[kind], (this.account.counters[kind] - age) & 0xffff);
    assert.equal(toHex(await this.expect(command, kept ? 0x9000 : 0x9406)), kept ? this.account.proofs[kind] : '');
  }

  async startingDay({ day, cut }) {
    await this.terminal.authenticate('DSK_DF04');
    const after = isRealDay(2000, day) ? { ...this.account, startingDay: day } : undefined;
    await this.change(apdus.updateStartingDay(fromHex(day.replace('-', ''))), after, cut);
  }

  async initialize({ order }) {
    const status = begin(this.account, order, this.pinVerified);
    const data = await this.expect(initializeCommand(order), status);
    if (status !== 0x9000) return;
    const { random, oldBalanceFen, counter } = parseInitialized(order.kind, data);
    assert.deepEqual([oldBalanceFen, counter], [this.account.balanceFen, this.account.counters[order.kind]]);
    this.started = { ...order, random, oldBalanceFen, counter };
  }

  async complete({ kind, forged, cut }) {
    const load = kind === 'load';
    const build = (time, mac) => (load ? apdus.creditForLoad(time, mac) : apdus.debitForPurchase(0x10002, time, mac));
    const { started } = this;
    if (started?.kind !== kind) return this.expect(build(fromHex('20260101120000'), new Uint8Array(4)), 0x6901);
    const time = fromHex(`${started.year}${started.day.replace('-', '')}120000`);
    const terms = {
      ...started,
      time,
      terminalId: fromHex(TERMINAL_ID),
      amountFen: started.accountFen,
      sequence: 0x10002,
    };
    const { mac1, mac2, tac } = (load ? loadCryptograms : purchaseCryptograms)(
      this.terminal.sam,
      this.directory,
      terms,
    );
    const mac = toHex(load ? mac2 : mac1);
    if (forged) return this.expect(build(time, fromHex(flip(mac, 3))), 0x9302);
    const after = book(this.account, started);
    if (after) after.proofs = { ...after.proofs, [kind]: (load ? '00000000' : toHex(mac2)) + toHex(tac) };
    return this.change(build(time, fromHex(mac)), after, cut, toHex(tac) + (load ? '' : toHex(mac2)));
  }

  /** A command that is cut leaves the account before it or the account after it, and nothing between. */
  async change(command, after, cut, answer = '') {
    const faults = FAULTS[this.memory.medium];
    if (cut) this.memory.arm({ ...cut, fault: faults[cut.fault % faults.length] });
    try {
      assert.equal(toHex(await this.expect(command, after ? 0x9000 : 0x6985)), after ? answer : '');
      this.account = after ?? this.account;
    } catch (error) {
      if (!(error instanceof PowerCut || error.cause instanceof PowerCut)) throw error;
      const found = await this.observe();
      const booked = isDeepStrictEqual(found, after);
      this.seen.add(booked ? 'cut, booked' : 'cut, not booked');
      if (booked) this.account = after;
      assert.deepEqual(found, this.account);
    }
    this.memory.disarm();
    this.started = undefined;
  }

  /** All that the card shows of its account after a power cycle. */
  async observe() {
    await this.restart({ verifies: true });
    const account = new MedicalAccount(this.terminal);
    const found = { ...(await account.balances()), counters: {}, proofs: {} };
    for (const kind of KINDS) {
      const data = await this.expect(initializeCommand({ kind, keyIndex: 1, ...NOTHING }), 0x9000);
      const { counter } = parseInitialized(kind, data);
      const proof = await this.terminal.send(apdus.getTransactionProof(TransactionType[kind], (counter - 1) & 0xffff));
      [found.counters[kind], found.proofs[kind]] = [counter, toHex(proof.data)];
    }
    return { ...found, log: await account.log() };
  }
}

function initializeCommand(order) {
  if (order.kind === 'load') return apdus.initializeForLoad(order.keyIndex, order.accountFen, fromHex(TERMINAL_ID));
  return apdus.initializeForPurchase(order.keyIndex, order, fromHex(TERMINAL_ID));
}

function property(profile, medium, seen, breakCard = () => {}) {
  return fc.asyncProperty(session, async (steps) => {
    const memory = new SimulatedMemory(medium);
    const rigged = await rig(profile, { pin: PIN }, { memory });
    breakCard(rigged, memory);
    const run = new Run(rigged, memory, seen);
    await run.restart({ verifies: true });
    for (const step of steps) await run[step.name](step);
    assert.deepEqual(await run.observe(), run.account);
    if (run.account.counters.load + run.account.counters.purchase > run.account.log.length) seen.add('log wrapped');
  });
}

for (const [profile, medium] of [
  ['social', 'eeprom'],
  ['social-sm4', 'nor'],
]) {
  test(`${profile} on ${medium} keeps its account as the model does, through any commands and cuts`, async (t) => {
    const seen = new Set();
    await fc.assert(property(profile, medium, seen), { seed: 1, numRuns: 30 * Number(process.env.FUZZ_SCALE ?? 1) });
    const wanted = [
      '6901',
      '6982',
      '6985',
      '9302',
      '9401',
      '9403',
      '9406',
      'cut, booked',
      'cut, not booked',
      'log wrapped',
    ];
    t.deepEqual(
      wanted.filter((outcome) => !seen.has(outcome)),
      [],
    );
  });
}

const BROKEN_CARDS = {
  'forgets a purchase that it has answered': ({ link }, memory) => {
    let snapshot;
    link.meddle = async (command, pass) => {
      if (command.startsWith('B02C')) snapshot = memory.snapshot();
      else if (snapshot && command.startsWith('00A404')) {
        memory.restore(snapshot);
        snapshot = undefined;
        await link.powerOn();
      }
      return pass(command);
    };
  },
  'stays in its transaction through GET CHALLENGE': ({ link }) => {
    link.meddle = (command, pass) =>
      command.startsWith('0084') && link.sent.at(-3).startsWith('B028') && link.sent.at(-2).startsWith('00C0')
        ? `${'00'.repeat(8)}9000`
        : pass(command);
  },
};

for (const [fault, breakCard] of Object.entries(BROKEN_CARDS)) {
  test(`the model catches a card that ${fault}`, async (t) => {
    const result = await fc.check(property('social', 'eeprom', new Set(), breakCard), { seed: 1, endOnFailure: true });
    t.is(result.errorInstance?.code, 'ERR_ASSERTION');
  });
}
