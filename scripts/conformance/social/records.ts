// Clauses 6.10 and 6.13: READ RECORD and UPDATE RECORD, with the record pointer.
import type { ElementaryFile } from '../../issuer/profile.ts';
import * as apdus from '../../terminal/apdus.ts';
import { join } from '../../terminal/octets.ts';
import { Status } from '../../terminal/status.ts';
import { filesOf, guardedFile, writable } from '../checks/places.ts';
import {
  RECORD_STRUCTURES,
  readEveryRecord,
  readSpecimen,
  readWithoutFile,
  readWithoutRights,
  readWrongStructure,
} from '../checks/reading.ts';
import {
  appendRecords,
  expectUnchanged,
  refuseWrites,
  updateEachRecord,
  writeBrokenTlv,
  writerOf,
  writeSpecimen,
} from '../checks/writing.ts';
import {
  altered,
  type Contents,
  expectContents,
  fillFile,
  keepContents,
  newRecord,
  protectWrite,
  readContents,
} from '../contents.ts';
import type { Session } from '../session.ts';
import { required, step } from '../suite.ts';
import { allBut, range, vary } from '../variation.ts';
import { commandClause } from './clause.ts';
import { bySfi, sfiOf, sfiRefusals, writeRefusals } from './files.ts';

const { first, last, next, previous, number, fromNumber, backToNumber } = apdus.RecordMode;
const CURRENT = 0x00;
const LAST_RECORD_NUMBER = 0xfe;
const RESERVED_MODE = 7;

interface Repeats {
  readonly file: ElementaryFile;
  readonly records: Contents;
  readonly tag: number;
  /** The indexes of the records with that tag. */
  readonly places: readonly number[];
}

/** A file that fits one answer and has a tag three times, open and with every record different. */
async function repeats(session: Session): Promise<Repeats> {
  const candidates = filesOf(session, 'tagged').flatMap((file) =>
    file.records.map(({ tag = 0 }) => {
      const places = file.records.flatMap((record, index) =>
        record.tag === tag && index < file.issuedRecords ? index : [],
      );
      return { file, tag, places };
    }),
  );
  const fitting = candidates.find(({ file, places }) => writable(file) && file.sizeBytes <= 0xff && places.length >= 3);
  const found = required(fitting, 'short file with a tag that repeats');
  return { ...found, records: await fillFile(session, found.file) };
}

/** A way through the records of one tag: P1, the mode, and the index of the record that they name. */
function walk({ tag, places }: Repeats): (readonly [name: string, p1: number, mode: number, index: number])[] {
  const [start, end] = [places[0], places[places.length - 1]];
  return [
    ['first', tag, first, start],
    ...places.slice(1).map((index) => ['next', tag, next, index] as const),
    ['first', tag, first, start],
    ['current', CURRENT, number, start],
    ['last', tag, last, end],
    ['current', CURRENT, number, end],
    ...places
      .toReversed()
      .slice(1)
      .map((index) => ['previous', tag, previous, index] as const),
  ];
}

async function readByTag(session: Session): Promise<void> {
  const found = await repeats(session);
  for (const [name, p1, mode, index] of walk(found)) {
    const record = found.records[index];
    await session.expectData(
      `read the ${name} record of ${found.file.path}`,
      apdus.readRecord(p1, record.length, mode),
      record,
    );
  }
}

async function updateByTag(session: Session): Promise<void> {
  const found = await repeats(session);
  const { file } = found;
  const records = [...found.records];
  for (const [name, p1, mode, index] of walk(found)) {
    records[index] = altered(session, file, index + 1, records[index]);
    const command = await protectWrite(session, { file, command: apdus.updateRecord(p1, records[index], mode) });
    await session.expect(`write the ${name} record of ${file.path}`, command);
    const readBack = apdus.readRecord(CURRENT, records[index].length);
    await session.expectData(`read the current record after writing the ${name}`, readBack, records[index]);
    // Reading by number might move the pointer, so the file is compared only where the walk starts over.
    if (mode === next && index === found.places.at(-1)) await expectContents(session, file, records, 'on the way');
  }
  await expectContents(session, file, records, 'after the writes');
}

