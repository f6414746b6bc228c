// The commands that change files, and what each must do to the model.
import { fromHex, toHex } from '../../hal/node/hex.ts';
import { findField } from '../issuer/lookup.ts';
import type { Directory, ElementaryFile, Profile } from '../issuer/profile.ts';
import * as apdus from '../terminal/apdus.ts';
import { directoryOf } from '../terminal/places.ts';
import { Status } from '../terminal/status.ts';
import { Block, CHUNK_BYTES, type Changes, Fact, NO_RECORD, WRONG_MAC_LIMIT } from './facts.ts';
import { type Dialogue, type Session, type Trial, Unavailable } from './session.ts';

const MOST_DATA_BYTES = { plain: 255, mac: 251, 'cipher-mac': 239 };
const INDEX_IN_USE = '00';
const INDEX_FREE = 'FF';

/** Files that can be written and read back, but for the one that the keys depend on and the account's log. */
export function writableFiles(profile: Profile): ElementaryFile[] {
  const factorFile = findField(profile, profile.regionFactor.field).file;
  return profile.directories
    .flatMap(({ files, accountLog }) => files.filter(({ name }) => name !== accountLog))
    .filter(({ path, read, write }) => path !== factorFile.path && read.kind !== 'never' && write.kind !== 'never');
}

function countsWrongMacs(profile: Profile, directory: Directory): boolean {
  const signs = directory.keys.some(({ role }) => role === 'messaging');
  return profile.commandSet === 'health' && directory.application && signs;
}

function* written(session: Session, file: ElementaryFile, clear: Uint8Array, changes: Changes): Dialogue<Trial> {
  if (file.writeForm === 'plain') return { command: clear, status: Status.ok, changes };
  const directory = directoryOf(session.profile, file);
  const command = yield* session.sign(clear, directory, file.writeForm);
  const cleared = countsWrongMacs(session.profile, directory) && { [Fact.wrongMacs(directory)]: '0' };
  return { command, status: Status.ok, changes: { ...changes, ...cleared } };
}

/** As much as one command carries, unless a length is given. */
export function* updatingBinary(
  session: Session,
  file: ElementaryFile,
  offsetBytes: number,
  lengthBytes: number = MOST_DATA_BYTES[file.writeForm],
): Dialogue<Trial> {
  const data = session.random.bytes(Math.min(lengthBytes, file.sizeBytes - offsetBytes));
  const changes: Record<string, string> = {};
  for (let start = offsetBytes - (offsetBytes % CHUNK_BYTES); start < offsetBytes + data.length; start += CHUNK_BYTES) {
    const chunk = fromHex(session.fact(Fact.chunk(file, start)));
    const part = data.subarray(Math.max(start - offsetBytes, 0), start + CHUNK_BYTES - offsetBytes);
    chunk.set(part, Math.max(offsetBytes - start, 0));
    changes[Fact.chunk(file, start)] = toHex(chunk);
  }
  yield* session.openFile(file, file.write);
  return yield* written(session, file, apdus.updateBinary(offsetBytes, data), changes);
}

function randomRecord(session: Session, file: ElementaryFile, record: number): Uint8Array {
  const { lengthBytes, tag, nested = [] } = file.records[record - 1];
  const bytes = session.random.bytes(lengthBytes);
  if (tag !== undefined) bytes.set([tag, lengthBytes - 2]);
  for (const item of nested) bytes.set([item.tag, item.lengthBytes], item.offsetBytes);
  return bytes;
}

export function heldRecords(session: Session, file: ElementaryFile): number {
  return file.records.filter((_, index) => session.fact(Fact.record(file, index + 1)) !== NO_RECORD).length;
}

/** The social command set also takes the number after the last, and then appends. */
export function* updatingRecord(session: Session, file: ElementaryFile, record: number): Dialogue<Trial> {
  if (record > heldRecords(session, file) + (session.profile.commandSet === 'social' ? 1 : 0)) {
    throw new Unavailable(`${file.path} has no record ${record}`);
  }
  const data = randomRecord(session, file, record);
  yield* session.openFile(file, file.write);
  return yield* written(session, file, apdus.updateRecord(record, data), { [Fact.record(file, record)]: toHex(data) });
}

