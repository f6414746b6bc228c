// What a load or a purchase is to be, checked before anything is sent.
import { InputError } from '../../hal/node/errors.ts';
import { fromHex, hexNumber, toHex } from '../../hal/node/hex.ts';
import { isCalendarValue } from '../issuer/dates.ts';
import { encodeField } from '../issuer/fields.ts';
import type { Field } from '../issuer/profile.ts';
import type { TransactionKind } from './account-answers.ts';
import type { PurchaseAmounts } from './account-cryptograms.ts';
import { checkFen } from './money.ts';

export interface TransactionOptions {
  /** Such as `2026-03-01 09:30:00`. By default, now on this computer's clock. */
  readonly time?: string | undefined;
  /** The terminal's number (终端机编号), of up to 12 hex digits. 1 by default. */
  readonly terminalId?: string | undefined;
  /** Which of the card's load or purchase keys to use. 1 by default. */
  readonly keyIndex?: number;
  /** The terminal's own number for a purchase. By default the card's counter, which the log keeps. */
  readonly sequence?: number;
}

export interface Order extends PurchaseAmounts {
  readonly kind: TransactionKind;
  readonly time: Uint8Array;
  readonly terminalId: Uint8Array;
  readonly keyIndex: number;
  readonly sequence: number | undefined;
}

const LEAP_YEAR = 2000;
const TIME: Field = {
  name: 'time',
  label: 'Time',
  labelZh: '交易时间',
  type: 'datetime',
  record: 0,
  offsetBytes: 0,
  lengthBytes: 7,
  emptyByte: 0xff,
};

function localTime(): string {
  const now = new Date();
  return new Date(now.getTime() - now.getTimezoneOffset() * 60_000).toISOString().slice(0, 19).replace('T', ' ');
}

function encodeTime(text: string): Uint8Array {
  const bytes = encodeField(TIME, text);
  const digits = toHex(bytes);
  // A field may also be empty, or any bytes, and the card knows no year 0.
  if (isCalendarValue(digits) && !digits.startsWith('0000')) return bytes;
  throw new InputError(`time (${TIME.labelZh}): "${text}" is not a real date and time`);
}

function checkRange(value: number, most: number, name: string): number {
  if (Number.isInteger(value) && value >= 0 && value <= most) return value;
  throw new InputError(`${name} must be a whole number up to ${hexNumber(most, 2)} hex`);
}

export function createOrder(
  kind: TransactionKind,
  amounts: Partial<PurchaseAmounts>,
  options: TransactionOptions,
): Order {
  const accountFen = checkFen(amounts.accountFen ?? 0, 'the amount');
  const selfPaidFen = checkFen(amounts.selfPaidFen ?? 0, 'the self-paid amount');
  const pooledFen = checkFen(amounts.pooledFen ?? 0, 'the pooled amount');
  if (accountFen + selfPaidFen + pooledFen === 0) throw new InputError(`the amount of the ${kind} is zero`);
  const { terminalId = '1', keyIndex = 1, sequence } = options;
  if (!/^[0-9a-f]{1,12}$/i.test(terminalId)) {
    throw new InputError(`the terminal number "${terminalId}" must have 1 to 12 hex digits`);
  }
  return {
    kind,
    accountFen,
    selfPaidFen,
    pooledFen,
    time: encodeTime(options.time ?? localTime()),
    terminalId: fromHex(terminalId.padStart(12, '0')),
    keyIndex: checkRange(keyIndex, 0xff, 'the key index'),
    sequence: sequence === undefined ? undefined : checkRange(sequence, 0xffff_ffff, 'the sequence number'),
  };
}

/** `MM-DD` as two bytes of BCD. */
export function encodeStartingDay(text: string): Uint8Array {
  const digits = /^(\d\d)-?(\d\d)$/.exec(text);
  if (digits && isCalendarValue(`${LEAP_YEAR}${digits[1]}${digits[2]}`)) return fromHex(digits[1] + digits[2]);
  throw new InputError(`the starting day "${text}" is not a month and a day, such as 07-01`);
}