async function readRuns(session: Session): Promise<void> {
  const { file, records } = await repeats(session);
  for (const from of range(1, records.length)) {
    const run = records.slice(from - 1);
    const [up, down] = [join(...run), join(...run.toReversed())];
    await session.expectData(
      `read ${file.path} from record ${from} on`,
      apdus.readRecord(from, up.length, fromNumber),
      up,
    );
    await session.expectData(
      `read ${file.path} back to record ${from}`,
      apdus.readRecord(from, up.length, backToNumber),
      down,
    );
  }
}

async function readWithOtherLe(session: Session, shorter: boolean): Promise<void> {
  const { file, records, places } = await repeats(session);
  const record = records[places[0]];
  for (const le of shorter ? range(1, record.length - 1) : [0, ...range(record.length + 1, 0xff)]) {
    const [check, command] = [`read a record of ${file.path} with Le ${le}`, apdus.readRecord(places[0] + 1, le)];
    if (shorter) await session.expectData(check, command, record.subarray(0, le));
    else await session.expect(check, command, Status.wrongLe + record.length);
  }
}

function unusedTag({ records }: ElementaryFile): number {
  return range(0x01, 0xfe).find((tag) => !records.some((record) => record.tag === tag)) as number;
}

async function readMissingRecords(session: Session): Promise<void> {
  const { file, records, tag, places } = await repeats(session);
  const { length } = records[places[0]];
  const missing = (check: string, p1: number, mode: number): Promise<unknown> =>
    session.expect(`read ${check} of ${file.path}`, apdus.readRecord(p1, length, mode), Status.recordNotFound);
  for (const p1 of [records.length + 1, LAST_RECORD_NUMBER]) await missing(`record ${p1}`, p1, number);
  for (const mode of [first, last]) await missing('an unknown tag', unusedTag(file), mode);
  await session.expect('read the first record with a tag', apdus.readRecord(tag, length, first));
  await missing('the record before the first', tag, previous);
  await session.expect('read the last record with a tag', apdus.readRecord(tag, length, last));
  await missing('the record after the last', tag, next);
}

const readBySfi = bySfi(['tagged', 'fixed'], async (session, file, elsewhere) => {
  const records = await fillFile(session, file);
  await elsewhere();
  for (const [index, record] of records.entries()) {
    const command = apdus.readRecord(index + 1, record.length, number, sfiOf(file));
    await session.expectData(`read record ${index + 1} of ${file.path} by its short identifier`, command, record);
  }
});

const updateBySfi = bySfi(['tagged', 'fixed'], async (session, file, elsewhere) => {
  const records = (await keepContents(session, file)).map((record, index) => altered(session, file, index + 1, record));
  await elsewhere();
  for (const [index, record] of records.entries()) {
    const command = apdus.updateRecord(index + 1, record, number, sfiOf(file));
    await session.expect(`write ${file.path} by its short identifier`, await protectWrite(session, { file, command }));
  }
  await expectContents(session, file, records, 'after the writes');
});