/** The newest record of a cyclic file is number 1, and the oldest drops out. */
export function pushedRecord(session: Session, file: ElementaryFile, data: Uint8Array): Changes {
  const value = (record: number): string => (record === 0 ? toHex(data) : session.fact(Fact.record(file, record)));
  return Object.fromEntries(file.records.map((_, index) => [Fact.record(file, index + 1), value(index)]));
}

export function* appendingRecord(session: Session, file: ElementaryFile): Dialogue<Trial> {
  const data = randomRecord(session, file, 1);
  const changes = pushedRecord(session, file, data);
  yield* session.openFile(file, file.write);
  return yield* written(session, file, apdus.appendRecord(data), changes);
}

export function isIndexInUse(session: Session, file: ElementaryFile, record: number): boolean {
  return session.fact(Fact.record(file, record)) === INDEX_IN_USE;
}

/** WRITE RECORD on a free record of an index, and ERASE RECORD on one in use. */
export function* togglingIndex(session: Session, file: ElementaryFile, record: number): Dialogue<Trial> {
  const erases = isIndexInUse(session, file, record);
  yield* session.openFile(file, erases ? file.erase : file.write);
  const command = erases ? apdus.eraseRecord(record) : apdus.writeRecord(record);
  return yield* written(session, file, command, { [Fact.record(file, record)]: erases ? INDEX_FREE : INDEX_IN_USE });
}

/** Whatever command changes this file, at a record or at the start of a chunk. Parts count from 0. */
export function rewriting(session: Session, file: ElementaryFile, part: number): Dialogue<Trial> {
  if (file.structure === 'binary') return updatingBinary(session, file, part * CHUNK_BYTES);
  if (file.structure === 'cyclic') return appendingRecord(session, file);
  return (file.structure === 'index' ? togglingIndex : updatingRecord)(session, file, part + 1);
}

export function partsOf(file: ElementaryFile): number {
  return file.structure === 'binary' ? Math.ceil(file.sizeBytes / CHUNK_BYTES) : file.records.length;
}

/** A command that would change the file, but for its MAC. */
export function* forgery(session: Session, file: ElementaryFile): Dialogue<Uint8Array> {
  yield* session.openFile(file, file.write);
  const directory = directoryOf(session.profile, file);
  const clear = {
    binary: () => apdus.updateBinary(0, session.random.bytes(1)),
    index: () => apdus.writeRecord(1),
    cyclic: () => apdus.appendRecord(randomRecord(session, file, 1)),
    tagged: () => apdus.updateRecord(1, randomRecord(session, file, 1)),
    fixed: () => apdus.updateRecord(1, randomRecord(session, file, 1)),
  }[file.structure]();
  const command = yield* session.sign(clear, directory, file.writeForm === 'plain' ? 'mac' : file.writeForm);
  command[command.length - 1] ^= 1;
  return command;
}

export function* wrongMac(session: Session, file: ElementaryFile): Dialogue<Trial> {
  const command = yield* forgery(session, file);
  const directory = directoryOf(session.profile, file);
  const count = session.count(Fact.wrongMacs(directory)) + 1;
  const blocks = count === WRONG_MAC_LIMIT && { [Fact.directory(directory)]: Block.forNow };
  const changes = { [Fact.wrongMacs(directory)]: String(count), ...blocks };
  return { command, status: Status.secureMessagingWrong, changes };
}

/** The file on which wrong MACs are tried in an application that can be unblocked afterwards. */
export function forgeableFile(profile: Profile, directory: Directory): ElementaryFile | undefined {
  const unblocks = directory.keys.some(({ role }) => role === 'block-application');
  if (!countsWrongMacs(profile, directory) || !unblocks) return undefined;
  return directory.files.find(({ write }) => write.kind !== 'never');
}
