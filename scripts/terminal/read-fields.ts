import { decodeField } from '../issuer/fields.ts';
import type { FieldPlace } from '../issuer/lookup.ts';
import { fieldsOfRecord } from '../issuer/lookup.ts';
import type { ElementaryFile, Field } from '../issuer/profile.ts';
import { isBlank } from './blank-file.ts';
import type { Navigator } from './navigator.ts';
import { readBinary, readFieldBytes } from './read-bytes.ts';
import type { Terminal } from './terminal.ts';

/** Text by field name. Bytes are hex. */
export type FieldValues = Readonly<Record<string, string>>;

export interface Reading {
  /** The field's name, with `@N` from the second record that shares its layout. */
  readonly name: string;
  /** A record of an index is no field. It is named after its data file, and is `free` or `in use`. */
  readonly field?: Field;
  readonly value: string;
}

export const INDEX_FREE = 0xff;

function decode(field: Field, bytes: Uint8Array, record: number): Reading {
  const name = field.record === 0 && record > 1 ? `${field.name}@${record}` : field.name;
  const value = decodeField(field, bytes.subarray(field.offsetBytes, field.offsetBytes + field.lengthBytes));
  return { name, field, value };
}

export async function readField(navigator: Navigator, place: FieldPlace): Promise<string> {
  const { file, field } = place;
  const bytes = await readFieldBytes(navigator, place);
  if (!bytes) return '';
  const value = decodeField(field, bytes);
  const mayBeBlank = file.structure === 'binary' && value !== '' && isBlank(bytes);
  return mayBeBlank && isBlank(await readBinary(navigator, file, 0, file.sizeBytes)) ? '' : value;
}

/** Every field that a file holds now, in the card's order. */
export async function readFile(terminal: Terminal, file: ElementaryFile): Promise<Reading[]> {
  if (file.structure !== 'binary') {
    const records = await terminal.readRecords(file.path);
    const names = file.visits?.files;
    if (file.structure === 'index') {
      return records.map(([state], index) => ({
        name: names?.[index] ?? String(index + 1),
        value: state === INDEX_FREE ? 'free' : 'in use',
      }));
    }
    return records.flatMap((bytes, index) =>
      fieldsOfRecord(file, index + 1).map((field) => decode(field, bytes, index + 1)),
    );
  }
  const bytes = await terminal.readBinary(file.path);
  const blank = isBlank(bytes);
  return file.fields.map((field) => (blank ? { name: field.name, field, value: '' } : decode(field, bytes, 0)));
}

export async function readFields(terminal: Terminal, file: ElementaryFile): Promise<FieldValues> {
  return Object.fromEntries((await readFile(terminal, file)).map(({ name, value }) => [name, value]));
}
