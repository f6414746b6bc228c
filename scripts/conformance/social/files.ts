// Clauses 6.9, 6.11 and 6.12: READ BINARY, SELECT and UPDATE BINARY, and what the record commands share with them.
import { fromHex } from '../../../hal/node/hex.ts';
import type { ElementaryFile } from '../../issuer/profile.ts';
import * as apdus from '../../terminal/apdus.ts';
import { join } from '../../terminal/octets.ts';
import { directoryOf } from '../../terminal/places.ts';
import { Status } from '../../terminal/status.ts';
import { filesOf, guardedFile, type Structure, writable } from '../checks/places.ts';
import {
  RECORD_STRUCTURES,
  readAroundTheEnd,
  readOutsideFile,
  readPastTheEnd,
  readSpecimen,
  readWithoutFile,
  readWithoutRights,
  readWrongStructure,
} from '../checks/reading.ts';
import { keepRights } from '../checks/rights.ts';
import {
  byName,
  expectFci,
  partialName,
  selectAndReadFci,
  selectByNames,
  selectByPartialName,
  selectEveryFile,
  selectMfWithoutData,
  selectSpecimen,
  selectUnknownFiles,
  wrongSelectLengths,
} from '../checks/selection.ts';
import {
  expectUnchanged,
  refuseWrites,
  type Writer,
  writeOutsideFile,
  writeRightMac,
  writerOf,
  writeSpecimen,
  writeWithoutFile,
  writeWithoutRights,
  writeWrongLength,
  writeWrongMac,
} from '../checks/writing.ts';
import {
  binaryChange,
  expectContents,
  fillFile,
  keepContents,
  macForm,
  protectWrite,
  readContents,
  scrambled,
} from '../contents.ts';
import { type Session, withLe } from '../session.ts';
import { atLeastOne, required, Skip, type Step, step } from '../suite.ts';
import { allBut, range } from '../variation.ts';
import { commandClause, parametersBut } from './clause.ts';

const SFIS = range(0x01, 0x1e);
/** P1 that is neither an offset nor 100 and a short identifier. */
const WRONG_P1 = allBut('p1', [], 0xa0);

/** In the file structure of the card, the low byte of the FID. */
export function sfiOf({ fid }: ElementaryFile): number {
  return fid & 0xff;
}

/** For each such file, with its rights held and another EF current, or none. */
export function bySfi(
  structures: readonly Structure[],
  work: (session: Session, file: ElementaryFile, elsewhere: () => Promise<void>) => Promise<void>,
): Step['run'] {
  return async (session) => {
    const files = filesOf(session, ...structures).filter((file) => writable(file) && SFIS.includes(sfiOf(file)));
    for (const file of atLeastOne(files, 'such file with a short identifier')) {
      const directory = directoryOf(session.profile, file);
      const other = directory.files.find((candidate) => candidate !== file);
      await work(session, file, async () => {
        await session.enterAfresh(directory);
        for (const access of [file.read, file.write]) await session.grant(access);
        if (other) await session.open(other);
      });
    }
    return `${files.length} files`;
  };
}

/** `command` takes a short identifier. The rights are checked too, since this way to a file passes no SELECT. */
export function sfiRefusals(
  structure: Structure,
  use: 'read' | 'write',
  command: (sfi: number) => Uint8Array,
): Record<string, Step> {
  const unknown = async (session: Session): Promise<void> => {
    const file = guardedFile(session, structure);
    const { files } = directoryOf(session.profile, file);
    const sfi = SFIS.findLast((candidate) => !files.some((other) => sfiOf(other) === candidate));
    await session.open(file, file.read, file.write);
    await session.expect(
      'name an unknown EF',
      command(required(sfi, 'short identifier left free')),
      Status.fileNotFound,
    );
  };
  const guarded = async (session: Session): Promise<void> => {
    const file = guardedFile(session, structure);
    if (file[use].kind === 'pin-or-key') await session.needPin();
    const before = await keepContents(session, file);
    await session.enterAfresh(directoryOf(session.profile, file));
    await session.expect(`name ${file.path} with no right`, command(sfiOf(file)), Status.securityNotSatisfied);
    await expectUnchanged(session, { file, before });
  };
  return {
    guarded: step('A short identifier does not get round the rights', guarded),
    '6A82': step('An unknown short identifier gives 6A82', unknown),
  };
}

export function writeRefusals(writer: Writer): Record<string, Step> {
  const withoutChallenge = async (session: Session): Promise<void> => {
    const change = await writer(session);
    await writeRightMac(session, change);
    const command = await protectWrite(session, change, { form: macForm(change.file), stale: true });
    await session.expect('write under a used challenge', command, Status.noChallenge);
    await expectUnchanged(session, change);
  };
  return {
    6700: step('An empty Lc gives 6700', writeWrongLength(writer)),
    6982: step('Without its right it gives 6982', writeWithoutRights(writer)),
    6984: step('A MAC without a challenge gives 6984', withoutChallenge),
    6986: step('With no current EF it gives 6986', writeWithoutFile(writer)),
    6988: step('A wrong MAC gives 6988', writeWrongMac(writer)),
  };
}

