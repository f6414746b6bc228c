import { InputError } from '../../hal/node/errors.ts';
import { hexNumber, toHex } from '../../hal/node/hex.ts';
import { readTextFile } from '../text/decode.ts';
import { toHalfWidth } from '../text/hex.ts';
import { type Entry, onLine } from './entries.ts';
import { decodeField, encodeField, fieldTitle } from './fields.ts';
import { findHolderField, type Holder, parseSerial, regionFactorOf, SERIAL_BYTES } from './file-contents.ts';
import { type HolderEntries, holdersInTable, holdersInYaml, isSerialName } from './holder-entries.ts';
import type { FieldPlace } from './lookup.ts';
import type { Field, Profile } from './profile.ts';
import { isTable } from './table.ts';

export type { Holder };

const HOLDERS_LIMIT_BYTES = 4_000_000;
const MOST_HOLDERS = 10_000;
const SERIAL_DIGITS = 2 * SERIAL_BYTES;
/** A phone number as 13800000000.0 or 13,800,000,000. */
const SHOWN_AS_AMOUNT = /^[1-9](\d{6,}\.0+|\d{0,2}(,\d{3}){2,}(\.0+)?)$/;
const AS_TEXT = 'format the column as text and type it again';

/** GB 11643: the 18th character of an ID number checks the others, by ISO 7064 MOD 11-2. */
function hasCheckDigit(id: string): boolean {
  return [...id].reduce((sum, digit) => (2 * sum + Number(digit)) % 11, 0) === 1;
}

/** Spreadsheets drop leading zeros, and keep only 15 digits of a number. */
function refuseSpreadsheetDamage(field: Field, value: string, bytes: Uint8Array, inTable: boolean): void {
  const name = fieldTitle(field);
  const digits = 2 * field.lengthBytes;
  if (field.exact && field.type === 'cn' && /^\d+$/.test(value) && decodeField(field, bytes).length < digits) {
    throw new InputError(`${name}: "${value}" must have ${digits} digits; if leading zeros were dropped, ${AS_TEXT}`);
  }
  if (inTable && field.type === 'ans' && SHOWN_AS_AMOUNT.test(value)) {
    throw new InputError(`${name}: "${value}" was saved as an amount by a spreadsheet; ${AS_TEXT}`);
  }
  if (inTable && field.type === 'ans' && /^[1-9]\d{14}000$/.test(value) && !hasCheckDigit(value)) {
    throw new InputError(`${name}: "${value}" has lost its last three digits in a spreadsheet; ${AS_TEXT}`);
  }
}

class HolderChecker {
  private readonly places = new Map<string, FieldPlace>();

  constructor(
    private readonly path: string,
    private readonly profile: Profile,
    private readonly inTable: boolean,
  ) {}

  /** An empty value counts as left out, so that the profile's default shows through an empty cell. */
  check({ line, entries }: HolderEntries): Record<string, string> {
    const holder: Record<string, string> = {};
    const spellings = new Map<string, string>();
    for (const entry of entries) {
      onLine(this.path, entry.line, () => {
        const name = isSerialName(entry.name) ? 'serial' : this.placeOf(entry.name).fullName;
        if (spellings.has(name)) throw new InputError(`"${spellings.get(name)}" and "${entry.name}" both name ${name}`);
        spellings.set(name, entry.name);
        if (entry.value === '') return;
        holder[name] = name === 'serial' ? toHex(parseSerial(entry.value)) : this.checkValue(entry);
      });
    }
    if (Object.keys(holder).length === 0) throw new InputError(`${this.path}:${line}: the holder has no values`);
    onLine(this.path, line, () => this.adoptCopiedSerial(holder));
    return holder;
  }

  private placeOf(name: string): FieldPlace {
    const place = this.places.get(name) ?? findHolderField(this.profile, name);
    this.places.set(name, place);
    return place;
  }

  private checkValue({ name, value }: Entry): string {
    const { field, fullName } = this.placeOf(name);
    const bytes = encodeField(field, value);
    refuseSpreadsheetDamage(field, toHalfWidth(value), bytes, this.inTable);
    if (fullName === this.profile.regionFactor.field) regionFactorOf(this.profile, bytes);
    return value;
  }

  /** A field that repeats the serial number may state it, or have zeros in its place. */
  private adoptCopiedSerial(holder: Record<string, string>): void {
    const copy = this.profile.serialCopy;
    if (!copy || holder[copy.field] === undefined) return;
    const { field } = this.placeOf(copy.field);
    const bytes = encodeField(field, holder[copy.field]).subarray(copy.offsetBytes, copy.offsetBytes + SERIAL_BYTES);
    if (bytes.every((byte) => byte === 0 || byte === field.emptyByte)) return;
    holder.serial ??= toHex(bytes);
    if (holder.serial === toHex(bytes)) return;
    throw new InputError(`${field.name} holds the serial number ${toHex(bytes)}, but serial is ${holder.serial}`);
  }
}

/** Counts up from the profile's serial number, past those that the file uses. */
function giveSerials(path: string, profile: Profile, holders: Record<string, string>[], lines: number[]): void {
  const used = new Map<string, number>();
  for (const [index, { serial }] of holders.entries()) {
    if (serial === undefined) continue;
    if (used.has(serial))
      throw new InputError(`${path}:${lines[index]}: line ${used.get(serial)} has serial ${serial} too`);
    used.set(serial, lines[index]);
  }
  let next = Number.parseInt(profile.historicalBytes.slice(-SERIAL_DIGITS), 16);
  for (const holder of holders) {
    while (holder.serial === undefined) {
      const serial = hexNumber(next++ >>> 0, SERIAL_DIGITS);
      if (!used.has(serial)) holder.serial = serial;
    }
  }
}

/**
 * The holders in a JSON, YAML or CSV file, by full field name, each with a `serial` of its own.
 * Every value is checked, so a file gives all of its cards or none.
 */
export function readHolders(path: string, profile: Profile): Holder[] {
  const text = readTextFile(path, HOLDERS_LIMIT_BYTES);
  const inTable = isTable(path, text);
  const found = inTable ? holdersInTable(path, text, profile) : holdersInYaml(path, text);
  if (found.length === 0) throw new InputError(`${path}: has no holder${inTable ? ' under a row of field names' : ''}`);
  if (found.length > MOST_HOLDERS) {
    throw new InputError(`${path}: has ${found.length} holders, more than the limit of ${MOST_HOLDERS}`);
  }
  const checker = new HolderChecker(path, profile, inTable);
  const holders = found.map((entries) => checker.check(entries));
  const lines = found.map(({ line }) => line);
  giveSerials(path, profile, holders, lines);
  return holders;
}
