// The medical account as its commands show it, and transactions whose every cryptogram is checked.
import { fromHex, toHex } from '../../../hal/node/hex.ts';
import type { Directory, ElementaryFile } from '../../issuer/profile.ts';
import { INITIALIZED_BYTES, parseInitialized, type TransactionKind } from '../../terminal/account-answers.ts';
import {
  amountBytes,
  loadCryptograms,
  type PurchaseAmounts,
  purchaseCryptograms,
  TransactionType,
} from '../../terminal/account-cryptograms.ts';
import * as apdus from '../../terminal/apdus.ts';
import { fromBigEndian, join } from '../../terminal/octets.ts';
import { readContents } from '../contents.ts';
import type { Session } from '../session.ts';
import { required } from '../suite.ts';

export const KINDS: readonly TransactionKind[] = ['load', 'purchase'];
const TERMINAL = fromHex('000000123456');
const SEQUENCE = 0x01020304;
const YEAR_OF_A_NEW_CARD = '2024';

/** A load has only `accountFen`. */
export interface Deal extends Partial<PurchaseAmounts> {
  readonly kind: TransactionKind;
  readonly keyIndex?: number;
}

/** A transaction that has been initialised. */
export interface Offer {
  readonly kind: TransactionKind;
  readonly counter: number;
  /** What INITIALIZE answered. */
  readonly data: Uint8Array;
  /** The right CREDIT FOR LOAD or DEBIT FOR PURCHASE, and its right answer. */
  readonly command: Uint8Array;
  readonly answer: Uint8Array;
  /** The log record from its second field on. */
  readonly logged: Uint8Array;
}

export interface Ledger extends PurchaseAmounts {
  /** In BCD digits. */
  readonly year: string;
  readonly load: number;
  readonly purchase: number;
  /** In hex, the newest first. */
  readonly log: readonly string[];
}

export function accountOf({ profile }: Session): Directory {
  return required(
    profile.directories.find(({ accountLog }) => accountLog),
    'medical account',
  );
}

function logOf(session: Session): ElementaryFile {
  const { files, accountLog } = accountOf(session);
  return files.find(({ name }) => name === accountLog) as ElementaryFile;
}

export async function openAccount(session: Session): Promise<void> {
  await session.enter(accountOf(session));
  await session.verifyPin();
}

function amountsOf({ accountFen = 0, selfPaidFen = 0, pooledFen = 0 }: Deal): PurchaseAmounts {
  return { accountFen, selfPaidFen, pooledFen };
}

/** The least that moves something, and that an empty account allows. */
export function smallDeal(kind: TransactionKind): Deal {
  return kind === 'load' ? { kind, accountFen: 1 } : { kind, selfPaidFen: 1 };
}

export function initialization(deal: Deal): Uint8Array {
  const { kind, keyIndex = 1, accountFen = 0 } = deal;
  if (kind === 'load') return apdus.initializeForLoad(keyIndex, accountFen, TERMINAL);
  return apdus.initializeForPurchase(keyIndex, amountsOf(deal), TERMINAL);
}

/** `data` is the answer to INITIALIZE. A purchase is dated the payment year's last day, so that it ends no year. */
export function offerFor(session: Session, deal: Deal, data: Uint8Array): Offer {
  const { kind, keyIndex = 1 } = deal;
  const { counter, random, oldBalanceFen, mac1 } = parseInitialized(kind, data);
  const year = kind === 'purchase' ? toHex(data.subarray(12, 14)) : '';
  const time = fromHex(`${Number(year) > 0 ? year : YEAR_OF_A_NEW_CARD}1231120000`);
  const amounts = amountsOf(deal);
  const terms = { ...amounts, keyIndex, counter, random, terminalId: TERMINAL, time };
  const logged = join(TransactionType[kind], TERMINAL, time, amountBytes(...Object.values(amounts)));
  const common = { kind, counter, data, logged };
  if (kind === 'purchase') {
    const macs = purchaseCryptograms(session.sam, accountOf(session), { ...terms, sequence: SEQUENCE });
    return { ...common, command: apdus.debitForPurchase(SEQUENCE, time, macs.mac1), answer: join(macs.tac, macs.mac2) };
  }
  const macs = loadCryptograms(session.sam, accountOf(session), {
    ...terms,
    amountFen: amounts.accountFen,
    oldBalanceFen,
  });
  session.same('MAC1 of the load', macs.mac1, mac1);
  return { ...common, command: apdus.creditForLoad(time, macs.mac2), answer: macs.tac };
}

