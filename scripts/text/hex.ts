import { InputError } from '../../hal/node/errors.ts';
import { printable } from './printable.ts';

const SEPARATORS = /[\s:,;、\u200b\u2010-\u2015-]+|(?=0x)/i;
const FULL_WIDTH_OFFSET = 0xfee0;
const LONGEST_QUOTED_GROUP = 7;

/** Not NFKC, which would also turn ² and ① into digits. */
export function toHalfWidth(text: string): string {
  return text.replace(/[！-～]/g, (character) => String.fromCharCode(character.charCodeAt(0) - FULL_WIDTH_OFFSET));
}

function digitValue(code: number): number {
  if (code >= 0x30 && code <= 0x39) return code - 0x30;
  const lower = code | 0x20;
  return lower >= 0x61 && lower <= 0x66 ? lower - 0x57 : -1;
}

/** Whole bytes with or without spaces, which is nearly every line of a long script. */
function parsePlain(text: string): Uint8Array | undefined {
  let digits = 0;
  for (let index = 0; index < text.length; index++) if (text.charCodeAt(index) !== 0x20) digits++;
  const bytes = new Uint8Array(digits >> 1);
  for (let index = 0, length = 0; index < text.length; index++) {
    if (text.charCodeAt(index) === 0x20) continue;
    const value = (digitValue(text.charCodeAt(index)) << 4) | digitValue(text.charCodeAt(++index));
    if (value < 0) return undefined;
    bytes[length++] = value;
  }
  return bytes;
}

function groupDigits(group: string): string {
  const digits = group.replace(/^0x/i, '');
  const stray = /[^0-9A-Fa-f]/u.exec(digits);
  if (stray) throw new InputError(`"${printable(stray[0])}" is not a hex digit`);
  if (digits === group) return wholeBytes(digits);
  if (digits === '') throw new InputError('"0x" has no hex digits after it');
  return digits.length === 1 ? `0${digits}` : wholeBytes(digits);
}

function wholeBytes(digits: string): string {
  if (digits.length % 2 === 0) return digits;
  // A long group may be a key, which has no place in an error message.
  const group = digits.length > LONGEST_QUOTED_GROUP ? `a group of ${digits.length}` : `"${digits}"`;
  throw new InputError(`odd number of hex digits in ${group}; write two digits for each byte`);
}

/**
 * Hex as people write it. Each group between separators holds whole bytes, so `0 A4` is refused;
 * `0x0` can only mean one byte. Errors name the cause, and the caller adds the place.
 */
export function parseHex(text: string): Uint8Array {
  const plain = parsePlain(text);
  if (plain) return plain;
  const digits = toHalfWidth(text).split(SEPARATORS).map(groupDigits).join('');
  return Uint8Array.from(Buffer.from(digits, 'hex'));
}
