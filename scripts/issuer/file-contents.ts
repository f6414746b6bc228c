import { InputError } from '../../hal/node/errors.ts';
import { fromHex, toHex } from '../../hal/node/hex.ts';
import { parseHex, toHalfWidth } from '../text/hex.ts';
import { encodeField, fieldTitle } from './fields.ts';
import { type FieldPlace, fieldsOfRecord, findField } from './lookup.ts';
import type { ElementaryFile, Profile } from './profile.ts';

/** Values by field name. The name `serial` is reserved for the card's serial number, 8 hex digits. */
export type Holder = Readonly<Record<string, string>>;

export interface FileContents {
  /** The whole file, record 1 first. */
  readonly bytes: Uint8Array;
  /** How many records the card starts with. */
  records: number;
}

export interface IssuedFiles {
  readonly historicalBytes: Uint8Array;
  readonly regionFactor: Uint8Array;
  /** By path. */
  readonly files: Map<string, FileContents>;
}

export const SERIAL_BYTES = 4;

export function parseSerial(text: string): Uint8Array {
  const digits = toHalfWidth(text).replace(/0x|[\s:-]/gi, '');
  if (/^[0-9a-f]{8}$/i.test(digits)) return parseHex(digits);
  const hint = /^\d{1,7}$/.test(digits) ? '; if a spreadsheet dropped leading zeros, format the column as text' : '';
  throw new InputError(`serial: "${text}" must be 8 hex digits${hint}`);
}

/** A record with its tag and length bytes in place and every field empty. */
export function emptyRecord(file: ElementaryFile, record: number): Uint8Array {
  const { lengthBytes, tag, nested = [] } = file.records[record - 1];
  const bytes = new Uint8Array(lengthBytes);
  if (tag !== undefined) bytes.set([tag, lengthBytes - 2]);
  for (const item of nested) bytes.set([item.tag, item.lengthBytes], item.offsetBytes);
  for (const field of fieldsOfRecord(file, record)) {
    bytes.fill(field.emptyByte, field.offsetBytes, field.offsetBytes + field.lengthBytes);
  }
  return bytes;
}

function recordOffset(file: ElementaryFile, record: number): number {
  return file.records.slice(0, Math.max(record - 1, 0)).reduce((sum, { lengthBytes }) => sum + lengthBytes, 0);
}

function emptyFile(file: ElementaryFile): FileContents {
  const bytes = new Uint8Array(file.sizeBytes);
  let offsetBytes = 0;
  for (const [index, { lengthBytes }] of file.records.entries()) {
    bytes.set(emptyRecord(file, index + 1), offsetBytes);
    offsetBytes += lengthBytes;
  }
  return { bytes, records: file.issuedRecords };
}

/** A view of the field's bytes, whose record the card then starts with. */
function claim(files: Map<string, FileContents>, { file, field, record }: FieldPlace): Uint8Array {
  const contents = files.get(file.path) as FileContents;
  contents.records = Math.max(contents.records, record);
  const start = recordOffset(file, record) + field.offsetBytes;
  return contents.bytes.subarray(start, start + field.lengthBytes);
}

/** Where a holder's value goes. The account's log is the card's own to write. */
export function findHolderField(profile: Pick<Profile, 'name' | 'directories'>, name: string): FieldPlace {
  const place = findField(profile, name);
  if (place.directory.accountLog !== place.file.name) return place;
  throw new InputError(`${place.fullName} is in the account's log, which only the card writes`);
}

function fill(profile: Profile, files: Map<string, FileContents>, values: Holder): void {
  const given = new Map<string, string>();
  for (const [name, value] of Object.entries(values)) {
    if (name === 'serial') continue;
    if (typeof value !== 'string') throw new InputError(`${name}: the value must be a string`);
    const place = findHolderField(profile, name);
    const earlier = given.get(place.fullName);
    if (earlier !== undefined) throw new InputError(`"${earlier}" and "${name}" both name ${place.fullName}`);
    given.set(place.fullName, name);
    claim(files, place).set(encodeField(place.field, value));
  }
}

/** The first diversification factor, from the bytes of the field that `profile.regionFactor` names. */
export function regionFactorOf(profile: Profile, fieldBytes: Uint8Array): Uint8Array {
  const { field: name, digits, suffix } = profile.regionFactor;
  const { field } = findField(profile, name);
  const leading = toHex(fieldBytes).slice(0, digits);
  if (!/^\d+$/.test(leading)) {
    throw new InputError(`${fieldTitle(field)}: must start with ${digits} digits, which the keys depend on`);
  }
  return Uint8Array.of(...Buffer.from(leading, 'latin1'), ...fromHex(suffix));
}

/** What a new card holds: empty files, then the profile's defaults, then the holder (by default the invented one). */
export function issueFiles(profile: Profile, holder: Holder = profile.sample): IssuedFiles {
  const all = profile.directories.flatMap((directory) => directory.files);
  const files = new Map(all.map((file) => [file.path, emptyFile(file)]));
  fill(profile, files, profile.defaults);
  fill(profile, files, holder);
  const historicalBytes = fromHex(profile.historicalBytes);
  const serial = historicalBytes.subarray(-SERIAL_BYTES);
  if (holder.serial !== undefined) serial.set(parseSerial(String(holder.serial)));
  if (profile.serialCopy) {
    const { field, offsetBytes } = profile.serialCopy;
    claim(files, findField(profile, field)).set(serial, offsetBytes);
  }
  const regionFactor = regionFactorOf(profile, claim(files, findField(profile, profile.regionFactor.field)));
  return { historicalBytes, regionFactor, files };
}
