// The medical account's writing commands, and a plain model of what they do to the money.
import { fromHex, toHex } from '../../hal/node/hex.ts';
import type { Directory, ElementaryFile, Profile } from '../issuer/profile.ts';
import {
  amountBytes,
  loadCryptograms,
  type PurchaseAmounts,
  type PurchaseTerms,
  purchaseCryptograms,
  TransactionType,
} from '../terminal/account-cryptograms.ts';
import * as apdus from '../terminal/apdus.ts';
import { refusal } from '../terminal/navigator.ts';
import { fromBigEndian, join, toBigEndian } from '../terminal/octets.ts';
import { keyWithRole } from '../terminal/places.ts';
import { Status } from '../terminal/status.ts';
import { type Changes, Fact } from './facts.ts';
import { pushedRecord } from './file-trials.ts';
import { type Dialogue, type Session, type Trial, Unavailable } from './session.ts';

export type Kind = keyof typeof TransactionType;

const KEY_INDEX = 1;
const TERMINAL_ID = fromHex('000000000001');
const FIRST_YEAR = 2024;
const LAST_YEAR = 9999;
const MOST_FEN = 0xffffffff;

export function accountDirectory(profile: Profile): Directory | undefined {
  return profile.directories.find(({ accountLog }) => accountLog !== undefined);
}

export function* openAccount(session: Session): Dialogue<Directory> {
  const directory = accountDirectory(session.profile) as Directory;
  yield* session.open(directory);
  yield* session.verifyPin();
  return directory;
}

/** INITIALIZE, which changes nothing yet. There is no result once the counter has run out. */
export function* initialize(
  session: Session,
  kind: Kind,
  amounts: PurchaseAmounts,
): Dialogue<{ counter: number; random: Uint8Array } | undefined> {
  const command =
    kind === 'load'
      ? apdus.initializeForLoad(KEY_INDEX, amounts.accountFen, TERMINAL_ID)
      : apdus.initializeForPurchase(KEY_INDEX, amounts, TERMINAL_ID);
  const { data, status } = yield* session.send(command);
  if (status === Status.counterAtMaximum) return undefined;
  if (status !== Status.ok) throw refusal(`start a ${kind}`, status);
  const rest = data.subarray(kind === 'load' ? 4 : 14);
  return { counter: fromBigEndian(rest.subarray(0, 2)), random: rest.subarray(4, 8) };
}

/** The last day of a year is in that settlement year, whatever the starting day. */
function endOf(year: number): Uint8Array {
  return fromHex(`${year}1231120000`);
}

function sum(session: Session, fact: string, fen: number): string {
  const total = session.count(fact) + fen;
  if (total < 0 || total > MOST_FEN) throw new Unavailable(`${fact} has no room for the amount`);
  return String(total);
}

interface Begun {
  readonly directory: Directory;
  readonly terms: Omit<PurchaseTerms, 'sequence'>;
  /** What every transaction changes: its counter and the log. */
  readonly booked: Changes;
}

function* begin(session: Session, kind: Kind, amounts: PurchaseAmounts, year: number): Dialogue<Begun> {
  const directory = yield* openAccount(session);
  const started = yield* initialize(session, kind, amounts);
  if (!started) throw new Unavailable(`${Fact.counter(kind)} has run out`);
  const counter = session.count(Fact.counter(kind));
  const terms = { ...amounts, keyIndex: KEY_INDEX, counter, random: started.random, terminalId: TERMINAL_ID };
  const time = endOf(year);
  const fen = amountBytes(amounts.accountFen, amounts.selfPaidFen, amounts.pooledFen);
  const record = join(toBigEndian(counter, 2), TransactionType[kind], TERMINAL_ID, time, fen);
  const log = directory.files.find(({ name }) => name === directory.accountLog) as ElementaryFile;
  const logged: Changes = log.read.kind === 'never' ? {} : pushedRecord(session, log, record);
  return { directory, terms: { ...terms, time }, booked: { ...logged, [Fact.counter(kind)]: String(counter + 1) } };
}

export function* loading(session: Session, amountFen: number): Dialogue<Trial> {
  const balance = sum(session, Fact.balance, amountFen);
  const amounts = { accountFen: amountFen, selfPaidFen: 0, pooledFen: 0 };
  const { directory, terms, booked } = yield* begin(session, 'load', amounts, FIRST_YEAR);
  const oldBalanceFen = session.count(Fact.balance);
  const { mac2, tac } = loadCryptograms(session.sam, directory, { ...terms, amountFen, oldBalanceFen });
  const changes = { ...booked, [Fact.balance]: balance, [Fact.lastProof('load')]: `00000000${toHex(tac)}` };
  return { command: apdus.creditForLoad(terms.time, mac2), status: Status.ok, changes };
}

/** In the next year, the totals start again from zero. */
export function* purchasing(session: Session, amounts: PurchaseAmounts, nextYear: boolean): Dialogue<Trial> {
  const year = Math.min(Math.max(session.count(Fact.year) + (nextYear ? 1 : 0), FIRST_YEAR), LAST_YEAR);
  const rolls = year > session.count(Fact.year);
  const money = {
    [Fact.balance]: sum(session, Fact.balance, -amounts.accountFen),
    [Fact.selfPaid]: rolls ? String(amounts.selfPaidFen) : sum(session, Fact.selfPaid, amounts.selfPaidFen),
    [Fact.pooled]: rolls ? String(amounts.pooledFen) : sum(session, Fact.pooled, amounts.pooledFen),
    [Fact.year]: String(year),
  };
  const { directory, terms, booked } = yield* begin(session, 'purchase', amounts, year);
  const sequence = session.random.next();
  const { mac1, mac2, tac } = purchaseCryptograms(session.sam, directory, { ...terms, sequence });
  const changes = { ...booked, ...money, [Fact.lastProof('purchase')]: toHex(join(mac2, tac)) };
  return { command: apdus.debitForPurchase(sequence, terms.time, mac1), status: Status.ok, changes };
}

export function* movingStartingDay(session: Session): Dialogue<Trial> {
  const day = session.fact(Fact.startingDay) === '0715' ? '0101' : '0715';
  const directory = yield* openAccount(session);
  yield* session.authenticate(keyWithRole(directory, 'starting-day'));
  return { command: apdus.updateStartingDay(fromHex(day)), status: Status.ok, changes: { [Fact.startingDay]: day } };
}
