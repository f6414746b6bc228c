// READ BINARY and READ RECORD, where both command sets agree.
import type { ElementaryFile } from '../../issuer/profile.ts';
import * as apdus from '../../terminal/apdus.ts';
import { directoryOf } from '../../terminal/places.ts';
import { Status } from '../../terminal/status.ts';
import { expectContents, fillFile, firstRead, readContents } from '../contents.ts';
import type { Session } from '../session.ts';
import { atLeastOne, Skip, type Step } from '../suite.ts';
import { filesOf, guardedFile, type Structure, writable } from './places.ts';
import { plain, type Specimen } from './sweep.ts';

export const RECORD_STRUCTURES: readonly Structure[] = ['tagged', 'fixed', 'index', 'cyclic'];
export const LONGEST_ANSWER_BYTES = 256;
const HIGHEST_OFFSET = 0x7fff;

export function readSpecimen(structure: Structure): Specimen {
  return async (session) => {
    const file = guardedFile(session, structure);
    await session.open(file, file.read);
    return plain(firstRead(file));
  };
}

export function readWithoutRights(...structures: Structure[]): Step['run'] {
  return async (session) => {
    const hasPin = await session.hasPin();
    const open = ['free', ...(hasPin ? [] : ['pin', 'pin-or-key'])];
    const files = filesOf(session, ...structures).filter(({ read }) => !open.includes(read.kind));
    await session.reset();
    for (const file of atLeastOne(files, 'such file with a read right')) {
      await session.open(file);
      await session.expect(`read ${file.path} with no right`, firstRead(file), Status.securityNotSatisfied);
    }
    return `${files.length} files`;
  };
}

/** Also after an EF was current in another DF. */
export function readWithoutFile(structure: Structure): Step['run'] {
  return async (session) => {
    const file = guardedFile(session, structure);
    const directory = directoryOf(session.profile, file);
    const other = filesOf(session, 'tagged', 'binary').find((candidate) => !directory.files.includes(candidate));
    if (other) await session.open(other);
    await session.enter(directory);
    await session.grantAll(directory);
    await session.expect('read with no current EF', firstRead(file), Status.noCurrentFile);
  };
}

/** Sends the command to the first file of each structure. */
export function readWrongStructure(command: Uint8Array, ...structures: Structure[]): Step['run'] {
  return async (session) => {
    const files = structures.flatMap((structure) => filesOf(session, structure).slice(0, 1));
    for (const file of atLeastOne(files, 'file of another structure')) {
      await session.open(file, file.read);
      await session.expect(`send it to the ${file.structure} file ${file.path}`, command, Status.wrongFileStructure);
    }
  };
}

export function offsetsOutside({ sizeBytes }: ElementaryFile): number[] {
  return [sizeBytes, sizeBytes + 1, sizeBytes + 0x100, HIGHEST_OFFSET].filter((offset) => offset <= HIGHEST_OFFSET);
}

export async function readOutsideFile(session: Session): Promise<void> {
  const file = guardedFile(session, 'binary');
  await session.open(file, file.read);
  for (const offset of offsetsOutside(file)) {
    for (const le of [1, 0]) {
      await session.expect(`read ${file.path} at offset ${offset}`, apdus.readBinary(offset, le), Status.wrongOffset);
    }
  }
}

/** The file's bytes, made distinct where the profile lets them be written. The file is left open for reading. */
export async function distinctBytes(session: Session, file: ElementaryFile): Promise<Uint8Array> {
  const [bytes] = await (writable(file) ? fillFile(session, file) : readContents(session, file));
  return bytes;
}

/** On T=0 a card cannot send fewer bytes than were asked for, so it may name the length with 6Cxx first. */
export async function readWithLeZero(
  session: Session,
  file: ElementaryFile,
  bytes: Uint8Array,
  offset: number,
): Promise<void> {
  const check = `read ${file.path} from offset ${offset} with Le 00`;
  const expected = bytes.subarray(offset, offset + LONGEST_ANSWER_BYTES);
  let response = await session.send(apdus.readBinary(offset));
  if (session.profile.protocol === 't0' && response.status === Status.wrongLe + expected.length) {
    response = await session.send(apdus.readBinary(offset, expected.length));
  }
  session.same(check, expected, session.judge(check, response, Status.ok));
}

export async function readAroundTheEnd(session: Session): Promise<void> {
  const file = guardedFile(session, 'binary');
  if (file.sizeBytes <= LONGEST_ANSWER_BYTES) throw new Skip(`${file.path} is too short for a full answer`);
  const bytes = await distinctBytes(session, file);
  for (const left of [file.sizeBytes, 257, 256, 255, 1])
    await readWithLeZero(session, file, bytes, file.sizeBytes - left);
}

export async function readPastTheEnd(session: Session): Promise<void> {
  const file = guardedFile(session, 'binary');
  await session.open(file, file.read);
  for (const left of [1, 10, 254].filter((length) => length <= file.sizeBytes)) {
    for (const le of [left + 1, 0xff]) {
      const check = `ask for ${le} bytes of ${file.path} with ${left} left`;
      await session.expect(check, apdus.readBinary(file.sizeBytes - left, le), Status.wrongLe + left);
    }
  }
}

/** A new card's cyclic files are empty, so they are filled first. */
export async function readEveryRecord(session: Session): Promise<string> {
  const files = atLeastOne(filesOf(session, ...RECORD_STRUCTURES), 'record file');
  for (const file of files) {
    if (file.structure === 'cyclic' && writable(file)) {
      await expectContents(session, file, await fillFile(session, file), 'after it was filled');
    } else await readContents(session, file);
  }
  return `${files.length} files`;
}
