// The medical account: clause 7 of the social command set.
import { hexNumber, toHex } from '../../hal/node/hex.ts';
import { formatCalendarValue } from '../issuer/dates.ts';
import type { KeyRole } from '../issuer/profile.ts';
import { TransactionType } from '../terminal/account-cryptograms.ts';
import { BalanceKind, Instruction } from '../terminal/apdus.ts';
import { fromBigEndian } from '../terminal/octets.ts';
import { nearestKey } from '../terminal/places.ts';
import { Status } from '../terminal/status.ts';
import type { AnswerReader, Conversation, Step } from './conversation.ts';
import type { Explanation } from './explanation.ts';
import { rawValue, yuan } from './field-values.ts';
import { hintAtRight } from './security.ts';

type Item = readonly [name: string, lengthBytes: number, show: (bytes: Uint8Array) => string];

const AMOUNT_BYTES = 4;
const amount = (name: string): Item => [name, AMOUNT_BYTES, (bytes): string => yuan(fromBigEndian(bytes))];
const count = (name: string, lengthBytes: number): Item => [
  name,
  lengthBytes,
  (bytes): string => `${fromBigEndian(bytes)}`,
];
const digits = (name: string, lengthBytes: number): Item => [name, lengthBytes, toHex];

const TIME: Item = ['time', 7, (bytes): string => formatCalendarValue(toHex(bytes))];
const DAY: Item = ['starting day', 2, (bytes): string => toHex(bytes).replace(/^../, '$&-')];
const YEAR = digits('payment year', 2);
const COUNTER = count('counter', 2);
const TAC = digits('TAC', 4);
const BALANCE = amount('balance');
const TOTALS = [amount('self-paid total'), amount('pooled total')];
const SESSION = [COUNTER, count('key version', 1), digits('algorithm', 1), digits('card random', 4)];

/** Tables 66, 67, 51 and 52; then tables 70, 71, 55 and 56. */
const LAYOUTS = {
  load: {
    terms: [count('key index', 1), amount('amount'), digits('terminal', 6)],
    opened: [BALANCE, ...SESSION, digits('MAC1', 4)],
    order: [TIME, digits('MAC2', 4)],
    proof: [TAC],
  },
  purchase: {
    terms: [
      count('key index', 1),
      amount('from the account'),
      amount('self-paid'),
      amount('pooled'),
      digits('terminal', 6),
    ],
    opened: [BALANCE, ...TOTALS, YEAR, ...SESSION],
    order: [count('terminal sequence number', 4), TIME, digits('MAC1', 4)],
    proof: [TAC, digits('MAC2', 4)],
  },
};

/** Whether the data had the layout's length. If not, it is shown as it is. */
function show(layout: readonly Item[], data: Uint8Array, out: Explanation): boolean {
  if (data.length !== layout.reduce((sum, [, lengthBytes]) => sum + lengthBytes, 0)) {
    if (data.length > 0) out.values.push(rawValue(data));
    return false;
  }
  let offsetBytes = 0;
  for (const [name, lengthBytes, toText] of layout) {
    out.values.push({ name, value: toText(data.subarray(offsetBytes, offsetBytes + lengthBytes)) });
    offsetBytes += lengthBytes;
  }
  return true;
}

function reader(card: Conversation, layout: readonly Item[]): AnswerReader {
  return (data, out) => {
    if (show(layout, data, out) && layout[0] === BALANCE)
      card.balanceFen = fromBigEndian(data.subarray(0, AMOUNT_BYTES));
  };
}

function addHints(card: Conversation, { status, out }: Step, role?: KeyRole): void {
  const home = card.profile.directories.find(({ accountLog }) => accountLog !== undefined);
  const key = role && nearestKey(card.profile, home, role);
  if (key) out.key = key.name;
  if (status === Status.conditionsNotSatisfied && home && home !== card.directory)
    out.hint = `select ${home.name} first`;
  if (status === Status.securityNotSatisfied && role !== 'starting-day') out.hint = 'verify the PIN first';
}

export function initialize(card: Conversation, step: Step): AnswerReader {
  const kind = step.p1 === 0 ? 'load' : 'purchase';
  const { data, out } = step;
  out.command = `INITIALIZE FOR ${kind.toUpperCase()}`;
  addHints(card, step, kind);
  const amountFen = show(LAYOUTS[kind].terms, data, out) ? fromBigEndian(data.subarray(1, 1 + AMOUNT_BYTES)) : 0;
  if (step.done) card.transaction = { kind, changeFen: kind === 'load' ? amountFen : -amountFen };
  if (step.status === Status.insufficientFunds && card.balanceFen !== undefined) {
    out.hint = `the balance was last seen at ${yuan(card.balanceFen)}`;
  }
  return reader(card, LAYOUTS[kind].opened);
}

/** CREDIT FOR LOAD and DEBIT FOR PURCHASE. */
export function complete(card: Conversation, step: Step): AnswerReader {
  const kind = step.ins === Instruction.creditForLoad ? 'load' : 'purchase';
  const { out } = step;
  const opened = card.transaction?.kind === kind ? card.transaction : undefined;
  if (opened) out.subject = yuan(Math.abs(opened.changeFen));
  addHints(card, step, kind);
  show(LAYOUTS[kind].order, step.data, out);
  if (step.status === Status.invalidState) out.hint = `INITIALIZE FOR ${kind.toUpperCase()} must come just before`;
  if (step.done) {
    card.balanceFen = opened && card.balanceFen !== undefined ? card.balanceFen + opened.changeFen : undefined;
    if (card.balanceFen !== undefined) out.values.push({ name: 'new balance', value: yuan(card.balanceFen) });
  }
  return reader(card, LAYOUTS[kind].proof);
}

export function getBalance(card: Conversation, step: Step): AnswerReader | undefined {
  addHints(card, step);
  if (step.p2 === BalanceKind.account) return reader(card, [BALANCE]);
  const total: Item | undefined = TOTALS[step.p2 - BalanceKind.selfPaid];
  return total && reader(card, [total, YEAR]);
}

export function getTransactionProof(card: Conversation, step: Step): AnswerReader {
  const kind = Object.entries(TransactionType).find(([, type]) => type === step.p2)?.[0];
  step.out.subject = kind ? `of a ${kind}` : `of type ${hexNumber(step.p2, 2)}`;
  addHints(card, step);
  show([COUNTER], step.data, step.out);
  return reader(card, [digits('MAC', 4), TAC]);
}

export function startingDay(card: Conversation, step: Step): AnswerReader {
  const updates = step.p1 === 0;
  step.out.command = `${updates ? 'UPDATE' : 'GET'} STARTING DAY`;
  addHints(card, step, updates ? 'starting-day' : undefined);
  if (updates) hintAtRight(card, step, 'starting-day');
  show([DAY], step.data, step.out);
  return reader(card, [DAY]);
}
