// Clauses 7.1, 7.2, 7.5 and 7.6: the two steps of a load and of a purchase.
import { toHex } from '../../../hal/node/hex.ts';
import { parseInitialized, type TransactionKind } from '../../terminal/account-answers.ts';
import * as apdus from '../../terminal/apdus.ts';
import { MAC_BYTES } from '../../terminal/sam.ts';
import { describeStatus, Status } from '../../terminal/status.ts';
import { keyOf } from '../checks/places.ts';
import { plain } from '../checks/sweep.ts';
import { REFUSED } from '../probe.ts';
import type { Session } from '../session.ts';
import { type Clause, Skip, type Step, step } from '../suite.ts';
import { allBut, corrupt, range, vary } from '../variation.ts';
import { commandClause, parametersBut } from './clause.ts';
import {
  accountOf,
  type Deal,
  initialization,
  initialize,
  leavingLedger,
  offerFor,
  openAccount,
  readLedger,
  smallDeal,
  transact,
  transactAndCheck,
} from './ledger.ts';
import { outsideTheAccount, withoutPin } from './queries.ts';

const MOST_FEN = 0xffffffff;
const MOST_TRANSACTIONS = 0xffff;
const UNKNOWN_INDEXES = [0x7f, 0xff];
/** From the end of CREDIT or DEBIT: the time's minutes and seconds, the MAC, then Le. */
const MAC_AT = -1 - MAC_BYTES;
const MINUTES_AT = MAC_AT - 2;

function keyIndexes(session: Session, kind: TransactionKind): number[] {
  return range(1, keyOf(accountOf(session), kind).versions);
}

/** The amounts carry from byte to byte, and each purchase spends what was loaded for it. */
function transactWithEachKey(kind: TransactionKind): Step['run'] {
  return async (session) => {
    const indexes = keyIndexes(session, kind);
    for (const keyIndex of indexes) {
      const accountFen = 0xfff0 + keyIndex;
      if (kind === 'load') await transactAndCheck(session, { kind, keyIndex, accountFen });
      else {
        await openAccount(session);
        await transact(session, { kind: 'load', accountFen });
        await transactAndCheck(session, { kind, keyIndex, accountFen, selfPaidFen: 0x01f4, pooledFen: 0x02c3f0 });
      }
    }
    return `key indexes 1 to ${indexes.length}`;
  };
}

function completeTooLate(kind: TransactionKind): Step['run'] {
  return async (session) => {
    const events: Record<string, () => Promise<unknown>> = {
      'another command': () => session.challenge(),
      'a command that failed': () => session.expect('get an unknown balance', apdus.getBalance(0x7f), REFUSED),
      'a reset': () => session.reset(),
      'a visit to the root': () => session.enter(session.profile.directories[0]),
    };
    await leavingLedger(session, async () => {
      for (const [event, happen] of Object.entries(events)) {
        await openAccount(session);
        const { command } = await initialize(session, smallDeal(kind));
        await happen();
        await session.enter(accountOf(session));
        await session.expect(`complete the ${kind} after ${event}`, command, Status.invalidState);
      }
    });
  };
}

/** A failure ends the transaction, so that each session key meets one guess only. */
function forge(kind: TransactionKind): Step['run'] {
  return async (session) => {
    const deal = smallDeal(kind);
    await leavingLedger(session, async () => {
      const earlier = await initialize(session, deal);
      const forgeries: Record<string, (command: Uint8Array) => Uint8Array> = {
        'a time that was changed after signing': (command) => corrupt(command, MINUTES_AT),
        'the MAC of an earlier attempt': () => earlier.command,
      };
      for (const at of range(1, MAC_BYTES)) {
        forgeries[`byte ${at} of the MAC wrong`] = (command): Uint8Array => corrupt(command, MAC_AT + at - 1);
      }
      for (const [name, forged] of Object.entries(forgeries)) {
        const { command } = await initialize(session, deal);
        await session.expect(`complete the ${kind} with ${name}`, forged(command), Status.wrongMac);
        await session.expect('send the right MAC after a wrong one', command, Status.invalidState);
      }
    });
  };
}

/** Either of the two commands may refuse. */
async function refuseOverflow(session: Session, deal: Deal): Promise<number> {
  let response = await session.send(initialization(deal));
  if (response.status === Status.ok) response = await session.send(offerFor(session, deal, response.data).command);
  session.judge(`a ${deal.kind} whose sum does not fit 4 bytes`, response, REFUSED);
  return response.status;
}

function overflow(kind: TransactionKind): Step['run'] {
  return async (session) => {
    const amounts = kind === 'load' ? (['accountFen'] as const) : (['selfPaidFen', 'pooledFen'] as const);
    await openAccount(session);
    await transact(session, { kind, ...Object.fromEntries(amounts.map((amount) => [amount, 1])) });
    return leavingLedger(session, async (ledger) => {
      let status = 0;
      for (const amount of amounts)
        status = await refuseOverflow(session, { kind, [amount]: MOST_FEN - ledger[amount] + 1 });
      return `answered ${describeStatus(status)}`;
    });
  };
}

