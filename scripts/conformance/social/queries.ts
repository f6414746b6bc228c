// Clauses 7.3, 7.4, 7.7 and 7.8: the balance, the proof of a transaction and the starting day.
import { fromHex, toHex } from '../../../hal/node/hex.ts';
import { TransactionType } from '../../terminal/account-cryptograms.ts';
import * as apdus from '../../terminal/apdus.ts';
import { join, sameBytes } from '../../terminal/octets.ts';
import { MAC_BYTES } from '../../terminal/sam.ts';
import { Status } from '../../terminal/status.ts';
import { grantingKeys, keyOf } from '../checks/places.ts';
import { plain, type Specimen } from '../checks/sweep.ts';
import type { Session } from '../session.ts';
import { required, type Step, step } from '../suite.ts';
import { allBut } from '../variation.ts';
import { commandClause, expectConditionRefused, parametersBut } from './clause.ts';
import { accountOf, KINDS, leavingLedger, type Offer, openAccount, readLedger, smallDeal, transact } from './ledger.ts';

const PROOF_BYTES = 8;
const COUNTER_VALUES = 0x10000;
const DAYS = ['0401', '1231'].map((hex) => fromHex(hex));
const DAY = /^(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])$/;
const { account, selfPaid, pooled } = apdus.BalanceKind;

export function withoutPin(...commands: Uint8Array[]): Step {
  return step('Without the PIN it gives 6982', async (session) => {
    await session.enter(accountOf(session));
    await session.needPin();
    for (const command of commands) await session.expect('send it with no PIN', command, Status.securityNotSatisfied);
  });
}

export function outsideTheAccount(command: Uint8Array): Step {
  return step("Outside the account's application it is refused", async (session) => {
    const other = session.profile.directories.find(
      (directory) => directory.application && directory !== accountOf(session),
    );
    await openAccount(session);
    await session.enter(required(other, 'second application'));
    await session.verifyPin();
    return expectConditionRefused(session, `send it in ${other?.name}`, command);
  });
}

function inTheAccount(command: Uint8Array): Specimen {
  return async (session) => {
    await openAccount(session);
    return plain(command);
  };
}

/** The command set leaves open whether the counter is that from before the transaction or after it. */
export async function proofCommand(session: Session, { kind, counter }: Offer): Promise<Uint8Array> {
  const command = apdus.getTransactionProof(TransactionType[kind], counter);
  const { status } = await session.send(command);
  return status === Status.proofUnavailable ? apdus.getTransactionProof(TransactionType[kind], counter + 1) : command;
}

/** The card makes no MAC in CREDIT FOR LOAD, so only the TAC of a load is compared. */
async function prove(session: Session): Promise<void> {
  for (const kind of KINDS) {
    await openAccount(session);
    const offer = await transact(session, smallDeal(kind));
    await session.powerCycle();
    await openAccount(session);
    const check = `the proof of the ${kind} after a power-off`;
    const proof = await session.expectData(check, await proofCommand(session, offer), PROOF_BYTES);
    const [tac, mac] = [offer.answer.subarray(0, MAC_BYTES), offer.answer.subarray(MAC_BYTES)];
    session.same(check, join(mac, tac), proof.subarray(MAC_BYTES - mac.length));
  }
}

async function proveTheFuture(session: Session): Promise<void> {
  await leavingLedger(session, async (ledger) => {
    for (const kind of KINDS) {
      for (const ahead of [1, 0x100]) {
        const command = apdus.getTransactionProof(TransactionType[kind], (ledger[kind] + ahead) % COUNTER_VALUES);
        await session.expect(`ask for the proof of a ${kind} to come`, command, Status.proofUnavailable);
      }
    }
  });
}

async function readStartingDay(session: Session): Promise<Uint8Array> {
  await session.powerCycle();
  await session.enter(accountOf(session));
  const day = await session.expectData('get the starting day', apdus.getStartingDay(), 2);
  if (!DAY.test(toHex(day))) throw session.failure('get the starting day', 'a month and a day in BCD', toHex(day));
  return day;
}

async function gainDayRight(session: Session): Promise<void> {
  await session.enter(accountOf(session));
  await session.grant({ kind: 'key', key: keyOf(accountOf(session), 'starting-day').name });
}

