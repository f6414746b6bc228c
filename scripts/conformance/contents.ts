// Reading whole files, changing them in known ways, and putting them back.
import { emptyRecord } from '../issuer/file-contents.ts';
import { findField } from '../issuer/lookup.ts';
import type { Access, ElementaryFile } from '../issuer/profile.ts';
import * as apdus from '../terminal/apdus.ts';
import { join, sameBytes } from '../terminal/octets.ts';
import { directoryOf } from '../terminal/places.ts';
import { Status } from '../terminal/status.ts';
import type { Form, Protection, Session } from './session.ts';
import { Skip } from './suite.ts';

/** A file's records in order. A binary file counts as one record. */
export type Contents = readonly Uint8Array[];

/** One writing command, before secure messaging, and what it does. */
export interface Change {
  readonly file: ElementaryFile;
  readonly access: Access;
  readonly command: Uint8Array;
  readonly before: Contents;
  readonly after: Contents;
}

/** Leaves room for padding and a MAC. */
export const CHUNK_BYTES = 224;
const IN_USE = 0x00;
const FREE = 0xff;

async function readBinaryFile(session: Session, file: ElementaryFile): Promise<Uint8Array> {
  const bytes = new Uint8Array(file.sizeBytes);
  for (let offset = 0; offset < bytes.length; offset += CHUNK_BYTES) {
    const length = Math.min(CHUNK_BYTES, bytes.length - offset);
    bytes.set(await session.expectData(`read ${file.path}`, apdus.readBinary(offset, length), length), offset);
  }
  return bytes;
}

export async function readContents(session: Session, file: ElementaryFile): Promise<Contents> {
  if (file.read.kind === 'never') throw new Skip(`${file.path} can never be read, so no write to it can be checked`);
  await session.open(file, file.read);
  if (file.structure === 'binary') return [await readBinaryFile(session, file)];
  const records: Uint8Array[] = [];
  for (const [index, { lengthBytes, tag }] of file.records.entries()) {
    const check = `read record ${index + 1} of ${file.path}`;
    const response = await session.send(apdus.readRecord(index + 1, lengthBytes));
    if (index >= file.issuedRecords && response.status === Status.recordNotFound) break;
    const record = session.judge(check, response, Status.ok);
    if (record.length !== lengthBytes) throw session.failure(check, `${lengthBytes} bytes`, `${record.length} bytes`);
    if (tag !== undefined) session.same(`${check}: tag and length`, join(tag, lengthBytes - 2), record.subarray(0, 2));
    records.push(record);
  }
  return records;
}

export function sameContents(left: Contents, right: Contents): boolean {
  return left.length === right.length && left.every((record, index) => sameBytes(record, right[index]));
}

/** `when` completes the check's name, as in `after the update`. */
export async function expectContents(
  session: Session,
  file: ElementaryFile,
  expected: Contents,
  when: string,
): Promise<void> {
  const found = await readContents(session, file);
  if (found.length !== expected.length) {
    throw session.failure(`${file.path} ${when}`, `${expected.length} records`, `${found.length} records`);
  }
  for (const [index, record] of expected.entries()) {
    const place = file.structure === 'binary' ? file.path : `record ${index + 1} of ${file.path}`;
    session.same(`${place} ${when}`, record, found[index]);
  }
}

/** A command that reads the start of the file. */
export function firstRead(file: ElementaryFile): Uint8Array {
  return file.structure === 'binary' ? apdus.readBinary(0, 1) : apdus.readRecord(1, file.records[0].lengthBytes);
}

/** The bytes to send, in the file's own form unless another is given. */
export function protectWrite(
  session: Session,
  { file, command }: Pick<Change, 'file' | 'command'>,
  protection: Protection = {},
): Promise<Uint8Array> {
  return session.protect(directoryOf(session.profile, file), command, { form: file.writeForm, ...protection });
}

/** The file's own form if that has a MAC, and else clear data with a MAC. */
export function macForm(file: ElementaryFile): Form {
  return file.writeForm === 'plain' ? 'mac' : file.writeForm;
}

export async function applyChange(session: Session, change: Change, form = change.file.writeForm): Promise<Contents> {
  await session.open(change.file, change.access);
  await session.expect(`write ${change.file.path}`, await protectWrite(session, change, { form }));
  return change.after;
}

export function binaryChange(file: ElementaryFile, before: Contents, offset: number, data: Uint8Array): Change {
  const after = Uint8Array.from(before[0]);
  after.set(data, offset);
  return { file, access: file.write, command: apdus.updateBinary(offset, data), before, after: [after] };
}

function recordChange(file: ElementaryFile, before: Contents, record: number, data: Uint8Array): Change {
  const after = before.with(record - 1, data);
  return { file, access: file.write, command: apdus.updateRecord(record, data), before, after };
}

export function appendChange(file: ElementaryFile, before: Contents, data: Uint8Array): Change {
  const after = [data, ...before].slice(0, file.records.length);
  return { file, access: file.write, command: apdus.appendRecord(data), before, after };
}