function completionClause(id: string, name: string, kind: TransactionKind, sample: Uint8Array): Clause {
  const [, , p1, , lc] = sample;
  return commandClause({
    id,
    name,
    async specimen(session) {
      await openAccount(session);
      return async (variation) => vary((await initialize(session, smallDeal(kind))).command, variation);
    },
    harm: 'risk',
    classes: [0xb0],
    wrongParameters: parametersBut([p1], [0]),
    wrongLengths: allBut('lc', [lc]),
    sample,
    steps: {
      9000: step(
        'Its cryptograms are right, and amounts, counter and log follow',
        transactWithEachKey(kind),
        'records',
      ),
      6901: step('Unless it follows its INITIALIZE, it gives 6901', completeTooLate(kind), 'risk'),
      6985: step('A sum that overflows is refused', overflow(kind), 'records'),
      9302: step('A forged MAC gives 9302, and moves no money', forge(kind), 'risk'),
    },
  });
}

function initializeWithEachKey(kind: TransactionKind): Step['run'] {
  return (session) =>
    leavingLedger(session, async () => {
      const randoms = new Set<string>();
      for (const keyIndex of [...keyIndexes(session, kind), 1]) {
        const { data } = await initialize(session, { ...smallDeal(kind), keyIndex });
        const random = toHex(parseInitialized(kind, data).random);
        if (randoms.has(random))
          throw session.failure(`initialise a ${kind}`, 'a new random number', `${random} again`);
        randoms.add(random);
      }
    });
}

function initializeWithUnknownKey(kind: TransactionKind): Step['run'] {
  return async (session) => {
    await openAccount(session);
    for (const keyIndex of UNKNOWN_INDEXES) {
      const command = initialization({ ...smallDeal(kind), keyIndex });
      await session.expect(`initialise a ${kind} with key index ${keyIndex}`, command, Status.unknownKeyIndex);
    }
  };
}

function exhaustCounter(kind: TransactionKind): Step {
  const run = async (session: Session): Promise<void> => {
    const start = (await readLedger(session))[kind];
    for (let counter = start; counter < MOST_TRANSACTIONS; counter++) await transact(session, smallDeal(kind));
    await session.expect(`initialise one ${kind} more`, initialization(smallDeal(kind)), Status.counterAtMaximum);
  };
  const onRequest = 'it takes 65,535 transactions';
  return { title: 'With its counter at FFFF it gives 9402', run, harm: 'counter', onRequest };
}

async function spendTooMuch(session: Session): Promise<void> {
  await leavingLedger(session, async ({ accountFen }) => {
    if (accountFen === MOST_FEN) throw new Skip('no amount is above the balance of this card');
    await initialize(session, { kind: 'purchase', accountFen, selfPaidFen: 1 });
    for (const tooMuch of [accountFen + 1, Math.max(2 ** 31, accountFen + 1), MOST_FEN]) {
      const command = initialization({ kind: 'purchase', accountFen: tooMuch });
      await session.expect(`spend ${tooMuch} fen out of ${accountFen}`, command, Status.insufficientFunds);
    }
  });
}

function initializeClause(id: string, name: string, kind: TransactionKind, more: Record<string, Step> = {}): Clause {
  const sample = initialization(smallDeal(kind));
  return commandClause({
    id,
    name,
    async specimen(session) {
      await openAccount(session);
      return plain(sample);
    },
    classes: [0xb0],
    wrongParameters: parametersBut([0, 1], [1]),
    wrongLengths: allBut('lc', [sample[4]]),
    sample,
    steps: {
      9000: step('It shows the account, with a new random number, and changes nothing', initializeWithEachKey(kind)),
      6982: withoutPin(sample),
      6985: outsideTheAccount(sample),
      9402: exhaustCounter(kind),
      9403: step('An unknown key index gives 9403', initializeWithUnknownKey(kind)),
      ...more,
    },
  });
}

const [NO_TIME, NO_MAC] = [new Uint8Array(7), new Uint8Array(MAC_BYTES)];

export const CREDIT_FOR_LOAD = completionClause('7.1', 'CREDIT FOR LOAD', 'load', apdus.creditForLoad(NO_TIME, NO_MAC));
export const DEBIT_FOR_PURCHASE = completionClause(
  '7.2',
  'DEBIT FOR PURCHASE',
  'purchase',
  apdus.debitForPurchase(0, NO_TIME, NO_MAC),
);
export const INITIALIZE_FOR_LOAD = initializeClause('7.5', 'INITIALIZE FOR LOAD', 'load');
export const INITIALIZE_FOR_PURCHASE = initializeClause('7.6', 'INITIALIZE FOR PURCHASE', 'purchase', {
  9401: step('An amount above the balance gives 9401', spendTooMuch),
});
