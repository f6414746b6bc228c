// SELECT and the FCI, where both command sets agree.
import { fromHex, hexNumber, toHex } from '../../../hal/node/hex.ts';
import type { Directory } from '../../issuer/profile.ts';
import * as apdus from '../../terminal/apdus.ts';
import { join } from '../../terminal/octets.ts';
import { directoryOf, parentOf } from '../../terminal/places.ts';
import { Status } from '../../terminal/status.ts';
import { REFUSED } from '../probe.ts';
import { type Session, withLe } from '../session.ts';
import { atLeastOne, required } from '../suite.ts';
import { allBut, range, type Variation, vary } from '../variation.ts';
import { guardedFile } from './places.ts';
import type { Build } from './sweep.ts';

const enum Tag {
  fci = 0x6f,
  name = 0x84,
  proprietary = 0xa5,
}

const BY_NAME = 0x04;
const SHORTEST_NAME_BYTES = 5;
const LONGEST_NAME_BYTES = 16;
const MOST_MATCHES = 64;

/** The values of a run of BER-TLV items, by tag. There is no result unless the items fill the bytes exactly. */
export function parseItems(bytes: Uint8Array): Map<number, Uint8Array> | undefined {
  const items = new Map<number, Uint8Array>();
  for (let at = 0; at < bytes.length; ) {
    let tag = bytes[at++];
    for (let more = (tag & 0x1f) === 0x1f; more; more = bytes[at++] >= 0x80) tag = tag * 256 + bytes[at];
    let length = bytes[at++];
    if (length === 0x81) length = bytes[at++];
    else if (length >= 0x80) return undefined;
    if (!(at + length <= bytes.length)) return undefined;
    items.set(tag, bytes.subarray(at, at + length));
    at += length;
  }
  return items;
}

function fciItems(session: Session, check: string, fci: Uint8Array): Map<number, Uint8Array> {
  const outer = parseItems(fci);
  const template = outer?.size === 1 ? outer.get(Tag.fci) : undefined;
  const items = template && parseItems(template);
  if (items?.has(Tag.name)) return items;
  throw session.failure(check, 'a well-formed 6F template with the DF name in 84', toHex(fci) || 'no data');
}

/** An application's FCI needs its name, and any other DF's also an A5 template. Makers may add items. */
export function expectFci(session: Session, directory: Directory, fci: Uint8Array): void {
  const check = `the FCI of ${directory.name}`;
  const items = fciItems(session, check, fci);
  session.same(`the name in ${check}`, fromHex(directory.dfName), items.get(Tag.name) as Uint8Array);
  const proprietary = items.get(Tag.proprietary);
  if (directory.application || (proprietary && parseItems(proprietary))) return;
  throw session.failure(check, 'a well-formed A5 template', toHex(fci));
}

export function byName(directory: Directory): Uint8Array {
  return withLe(apdus.selectName(fromHex(directory.dfName)));
}

export function byFid({ fid }: { readonly fid: number }): Uint8Array {
  return withLe(apdus.selectFid(fid));
}

export function childDirectories(session: Session): readonly Directory[] {
  return atLeastOne(session.profile.directories.slice(1), 'DF');
}

/** From the DF's parent. Resolves to the FCI. */
export async function selectChild(
  session: Session,
  directory: Directory,
  command: Uint8Array,
  expected: number = Status.ok,
): Promise<Uint8Array> {
  await session.enter(parentOf(session.profile, directory) as Directory);
  return session.expect(`select ${directory.name}`, command, expected);
}

/** `selectsEf` lists the values of P1 under which the command set finds an EF. */
export async function selectEveryFile(session: Session, selectsEf: readonly number[]): Promise<string> {
  const { directories } = session.profile;
  for (const directory of directories) {
    await session.enter(directory);
    for (const { fid, path } of directory.files) {
      for (const p1 of selectsEf) await session.expect(`select ${path}`, vary(byFid({ fid }), { p1 }));
    }
  }
  return `${directories.length} DFs and ${directories.flatMap(({ files }) => files).length} EFs`;
}

