// What every writing command must refuse. Each check also reads the file back: a refusal must have changed nothing.
import * as apdus from '../../terminal/apdus.ts';
import { join } from '../../terminal/octets.ts';
import { directoryOf } from '../../terminal/places.ts';
import { MAC_BYTES } from '../../terminal/sam.ts';
import { Status } from '../../terminal/status.ts';
import {
  appendChange,
  applyChange,
  type Change,
  expectContents,
  fillFile,
  keepContents,
  macForm,
  newRecord,
  planChange,
  protectWrite,
  writeContents,
} from '../contents.ts';
import type { Expected } from '../probe.ts';
import type { Session } from '../session.ts';
import { atLeastOne, type Step } from '../suite.ts';
import { corrupt, range, vary } from '../variation.ts';
import { filesOf, guardedFile, type Structure, writable } from './places.ts';
import { offsetsOutside } from './reading.ts';
import type { Specimen } from './sweep.ts';

/** Plans one command that would succeed. The file is put back after the step. */
export type Writer = (session: Session) => Promise<Change>;

export function writerOf(structure: Structure): Writer {
  return (session) => planChange(session, guardedFile(session, structure));
}

export function expectUnchanged(session: Session, { file, before }: Pick<Change, 'file' | 'before'>): Promise<void> {
  return expectContents(session, file, before, 'after a refused command');
}

export function writeSpecimen(writer: Writer): Specimen {
  return async (session) => {
    const change = await writer(session);
    await session.open(change.file, change.access);
    return (variation) => protectWrite(session, change, { variation });
  };
}

/** With every right in place, sends each of the clear commands that `wrong` names, in the file's form. */
export function refuseWrites(
  writer: Writer,
  expected: Expected,
  wrong: (change: Change) => Record<string, Uint8Array>,
): Step['run'] {
  return async (session) => {
    const change = await writer(session);
    const { file } = change;
    await session.grantAll(directoryOf(session.profile, file));
    for (const [check, command] of Object.entries(wrong(change))) {
      // WRITE RECORD and ERASE RECORD carry a MAC whatever the file.
      const form = command[0] === 0x84 ? 'mac' : file.writeForm;
      await session.expect(
        `${file.path}: ${check}`,
        await protectWrite(session, { file, command }, { form }),
        expected,
      );
    }
    await expectUnchanged(session, change);
  };
}

export function writeWithoutRights(writer: Writer): Step['run'] {
  return async (session) => {
    const change = await writer(session);
    await session.reset();
    await session.open(change.file);
    const check = `write ${change.file.path} with no right`;
    await session.expect(check, await protectWrite(session, change), Status.securityNotSatisfied);
    await expectUnchanged(session, change);
  };
}

export function writeWithoutFile(writer: Writer): Step['run'] {
  return async (session) => {
    const change = await writer(session);
    await session.enterAfresh(directoryOf(session.profile, change.file));
    await session.grant(change.access);
    await session.expect('write with no current EF', await protectWrite(session, change), Status.noCurrentFile);
    await expectUnchanged(session, change);
  };
}

/** With Lc 00, with no Lc, and with each of `otherLengths`. */
export function writeWrongLength(writer: Writer, ...otherLengths: number[]): Step['run'] {
  return async (session) => {
    const change = await writer(session);
    await session.open(change.file, change.access);
    for (const lc of [0, ...otherLengths]) {
      const command = await protectWrite(session, change, { variation: { lc } });
      await session.expect(`write with ${lc} bytes of data`, command, Status.wrongLength);
    }
    await session.expect('write with no Lc', (await protectWrite(session, change)).subarray(0, 4), Status.wrongLength);
    await expectUnchanged(session, change);
  };
}

export const writeOutsideFile = refuseWrites(writerOf('binary'), Status.wrongOffset, ({ file }) =>
  Object.fromEntries(offsetsOutside(file).map((at) => [`write at offset ${at}`, apdus.updateBinary(at, join(0x5a))])),
);

export const writeBrokenTlv = refuseWrites(writerOf('tagged'), Status.wrongTlv, ({ command }) => {
  const record = command.subarray(5);
  return {
    'write a record whose length byte is too large': apdus.updateRecord(command[2], record.with(1, record[1] + 1)),
    'write a record whose length byte is too small': apdus.updateRecord(command[2], record.with(1, record[1] - 1)),
    'write a record whose value is cut short': vary(command, { lc: record.length - 1 }),
  };
});

/** A right MAC, which shows that the key is right and clears a count of wrong ones. It leaves the file as it was. */
export async function writeRightMac(session: Session, change: Change): Promise<void> {
  await applyChange(session, change, macForm(change.file));
  await expectContents(session, change.file, change.after, 'after a write with a MAC');
  await writeContents(session, change.file, change.after, change.before);
}

export async function wrongMac(session: Session, change: Change, index = -1): Promise<Uint8Array> {
  return corrupt(await protectWrite(session, change, { form: macForm(change.file) }), index);
}

/** Each byte of the MAC in turn, and then the data under a MAC that was right for other data. */
export function writeWrongMac(writer: Writer): Step['run'] {
  return async (session) => {
    const change = await writer(session);
    await writeRightMac(session, change);
    session.putBacks.push({ what: 'the count of wrong MACs', run: () => writeRightMac(session, change) });
    const hasData = change.command.length > 4;
    for (const index of range(-MAC_BYTES - (hasData ? 1 : 0), -1)) {
      await session.open(change.file, change.access);
      const check = index < -MAC_BYTES ? 'write data that was changed after signing' : 'write with a wrong MAC';
      await session.expect(check, await wrongMac(session, change, index), Status.secureMessagingWrong);
      await expectUnchanged(session, change);
      await writeRightMac(session, change);
    }
  };
}

/** Writes and reads back after a reset. */
export async function writeAndCheck(session: Session, change: Change): Promise<void> {
  await applyChange(session, change);
  await session.reset();
  await expectContents(session, change.file, change.after, 'after the write');
}

export async function updateEachRecord(session: Session): Promise<string> {
  const files = atLeastOne(filesOf(session, 'tagged', 'fixed').filter(writable), 'linear file that can be written');
  for (const file of files) await expectContents(session, file, await fillFile(session, file), 'after the update');
  return `${files.length} files`;
}

/** One record more than there is room for, so that the oldest must go. */
export async function appendRecords(session: Session): Promise<string> {
  const files = atLeastOne(filesOf(session, 'cyclic').filter(writable), 'cyclic file that can be written');
  for (const file of files) {
    let contents = await keepContents(session, file);
    for (const count of range(1, file.records.length + 1)) {
      contents = await applyChange(session, appendChange(file, contents, newRecord(session, file)));
      await expectContents(session, file, contents, `after ${count} new records`);
    }
  }
  return `${files.length} files`;
}