/** WRITE RECORD or ERASE RECORD. */
export function markChange(file: ElementaryFile, before: Contents, record: number, inUse: boolean): Change {
  const after = before.with(record - 1, join(inUse ? IN_USE : FREE));
  const command = inUse ? apdus.writeRecord(record) : apdus.eraseRecord(record);
  return { file, access: inUse ? file.write : file.erase, command, before, after };
}

/** Every byte differs, by an amount that depends on its place. */
export function scrambled(session: Session, bytes: Uint8Array): Uint8Array {
  return session.randomBytes(bytes.length).map((noise, index) => bytes[index] ^ (noise || 1));
}

/** Other values in the same layout. The field that the keys depend on stays, in case the run is cut short. */
export function altered(session: Session, file: ElementaryFile, record: number, bytes: Uint8Array): Uint8Array {
  const factor = findField(session.profile, session.profile.regionFactor.field).field;
  const changed = Uint8Array.from(bytes);
  for (const field of file.fields) {
    if (field === factor || (field.record !== 0 && field.record !== record)) continue;
    const { offsetBytes, lengthBytes } = field;
    changed.set(scrambled(session, bytes.subarray(offsetBytes, offsetBytes + lengthBytes)), offsetBytes);
  }
  return changed;
}

export function newRecord(session: Session, file: ElementaryFile, record = 1): Uint8Array {
  return altered(session, file, record, emptyRecord(file, record));
}

/** A typical change of the file: a write across pages, its longest record, a new record, or the first mark flipped. */
export function typicalChange(session: Session, file: ElementaryFile, before: Contents): Change {
  if (file.structure === 'index') return markChange(file, before, 1, before[0][0] !== IN_USE);
  if (file.structure === 'cyclic') return appendChange(file, before, newRecord(session, file));
  if (before.length === 0) throw new Skip(`${file.path} holds no record`);
  if (file.structure === 'binary') {
    const offset = Math.min(100, file.sizeBytes >> 2);
    return binaryChange(file, before, offset, scrambled(session, before[0].subarray(offset, offset + 200)));
  }
  const longest = before.reduce((best, record, index) => (record.length > before[best].length ? index : best), 0);
  return recordChange(file, before, longest + 1, altered(session, file, longest + 1, before[longest]));
}

/** The changes that turn one contents into another. A cyclic file must be full in `goal`. */
function changesTo(file: ElementaryFile, now: Contents, goal: Contents): Change[] {
  if (sameContents(now, goal)) return [];
  if (file.structure === 'cyclic') return goal.toReversed().map((record) => appendChange(file, now, record));
  if (file.structure === 'binary') {
    const offsets = Array.from({ length: Math.ceil(file.sizeBytes / CHUNK_BYTES) }, (_, chunk) => chunk * CHUNK_BYTES);
    const chunk = (contents: Contents, offset: number): Uint8Array =>
      contents[0].subarray(offset, offset + CHUNK_BYTES);
    return offsets
      .filter((offset) => !sameBytes(chunk(now, offset), chunk(goal, offset)))
      .map((offset) => binaryChange(file, now, offset, chunk(goal, offset)));
  }
  return goal.flatMap((data, index) => {
    if (now[index] && sameBytes(data, now[index])) return [];
    if (file.structure === 'index') return markChange(file, goal, index + 1, data[0] === IN_USE);
    return recordChange(file, goal, index + 1, data);
  });
}

export async function writeContents(
  session: Session,
  file: ElementaryFile,
  now: Contents,
  goal: Contents,
): Promise<Contents> {
  const changes = changesTo(file, now, goal);
  if (changes.length > 0) await session.open(file, ...changes.map(({ access }) => access));
  for (const change of changes) await session.expect(`write ${file.path}`, await protectWrite(session, change));
  return goal;
}

/** Reads a file, and has it put back after the step. No command takes a record out of a cyclic file that has room. */
export async function keepContents(session: Session, file: ElementaryFile): Promise<Contents> {
  const kept = await readContents(session, file);
  if (file.structure === 'cyclic' && kept.length < file.records.length) return kept;
  session.putBacks.push({
    what: `the contents of ${file.path}`,
    bytes: join(...kept),
    async run(): Promise<void> {
      const now = await readContents(session, file);
      if (sameContents(now, kept)) return;
      await writeContents(session, file, now, kept);
      await expectContents(session, file, kept, 'after it was put back');
    },
  });
  return kept;
}

/** Gives every field of a file new values, so that a read from the wrong place shows. */
export async function fillFile(session: Session, file: ElementaryFile): Promise<Contents> {
  const before = await keepContents(session, file);
  const fill = (record: Uint8Array, index: number): Uint8Array => {
    if (file.structure === 'index') return join(index % 2 === 0 ? IN_USE : FREE);
    return file.structure === 'binary' ? scrambled(session, record) : altered(session, file, index + 1, record);
  };
  const goal = file.structure === 'cyclic' ? file.records.map(() => newRecord(session, file)) : before.map(fill);
  return writeContents(session, file, before, goal);
}

export async function planChange(session: Session, file: ElementaryFile): Promise<Change> {
  return typicalChange(session, file, await keepContents(session, file));
}
