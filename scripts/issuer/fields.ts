import { InputError } from '../../hal/node/errors.ts';
import { fromHex, toHex } from '../../hal/node/hex.ts';
import { parseHex, toHalfWidth } from '../text/hex.ts';
import { formatCalendarValue, isCalendarValue, parseCalendarValue } from './dates.ts';
import { decodeGbk, encodeGbk } from './gbk.ts';
import type { Field, FieldType } from './profile.ts';

/** Marks a value as the field's very bytes. Cards do not check their data, so any bytes must have a spelling. */
const RAW_PREFIX = 'hex:';
export const SIZE_PREFIX_BYTES = 2;
const SCIENTIFIC = /^\d([.,]\d+)?E\+\d+$/i;
const LONGEST_QUOTE = 40;
const MOST_WORDS_NAMED = 4;
/** GB 11643 writes an ID number's check character ten as a capital. */
const SMALL_CHECK_X = /(?<=^\d{17})x$/;

interface Codec {
  /** The start of the field. */
  encode(text: string, field: Field): Uint8Array;
  /** Nothing, if the bytes are no value of this type. */
  decode(bytes: Uint8Array): string | undefined;
}

function quote(text: string): string {
  return `"${text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}...` : text}"`;
}

function withoutTrailingZeros(bytes: Uint8Array): Uint8Array {
  return bytes.subarray(0, bytes.findLastIndex((byte) => byte !== 0) + 1);
}

const text: Codec = {
  encode(value, { lengthBytes }): Uint8Array {
    if (/\p{Cc}/u.test(value)) throw new InputError(`${quote(value)} holds a line break or another control character`);
    const bytes = encodeGbk(
      value
        .normalize('NFC')
        .replace(/[０-９Ａ-Ｚａ-ｚ]/g, toHalfWidth)
        .replace(SMALL_CHECK_X, 'X'),
    );
    if (bytes.length <= lengthBytes) return bytes;
    throw new InputError(`${quote(value)} takes ${bytes.length} bytes in GBK, but the field holds ${lengthBytes}`);
  },
  decode(bytes): string | undefined {
    const value = decodeGbk(withoutTrailingZeros(bytes));
    return value === undefined || /\p{Cc}/u.test(value) || value.startsWith(RAW_PREFIX) ? undefined : value;
  },
};

const packedDigits: Codec = {
  encode(value, { lengthBytes }): Uint8Array {
    if (!/^\d+$/.test(value)) throw new InputError(`${quote(value)} must be digits only`);
    if (value.length <= 2 * lengthBytes) return fromHex(value.padEnd(2 * lengthBytes, 'F'));
    throw new InputError(`${quote(value)} has ${value.length} digits, but the field holds ${2 * lengthBytes}`);
  },
  decode: (bytes) => /^(\d+)F*$/.exec(toHex(bytes))?.[1],
};

const calendar: Codec = {
  encode(value, { type }): Uint8Array {
    if (value.length > LONGEST_QUOTE) throw new InputError(`${quote(value)} is not a date`);
    return fromHex(parseCalendarValue(value, type === 'datetime'));
  },
  decode(bytes): string | undefined {
    // A binary file that was never written is all zeros.
    if (bytes.every((byte) => byte === 0)) return '';
    return isCalendarValue(toHex(bytes)) ? formatCalendarValue(toHex(bytes)) : undefined;
  },
};

const unsigned: Codec = {
  encode(value, { lengthBytes }): Uint8Array {
    const most = 256 ** lengthBytes - 1;
    if (!/^\d+(\.0+)?$/.test(value) || Number(value) > most) {
      throw new InputError(`${quote(value)} must be a whole number from 0 to ${most}`);
    }
    const hex = Number(value).toString(16);
    return fromHex(hex.padStart(2 * lengthBytes, '0'));
  },
  decode: (bytes) => String(Number.parseInt(toHex(bytes), 16)),
};

function hexUpTo(value: string, roomBytes: number): Uint8Array {
  const bytes = parseHex(value);
  if (bytes.length <= roomBytes) return bytes;
  throw new InputError(`the value has ${bytes.length} bytes, but the field holds ${roomBytes}`);
}

const plainBytes: Codec = { encode: (value, { lengthBytes }) => hexUpTo(value, lengthBytes), decode: toHex };

const sizedBytes: Codec = {
  encode(value, { lengthBytes }): Uint8Array {
    const data = hexUpTo(value, lengthBytes - SIZE_PREFIX_BYTES);
    return Uint8Array.of(data.length >> 8, data.length, ...data);
  },
  decode(bytes): string | undefined {
    const end = SIZE_PREFIX_BYTES + ((bytes[0] << 8) | bytes[1]);
    return end <= bytes.length ? toHex(bytes.subarray(SIZE_PREFIX_BYTES, end)) : undefined;
  },
};

const CODECS: Record<FieldType, Codec> = {
  ans: text,
  cn: packedDigits,
  date: calendar,
  datetime: calendar,
  number: unsigned,
  bytes: plainBytes,
  sized: sizedBytes,
};

function encodeValue(field: Field, typed: string): Uint8Array {
  const plain = toHalfWidth(typed).trim();
  if (plain.startsWith(RAW_PREFIX)) return hexUpTo(plain.slice(RAW_PREFIX.length), field.lengthBytes);
  if (SCIENTIFIC.test(plain)) {
    throw new InputError(`${quote(plain)} was rounded by a spreadsheet; format the column as text and type it again`);
  }
  const coded = Object.entries(field.codes ?? {}).find(([word]) => word.toLowerCase() === plain.toLowerCase());
  const value = coded?.[1] ?? (field.type === 'ans' ? typed : plain);
  return value === '' ? new Uint8Array() : CODECS[field.type].encode(value, field);
}

/** How messages name a field: `sex (性别)`. */
export function fieldTitle({ name, labelZh }: { readonly name: string; readonly labelZh?: string }): string {
  return labelZh && labelZh !== name ? `${name} (${labelZh})` : name;
}

function wordsHint({ codes = {} }: Field, value: string): string {
  const words = Object.keys(codes);
  if (words.length === 0 || !/^\p{L}+$/u.test(value.trim())) return '';
  return `; it also takes words such as ${words.slice(0, MOST_WORDS_NAMED).join(', ')}`;
}

/** All `field.lengthBytes` bytes of a value. What does not fit is refused by the field's name, never cut. */
export function encodeField(field: Field, value: string): Uint8Array {
  const bytes = new Uint8Array(field.lengthBytes).fill(field.emptyByte);
  try {
    bytes.set(encodeValue(field, value));
  } catch (cause) {
    if (!(cause instanceof InputError)) throw cause;
    throw new InputError(`${fieldTitle(field)}: ${cause.message}${wordsHint(field, value)}`);
  }
  return bytes;
}

/**
 * The text of a field's own bytes, which `encodeField` takes back. An empty field gives the empty string, and bytes
 * that break the field's type give `hex:` and their digits. Never throws.
 */
export function decodeField(field: Field, bytes: Uint8Array): string {
  const zeroIsValue = field.type === 'number' && field.emptyByte === 0;
  if (!zeroIsValue && bytes.every((byte) => byte === field.emptyByte)) return '';
  const value = bytes.length === field.lengthBytes ? CODECS[field.type].decode(bytes) : undefined;
  return value ?? RAW_PREFIX + toHex(bytes);
}