/** Takes a file with room if the profile has one. */
async function appendUntilFull(session: Session): Promise<string> {
  const roomy = filesOf(session, 'tagged').find((file) => writable(file) && file.issuedRecords < file.records.length);
  const file = roomy ?? guardedFile(session, 'tagged');
  const records = [...(await readContents(session, file))];
  const room = file.records.length - records.length;
  const append = async (check: string, command: Uint8Array, expected: number): Promise<void> => {
    await session.open(file, file.write);
    await session.expect(`append to ${file.path} ${check}`, await protectWrite(session, { file, command }), expected);
  };
  while (records.length < file.records.length) {
    const record = newRecord(session, file, records.length + 1);
    const byTag = records.length % 2 === 1 && !records.some(([tag]) => tag === record[0]);
    const command = apdus.updateRecord(byTag ? record[0] : records.length + 1, record, byTag ? first : number);
    await append(byTag ? 'by tag' : 'by number', command, Status.ok);
    records.push(record);
    await expectContents(session, file, records, 'after a record was appended');
  }
  const extra = records[records.length - 1].with(0, unusedTag(file));
  await append('by number, with no room', apdus.updateRecord(records.length + 1, extra), Status.fileFull);
  await append('by tag, with no room', apdus.updateRecord(extra[0], extra, first), Status.fileFull);
  await expectUnchanged(session, { file, before: records });
  return room > 0 ? `appended ${room} records` : `${file.path} is issued full`;
}

const ANY_RECORD = join(0x01, 0x01, 0x00);

export const READ_RECORD = commandClause({
  id: '6.10',
  name: 'READ RECORD',
  specimen: readSpecimen('tagged'),
  classes: [0x00],
  wrongParameters: [{ p1: 0xff }, { p2: RESERVED_MODE }],
  sample: apdus.readRecord(1, 1),
  steps: {
    9000: step('Every record can be read by its number', readEveryRecord, 'records'),
    sfi: step('A short identifier names the file', readBySfi),
    start: step("A short Le reads the record's start", (session) => readWithOtherLe(session, true)),
    runs: step('It reads from a record to the last, and from the last back', readRuns),
    tags: step('It reads the first, last, next and previous record with a tag, and the current one', readByTag),
    ...sfiRefusals('tagged', 'read', (sfi) => apdus.readRecord(1, 1, number, sfi)),
    6981: step('A binary file gives 6981', readWrongStructure(apdus.readRecord(1, 1), 'binary')),
    6982: step('Without its right it gives 6982', readWithoutRights(...RECORD_STRUCTURES)),
    6986: step('With no current EF it gives 6986', readWithoutFile('tagged')),
    '6A83': step('A record that is not there gives 6A83', readMissingRecords),
    '6Cxx': step('Le 00, or one too large, gives 6Cxx with the length', (session) => readWithOtherLe(session, false)),
  },
});

export const UPDATE_RECORD = commandClause({
  id: '6.13',
  name: 'UPDATE RECORD',
  specimen: writeSpecimen(writerOf('tagged')),
  classes: [0x00, 0x04],
  wrongParameters: allBut('p2', [], number + 1, RESERVED_MODE),
  sample: apdus.updateRecord(1, ANY_RECORD),
  steps: {
    9000: step('Linear files can be updated by record number', updateEachRecord),
    sfi: step('A short identifier names the file', updateBySfi),
    tags: step('It writes the first, last, next and previous record with a tag, and the current one', updateByTag),
    cyclic: step('"Previous record" adds to a cyclic file', appendRecords, 'records'),
    ...sfiRefusals('tagged', 'write', (sfi) => apdus.updateRecord(1, ANY_RECORD, number, sfi)),
    ...writeRefusals(writerOf('tagged')),
    6981: step(
      'A binary file gives 6981',
      refuseWrites(writerOf('binary'), Status.wrongFileStructure, () => ({
        'UPDATE RECORD': apdus.updateRecord(1, ANY_RECORD),
      })),
    ),
    '6A83': step(
      'A record number out of sequence gives 6A83 or 6A84',
      refuseWrites(writerOf('tagged'), [Status.recordNotFound, Status.fileFull], ({ command, before }) => ({
        'skip a record number': vary(command, { p1: before.length + 2 }),
        'write the highest record number': vary(command, { p1: LAST_RECORD_NUMBER }),
      })),
    ),
    '6A84': step('A new record is appended, until a full file gives 6A84', appendUntilFull, 'records'),
    '6A85': step('A malformed record gives 6A85', writeBrokenTlv),
  },
});