async function readBinaryFiles(session: Session): Promise<string> {
  const files = atLeastOne(filesOf(session, 'binary'), 'binary file');
  for (const file of files) await readContents(session, file);
  return `${files.length} files`;
}

async function updateBinaryFiles(session: Session): Promise<string> {
  const files = atLeastOne(filesOf(session, 'binary').filter(writable), 'binary file that can be written');
  for (const file of files) {
    const written = await fillFile(session, file);
    await session.powerCycle();
    await expectContents(session, file, written, 'after the update');
  }
  return `${files.length} files`;
}

function lastShortOffset({ sizeBytes }: ElementaryFile): number {
  return Math.min(0xff, sizeBytes - 1);
}

const readBySfi = bySfi(['binary'], async (session, file, elsewhere) => {
  const [bytes] = await fillFile(session, file);
  for (const offset of [0, lastShortOffset(file)]) {
    const expected = bytes.subarray(offset, offset + 16);
    await elsewhere();
    const command = apdus.readBinary(offset, expected.length, sfiOf(file));
    await session.expectData(`read ${file.path} at ${offset} by its short identifier`, command, expected);
  }
});

const updateBySfi = bySfi(['binary'], async (session, file, elsewhere) => {
  const before = await keepContents(session, file);
  const offset = lastShortOffset(file);
  const data = scrambled(session, before[0].subarray(offset, offset + 16));
  await elsewhere();
  const command = await protectWrite(session, { file, command: apdus.updateBinary(offset, data, sfiOf(file)) });
  await session.expect(`write ${file.path} by its short identifier`, command);
  await expectContents(session, file, binaryChange(file, before, offset, data).after, 'after the write');
});

async function readFcis(session: Session): Promise<void> {
  const [root] = session.profile.directories;
  expectFci(session, root, await session.expect(`select ${root.name}`, byName(root)));
  await selectAndReadFci(session);
}

async function selectByPartialNameIfOffered(session: Session): Promise<string> {
  await session.enter(session.profile.directories[0]);
  const { status } = await session.send(withLe(apdus.selectName(fromHex(partialName(session)))));
  if (status === Status.fileNotFound) throw new Skip('the card takes no partial names, which clause 6.11.5 allows');
  await session.reset();
  return selectByPartialName(session);
}

export const READ_BINARY = commandClause({
  id: '6.9',
  name: 'READ BINARY',
  specimen: readSpecimen('binary'),
  classes: [0x00],
  wrongParameters: WRONG_P1,
  sample: apdus.readBinary(0, 1),
  steps: {
    9000: step('Every binary file can be read', readBinaryFiles),
    sfi: step('A short identifier names the file', readBySfi),
    longest: step('Le 00 reads 256 bytes, or all that are left', readAroundTheEnd),
    ...sfiRefusals('binary', 'read', (sfi) => apdus.readBinary(0, 1, sfi)),
    6981: step('A record file gives 6981', readWrongStructure(apdus.readBinary(0, 1), ...RECORD_STRUCTURES)),
    6982: step('Without its right it gives 6982', readWithoutRights('binary')),
    6986: step('With no current EF it gives 6986', readWithoutFile('binary')),
    '6B00': step('An offset outside the file gives 6B00', readOutsideFile),
    '6Cxx': step('An Le past the end gives 6Cxx with the length', readPastTheEnd),
  },
});

export const SELECT = commandClause({
  id: '6.11',
  name: 'SELECT',
  specimen: selectSpecimen,
  classes: [0x00],
  wrongParameters: parametersBut([0, 2, 4], [0, 2]),
  wrongLengths: wrongSelectLengths(false),
  sample: byName,
  steps: {
    9000: step('Every file can be selected by FID', (session) => selectEveryFile(session, [0x02])),
    names: step('Every DF can be selected by name', selectByNames),
    fci: step('A DF answers with a well-formed FCI', readFcis),
    mf: step('With no data it selects the MF', selectMfWithoutData),
    partial: step('A partial name finds each match once, then 6A82', selectByPartialNameIfOffered),
    rights: step('Rights last while the DF stays current', keepRights),
    '6A82': step('An unknown FID or name gives 6A82', selectUnknownFiles),
  },
});

export const UPDATE_BINARY = commandClause({
  id: '6.12',
  name: 'UPDATE BINARY',
  specimen: writeSpecimen(writerOf('binary')),
  classes: [0x00, 0x04],
  wrongParameters: WRONG_P1,
  sample: apdus.updateBinary(0, join(0)),
  steps: {
    9000: step('Every binary file can be updated', updateBinaryFiles),
    sfi: step('A short identifier names the file', updateBySfi),
    ...sfiRefusals('binary', 'write', (sfi) => apdus.updateBinary(0, join(0x5a), sfi)),
    ...writeRefusals(writerOf('binary')),
    6981: step(
      'A record file gives 6981',
      refuseWrites(writerOf('tagged'), Status.wrongFileStructure, () => ({
        'UPDATE BINARY': apdus.updateBinary(0, join(0)),
      })),
    ),
    '6B00': step('An offset outside the file gives 6B00', writeOutsideFile),
  },
});
