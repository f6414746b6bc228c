// Table 49: each account command in each state. The state after it shows in which transaction can then be completed.
import type { TransactionKind } from '../../terminal/account-answers.ts';
import * as apdus from '../../terminal/apdus.ts';
import { Status } from '../../terminal/status.ts';
import type { Session } from '../session.ts';
import { type Clause, type Step, step } from '../suite.ts';
import { complete, initialize, KINDS, type Offer, openAccount, smallDeal, transact } from './ledger.ts';
import { proofCommand } from './queries.ts';

type State = 'idle' | TransactionKind;
/** The latest offer of each kind, so that a command that must be refused has a MAC that was right. */
type Offers = Record<TransactionKind, Offer>;

interface Row {
  readonly name: string;
  /** By the state before: idle, load, purchase. */
  readonly after: readonly (State | 'refused')[];
  /** Prepares the open account, and resolves to the sending of the command. */
  prepare(session: Session): Promise<(offers: Offers, allowed: boolean) => Promise<unknown>>;
}

const STATES: readonly State[] = ['idle', 'load', 'purchase'];

function finish(session: Session, offer: Offer, allowed: boolean, when: string): Promise<unknown> {
  if (allowed) return complete(session, offer, when);
  return session.expect(`complete the ${offer.kind} ${when}`, offer.command, Status.invalidState);
}

function initializing(kind: TransactionKind): Row['prepare'] {
  return async (session) => async (offers) => {
    offers[kind] = await initialize(session, smallDeal(kind));
  };
}

function completing(kind: TransactionKind): Row['prepare'] {
  return async (session) => (offers, allowed) => finish(session, offers[kind], allowed, 'in that state');
}

const askingBalance: Row['prepare'] = async (session) => () => session.expect('get the balance', apdus.getBalance());

const askingProof: Row['prepare'] = async (session) => {
  const command = await proofCommand(session, await transact(session, smallDeal('load')));
  return () => session.expect('get the proof of the last load', command);
};

const ROWS: Readonly<Record<string, Row>> = {
  initload: { name: 'INITIALIZE FOR LOAD', after: ['load', 'load', 'load'], prepare: initializing('load') },
  initpurchase: {
    name: 'INITIALIZE FOR PURCHASE',
    after: ['purchase', 'purchase', 'purchase'],
    prepare: initializing('purchase'),
  },
  credit: { name: 'CREDIT FOR LOAD', after: ['refused', 'idle', 'refused'], prepare: completing('load') },
  debit: { name: 'DEBIT FOR PURCHASE', after: ['refused', 'refused', 'idle'], prepare: completing('purchase') },
  balance: { name: 'GET BALANCE', after: STATES, prepare: askingBalance },
  proof: { name: 'GET TRANSACTION PROOF', after: STATES, prepare: askingProof },
};

async function reach(session: Session, state: State): Promise<Offers> {
  const offers = {} as Offers;
  for (const kind of state === 'load' ? KINDS.toReversed() : KINDS)
    offers[kind] = await initialize(session, smallDeal(kind));
  if (state === 'idle') {
    await session.reset();
    await openAccount(session);
  }
  return offers;
}

function cell({ name, after, prepare }: Row, state: State): Step {
  const outcome = after[STATES.indexOf(state)];
  const run = async (session: Session): Promise<void> => {
    await openAccount(session);
    for (const kind of KINDS) {
      const send = await prepare(session);
      const offers = await reach(session, state);
      await send(offers, outcome !== 'refused');
      await finish(session, offers[kind], kind === outcome, `after ${name}`);
    }
  };
  const effect = outcome === 'refused' ? 'gives 6901 and leads to idle' : `leads to ${outcome}`;
  return step(`In the ${state} state, ${name} ${effect}`, run, 'records');
}

export const TABLE_49: Clause = {
  id: 'table49',
  title: "The account's states",
  steps: Object.entries(ROWS).flatMap(([key, row]) =>
    STATES.map((state) => [`${key}-${state}`, cell(row, state)] as const),
  ),
};