export async function selectMfWithoutData(session: Session): Promise<void> {
  const { directories } = session.profile;
  const fci = await session.expect('select 3F00', byFid({ fid: 0x3f00 }));
  const elsewhere = (fid: number): boolean => !directories[0].files.some((file) => file.fid === fid);
  const file = directories.flatMap(({ files }) => files).findLast(({ fid }) => elsewhere(fid));
  await session.enter(directoryOf(session.profile, required(file, 'EF outside the MF')));
  await session.expectData(
    'select with no data: the FCI of the MF',
    join(0x00, apdus.Instruction.select, 0, 0, 0),
    fci,
  );
  await session.expect(`select ${file?.path} from the MF`, withLe(apdus.selectEf(file?.fid as number)), REFUSED);
}

/** In hex: the shortest start of an application's name that SELECT takes. */
export function partialName(session: Session): string {
  return directoryOf(session.profile, guardedFile(session, 'tagged')).dfName.slice(0, 2 * SHORTEST_NAME_BYTES);
}

/** The start of an application's name finds each DF that shares it once, in any order, and then 6A82. */
export async function selectByPartialName(session: Session): Promise<string> {
  const directory = directoryOf(session.profile, guardedFile(session, 'tagged'));
  const start = partialName(session);
  const check = `select by the partial name ${start}`;
  const found: string[] = [];
  await session.enter(parentOf(session.profile, directory) ?? directory);
  for (const turn of range(0, MOST_MATCHES)) {
    const response = await session.send(withLe(apdus.selectName(fromHex(start), turn > 0)));
    if (turn > 0 && response.status === Status.fileNotFound) break;
    const name = toHex(fciItems(session, check, session.judge(check, response, Status.ok)).get(Tag.name) as Uint8Array);
    if (!name.startsWith(start) || found.includes(name)) throw session.failure(check, 'a new DF with that start', name);
    found.push(name);
  }
  const missed = session.profile.directories.find(({ dfName }) => dfName.startsWith(start) && !found.includes(dfName));
  if (missed) throw session.failure(check, `${missed.dfName} among the DFs found`, found.join(', '));
  return `found ${found.length} DFs`;
}

export async function selectUnknownFiles(session: Session): Promise<void> {
  const directory = directoryOf(session.profile, guardedFile(session, 'tagged'));
  const name = fromHex(directory.dfName);
  const names = [name.with(-1, (name.at(-1) as number) ^ 0x80), name.with(0, name[0] ^ 0x80), join(name, 0x5a)];
  const used = session.profile.directories.flatMap(({ fid, files }) => [fid, ...files.map((file) => file.fid)]);
  const fid = range(0xab00, 0xabff).find((candidate) => !used.includes(candidate)) as number;
  await session.enter(directory);
  for (const command of [apdus.selectFid(fid), apdus.selectEf(fid)]) {
    await session.expect(`select the unknown FID ${hexNumber(fid, 4)}`, withLe(command), Status.fileNotFound);
  }
  for (const unknown of names.filter(({ length }) => length <= LONGEST_NAME_BYTES)) {
    await session.expect(`select the name ${toHex(unknown)}`, withLe(apdus.selectName(unknown)), Status.fileNotFound);
  }
}

/** Selects the current application: by name if the variation says so, and else by FID. */
export async function selectSpecimen(session: Session): Promise<Build> {
  const file = guardedFile(session, 'tagged');
  const directory = directoryOf(session.profile, file);
  await session.enter(directory);
  return async (variation) => {
    const command = variation.p1 === BY_NAME ? byName(directory) : byFid(variation.p1 === 0x02 ? file : directory);
    return vary(command, variation);
  };
}

/** Every Lc that does not suit its P1. An empty name counts unless the command set allows it. */
export function wrongSelectLengths(emptyNameIsWrong: boolean): Variation[] {
  const nameLengths = [...range(SHORTEST_NAME_BYTES, LONGEST_NAME_BYTES), ...(emptyNameIsWrong ? [] : [0])];
  return [0x00, 0x02, BY_NAME].flatMap((p1) =>
    allBut('lc', p1 === BY_NAME ? nameLengths : [0, 2]).map((variation) => ({ p1, ...variation })),
  );
}

export async function selectByNames(session: Session): Promise<void> {
  for (const directory of childDirectories(session)) {
    await selectChild(session, directory, byName(directory));
    for (const { path, fid } of directory.files) await session.expect(`select ${path}`, withLe(apdus.selectEf(fid)));
  }
}

export async function selectAndReadFci(session: Session): Promise<void> {
  for (const directory of childDirectories(session)) {
    for (const command of [byFid(directory), byName(directory)]) {
      expectFci(session, directory, await selectChild(session, directory, command));
    }
  }
}
