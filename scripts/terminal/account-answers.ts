// The layouts of the account's responses (social command set, clause 7) and of its log.
import { toHex } from '../../hal/node/hex.ts';
import { formatCalendarValue } from '../issuer/dates.ts';
import { type PurchaseAmounts, TransactionType } from './account-cryptograms.ts';
import { fromBigEndian } from './octets.ts';

export type TransactionKind = keyof typeof TransactionType;

export const INITIALIZED_BYTES: Readonly<Record<TransactionKind, number>> = { load: 16, purchase: 22 };

export interface Initialized {
  readonly oldBalanceFen: number;
  readonly counter: number;
  readonly random: Uint8Array;
  /** Empty in a purchase, where the terminal makes MAC1. */
  readonly mac1: Uint8Array;
}

/** Tables 67 and 71. A purchase has the two yearly totals and their year between the balance and the counter. */
export function parseInitialized(kind: TransactionKind, data: Uint8Array): Initialized {
  const rest = data.subarray(kind === 'load' ? 4 : 14);
  return {
    oldBalanceFen: fromBigEndian(data.subarray(0, 4)),
    counter: fromBigEndian(rest.subarray(0, 2)),
    random: rest.subarray(4, 8),
    mac1: rest.subarray(8, 12),
  };
}

export function parseAmounts(bytes: Uint8Array): PurchaseAmounts {
  const amount = (index: number): number => fromBigEndian(bytes.subarray(4 * index, 4 * index + 4));
  return { accountFen: amount(0), selfPaidFen: amount(1), pooledFen: amount(2) };
}

/** A transaction as the card logs it. `accountFen` is what a load added, or what a purchase took off the balance. */
export interface Transaction extends PurchaseAmounts {
  readonly kind: TransactionKind;
  /** Loads and purchases are counted apart, each from 0. */
  readonly counter: number;
  /** 12 hex digits. */
  readonly terminalId: string;
  /** `YYYY-MM-DD hh:mm:ss`. */
  readonly time: string;
}

/** There is no result for a record of an unknown type. */
export function parseLogRecord(record: Uint8Array): Transaction | undefined {
  if (record[2] !== TransactionType.load && record[2] !== TransactionType.purchase) return undefined;
  return {
    kind: record[2] === TransactionType.load ? 'load' : 'purchase',
    counter: fromBigEndian(record.subarray(0, 2)),
    terminalId: toHex(record.subarray(3, 9)),
    time: formatCalendarValue(toHex(record.subarray(9, 16))),
    ...parseAmounts(record.subarray(16)),
  };
}
