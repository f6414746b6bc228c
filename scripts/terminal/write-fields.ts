import { InputError } from '../../hal/node/errors.ts';
import { encodeField, SIZE_PREFIX_BYTES } from '../issuer/fields.ts';
import { emptyRecord } from '../issuer/file-contents.ts';
import { type FieldPlace, fieldsOfRecord, findField } from '../issuer/lookup.ts';
import type { ElementaryFile, Field, Profile } from '../issuer/profile.ts';
import { emptyBinary, isBlank, takesZerosForValues } from './blank-file.ts';
import { fromBigEndian } from './octets.ts';
import type { Terminal } from './terminal.ts';

interface Change {
  readonly field: Field;
  readonly fullName: string;
  readonly bytes: Uint8Array;
}

/** The changes to one record, or to a binary file. */
export interface PlannedWrite {
  readonly file: ElementaryFile;
  readonly record: number;
  readonly changes: Change[];
}

function checkWritable(profile: Profile, name: string, { file, fullName }: FieldPlace): void {
  if (fullName === findField(profile, profile.regionFactor.field).fullName) {
    throw new InputError(`${fullName} cannot change: the card's keys are diversified by it; issue a new card`);
  }
  if (file.write.kind === 'never') throw new InputError(`${fullName} cannot change: ${file.path} is never writable`);
  if (file.structure === 'cyclic' && /[@＠]/.test(name)) {
    throw new InputError(`"${name}": ${file.path} is cyclic, so a write adds a record; leave out the @`);
  }
}

/** Finds and encodes every value without touching a card. The writes come in the order of the profile's files. */
export function planWrite(profile: Profile, values: Iterable<readonly [name: string, value: string]>): PlannedWrite[] {
  const writes = new Map<string, PlannedWrite>();
  for (const [name, value] of values) {
    const place = findField(profile, name);
    const { file, field, record, fullName } = place;
    checkWritable(profile, name, place);
    if (typeof value !== 'string') throw new InputError(`${name}: the value must be a string`);
    const write = writes.get(`${file.path}@${record}`) ?? { file, record, changes: [] };
    if (write.changes.some((change) => change.field === field)) throw new InputError(`${fullName} is given twice`);
    write.changes.push({ field, fullName, bytes: encodeField(field, value) });
    writes.set(`${file.path}@${record}`, write);
  }
  const files = profile.directories.flatMap((directory) => directory.files);
  return [...writes.values()].sort((a, b) => files.indexOf(a.file) - files.indexOf(b.file) || a.record - b.record);
}

export function applyChanges(target: Uint8Array, { changes }: PlannedWrite): Uint8Array {
  for (const { field, bytes } of changes) target.set(bytes, field.offsetBytes);
  return target;
}

/** The length goes to zero first and to its value last, so that a torn write leaves no photo, not half of one. */
async function writeSized(terminal: Terminal, path: string, { field, bytes }: Change): Promise<void> {
  const size = bytes.subarray(0, SIZE_PREFIX_BYTES);
  const cleared = Uint8Array.from(bytes).fill(0, 0, SIZE_PREFIX_BYTES);
  await terminal.updateBinary(path, field.offsetBytes, cleared);
  if (fromBigEndian(size) > 0) await terminal.updateBinary(path, field.offsetBytes, size);
}

async function writeBinaryFields(terminal: Terminal, { file, changes }: PlannedWrite): Promise<void> {
  if (takesZerosForValues(file) && file.read.kind !== 'never' && isBlank(await terminal.readBinary(file.path))) {
    await terminal.updateBinary(file.path, 0, emptyBinary(file));
  }
  for (const change of changes) {
    if (change.field.type === 'sized') await writeSized(terminal, file.path, change);
    else await terminal.updateBinary(file.path, change.field.offsetBytes, change.bytes);
  }
}

/** A linear file grows in order only, so the records that are missing before this one are added empty. */
async function writeLinearRecord(terminal: Terminal, write: PlannedWrite): Promise<void> {
  const { file, record, changes } = write;
  for (let earlier = file.issuedRecords + 1; earlier < record; earlier++) {
    if (await terminal.readRecord(file.path, earlier)) continue;
    await terminal.updateRecord(file.path, earlier, emptyRecord(file, earlier));
  }
  const whole = changes.length === fieldsOfRecord(file, record).length;
  const kept = whole ? undefined : await terminal.readRecord(file.path, record);
  const bytes = applyChanges(kept ? Uint8Array.from(kept) : emptyRecord(file, record), write);
  await terminal.updateRecord(file.path, record, bytes);
}

function writeOne(terminal: Terminal, write: PlannedWrite): Promise<void> {
  const { file } = write;
  if (file.structure === 'binary') return writeBinaryFields(terminal, write);
  if (file.structure !== 'cyclic') return writeLinearRecord(terminal, write);
  return terminal.appendRecord(file.path, applyChanges(emptyRecord(file, 1), write));
}

/** The card commits each record by itself, so an error names what was written before it. */
export async function writePlanned(terminal: Terminal, writes: readonly PlannedWrite[]): Promise<void> {
  const needsPin = writes.find(({ file }) => file.write.kind === 'pin' || file.write.kind === 'pin-and-key');
  if (needsPin) await terminal.verifyPin(`writing ${needsPin.file.path}`);
  const written: string[] = [];
  for (const write of writes) {
    try {
      await writeOne(terminal, write);
    } catch (error) {
      if (error instanceof Error && written.length > 0) error.message += `; already written: ${written.join(', ')}`;
      throw error;
    }
    written.push(...write.changes.map(({ fullName }) => fullName));
  }
}