async function setStartingDay(session: Session, day: Uint8Array): Promise<void> {
  await gainDayRight(session);
  await session.expect('update the starting day', apdus.updateStartingDay(day));
  session.same('the starting day after the update', day, await readStartingDay(session));
}

/** Has the day put back after the step. Resolves to it, and to a command that would change it. */
async function keepStartingDay(session: Session): Promise<{ day: Uint8Array; change: Uint8Array }> {
  const day = await readStartingDay(session);
  const run = async (): Promise<void> => {
    if (!sameBytes(day, await readStartingDay(session))) await setStartingDay(session, day);
  };
  session.putBacks.push({ what: 'the starting day', bytes: day, run });
  return { day, change: apdus.updateStartingDay(DAYS[sameBytes(day, DAYS[0]) ? 1 : 0]) };
}

async function updateDayWithOtherRights(session: Session): Promise<void> {
  const { day, change } = await keepStartingDay(session);
  await session.expect('update the starting day with no right', change, Status.securityNotSatisfied);
  const others = grantingKeys(accountOf(session)).filter(({ role }) => role !== 'starting-day');
  for (const key of others) await session.authenticate(key);
  await session.expect('update it with every other key of the DF', change, Status.securityNotSatisfied);
  session.same('the starting day after refused updates', day, await readStartingDay(session));
}

const TYPES = Object.values<number>(TransactionType);
const PROOF = apdus.getTransactionProof(TransactionType.load, 0);
const UPDATE_DAY = apdus.updateStartingDay(DAYS[0]);

export const GET_BALANCE = commandClause({
  id: '7.3',
  name: 'GET BALANCE',
  specimen: inTheAccount(apdus.getBalance()),
  classes: [0xb0],
  wrongParameters: parametersBut([0], [account, selfPaid, pooled]),
  wrongLengths: [account, selfPaid, pooled].flatMap((p2) =>
    allBut('le', [0, p2 === account ? 4 : 6]).map((length) => ({ p2, ...length })),
  ),
  sample: apdus.getBalance(),
  steps: {
    9000: step(
      'It gives the balance and both totals, as INITIALIZE does',
      async (session) => void (await readLedger(session)),
    ),
    6982: withoutPin(...[account, selfPaid, pooled].map((kind) => apdus.getBalance(kind))),
    6985: outsideTheAccount(apdus.getBalance()),
  },
});

export const GET_TRANSACTION_PROOF = commandClause({
  id: '7.4',
  name: 'GET TRANSACTION PROOF',
  specimen: inTheAccount(PROOF),
  classes: [0xb0],
  wrongParameters: parametersBut([0], TYPES),
  parameterStatus: ({ p2 }) =>
    p2 === undefined ? Status.wrongParameters : [Status.wrongParameters, Status.proofUnavailable],
  wrongLengths: allBut('lc', [2]),
  sample: PROOF,
  steps: {
    9000: step('It gives the MAC and TAC of the last transaction, also after a power-off', prove, 'records'),
    6985: outsideTheAccount(PROOF),
    9406: step('A transaction that has not happened gives 9406', proveTheFuture),
  },
});

export const UPDATE_STARTING_DAY = commandClause({
  id: '7.7',
  name: 'UPDATE STARTING DAY',
  async specimen(session) {
    const { change } = await keepStartingDay(session);
    await gainDayRight(session);
    return plain(change);
  },
  classes: [0xb0],
  wrongParameters: parametersBut([0, 1], [0]),
  sample: UPDATE_DAY,
  steps: {
    9000: step('With its key it sets the starting day', async (session) => {
      await keepStartingDay(session);
      for (const day of DAYS) await setStartingDay(session, day);
    }),
    6982: step('Without that key it gives 6982', updateDayWithOtherRights),
    6985: { ...outsideTheAccount(UPDATE_DAY), harm: 'risk' },
  },
});

export const GET_STARTING_DAY = commandClause({
  id: '7.8',
  name: 'GET STARTING DAY',
  async specimen(session) {
    await session.enter(accountOf(session));
    return plain(apdus.getStartingDay());
  },
  classes: [0xb0],
  wrongParameters: parametersBut([0, 1], [0]),
  sample: apdus.getStartingDay(),
  steps: {
    9000: step('It gives a month and a day', async (session) => toHex(await readStartingDay(session))),
    6985: outsideTheAccount(apdus.getStartingDay()),
  },
});