/** The account must be open. */
export async function initialize(session: Session, deal: Deal): Promise<Offer> {
  const data = await session.expectData(
    `initialise a ${deal.kind}`,
    initialization(deal),
    INITIALIZED_BYTES[deal.kind],
  );
  return offerFor(session, deal, data);
}

export async function complete(session: Session, offer: Offer, when = ''): Promise<Offer> {
  await session.expectData(`complete the ${offer.kind} ${when}`.trim(), offer.command, offer.answer);
  return offer;
}

export async function transact(session: Session, deal: Deal): Promise<Offer> {
  return complete(session, await initialize(session, deal));
}

/** Starts the card anew, so that the answers come from what it has stored. The account is left open and idle. */
export async function readLedger(session: Session): Promise<Ledger> {
  await session.powerCycle();
  await openAccount(session);
  const balance = (kind: number, lengthBytes: number): Promise<Uint8Array> =>
    session.expectData(`get balance ${kind}`, apdus.getBalance(kind), lengthBytes);
  const account = await balance(apdus.BalanceKind.account, 4);
  const selfPaid = await balance(apdus.BalanceKind.selfPaid, 6);
  const pooled = await balance(apdus.BalanceKind.pooled, 6);
  session.same('the payment year of both totals', selfPaid.subarray(4), pooled.subarray(4));
  const load = await initialize(session, smallDeal('load'));
  session.same('the balance in INITIALIZE FOR LOAD', account, load.data.subarray(0, 4));
  const purchase = await initialize(session, smallDeal('purchase'));
  const totals = join(account, selfPaid.subarray(0, 4), pooled);
  session.same('the totals in INITIALIZE FOR PURCHASE', totals, purchase.data.subarray(0, totals.length));
  const log = await readContents(session, logOf(session));
  return {
    accountFen: fromBigEndian(account),
    selfPaidFen: fromBigEndian(selfPaid.subarray(0, 4)),
    pooledFen: fromBigEndian(pooled.subarray(0, 4)),
    year: toHex(pooled.subarray(4)),
    load: load.counter,
    purchase: purchase.counter,
    // Whether the log has the counter from before or after the transaction is not laid down.
    log: log.map((record) => toHex(record.subarray(2))),
  };
}

const LEDGER_NAMES: Readonly<Record<keyof Ledger, string>> = {
  accountFen: 'the balance in fen',
  selfPaidFen: 'the self-paid total in fen',
  pooledFen: 'the pooled total in fen',
  year: 'the payment year',
  load: 'the load counter',
  purchase: 'the purchase counter',
  log: 'the log',
};

function compare(session: Session, expected: Ledger, found: Ledger, when: string): void {
  for (const [item, name] of Object.entries(LEDGER_NAMES) as [keyof Ledger, string][]) {
    const [wanted, received] = [expected[item], found[item]].map((value) => String(value) || 'nothing');
    if (wanted !== received) throw session.failure(`${name} ${when}`, wanted, received);
  }
}

/** Runs `work` on the open account, which must be the same afterwards. */
export async function leavingLedger<Result>(
  session: Session,
  work: (before: Ledger) => Promise<Result>,
): Promise<Result> {
  const before = await readLedger(session);
  const result = await work(before);
  compare(session, before, await readLedger(session), 'after commands that should change nothing');
  return result;
}

/** When a payment year ends is not in the command set. If the card starts one, its totals must start from zero. */
export async function transactAndCheck(session: Session, deal: Deal): Promise<void> {
  const { kind } = deal;
  const before = await readLedger(session);
  const { logged } = await transact(session, deal);
  const found = await readLedger(session);
  const { accountFen, selfPaidFen, pooledFen } = amountsOf(deal);
  const kept = found.year === before.year ? 1 : 0;
  const expected = {
    ...before,
    accountFen: before.accountFen + (kind === 'load' ? accountFen : -accountFen),
    selfPaidFen: kept * before.selfPaidFen + selfPaidFen,
    pooledFen: kept * before.pooledFen + pooledFen,
    year: Number(before.year) > 0 && kind === 'purchase' ? before.year : found.year,
    [kind]: before[kind] + 1,
    log: [toHex(logged), ...before.log].slice(0, logOf(session).records.length),
  };
  compare(session, expected, found, `after a ${kind}`);
}
