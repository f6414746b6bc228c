// Clauses 6.4.2.4 to 6.4.2.9: the commands that change no file.
import * as apdus from '../../terminal/apdus.ts';
import { Status } from '../../terminal/status.ts';
import {
  authenticateCard,
  authenticateCardWithEachVersion,
  authenticateWithEachKey,
  authenticateWithEachVersion,
  authenticateWithoutChallenge,
  authenticateWithUnknownId,
  countFailedAuthentications,
  drawChallenges,
  externalSpecimen,
  internalSpecimen,
  lockKey,
} from '../checks/authentication.ts';
import { filesOf, homeOf } from '../checks/places.ts';
import {
  distinctBytes,
  LONGEST_ANSWER_BYTES,
  RECORD_STRUCTURES,
  readAroundTheEnd,
  readEveryRecord,
  readOutsideFile,
  readPastTheEnd,
  readWithLeZero,
  readWithoutFile,
  readWithoutRights,
  readWrongStructure,
} from '../checks/reading.ts';
import {
  selectAndReadFci,
  selectByNames,
  selectByPartialName,
  selectEveryFile,
  selectMfWithoutData,
  selectSpecimen,
  selectUnknownFiles,
} from '../checks/selection.ts';
import { sweep } from '../checks/sweep.ts';
import { readContents } from '../contents.ts';
import type { Session } from '../session.ts';
import { atLeastOne, type Clause, numbered, type Step, step } from '../suite.ts';
import { allBut } from '../variation.ts';
import { forEachFile, VISITS } from './layout.ts';

/** The 16th failure meets a locked key. A card that answers it with 63C0 and locks then reads the clause fairly too. */
const FAILURES_BEFORE_THE_LOCK = 15;
const NEAR_LENGTHS = [0x08, 0x10, 0x12].map((lc) => ({ lc }));

function readEachByte(session: Session): Promise<string> {
  return forEachFile(session, VISITS, async (file) => {
    const bytes = await distinctBytes(session, file);
    for (let offset = 0; offset < bytes.length; offset++) {
      const check = `read byte ${offset} of ${file.path}`;
      await session.expectData(check, apdus.readBinary(offset, 1), bytes.subarray(offset, offset + 1));
    }
  });
}

function readLongestAnswers(session: Session): Promise<string> {
  return forEachFile(session, VISITS, async (file) => {
    const bytes = await distinctBytes(session, file);
    for (let at = 0; at < bytes.length; at += LONGEST_ANSWER_BYTES) await readWithLeZero(session, file, bytes, at);
  });
}

/** Each record of the linear files, by number or by tag, must equal what a read by number with its length gave. */
function readRecordsWith(mode: number, ...structures: ('tagged' | 'fixed' | 'index')[]): Step['run'] {
  return async (session) => {
    const files = atLeastOne(filesOf(session, ...structures), `${structures[0]} file`);
    for (const file of files) {
      const records = await readContents(session, file);
      for (const [index, record] of records.entries()) {
        const byTag = mode === apdus.RecordMode.first;
        const expected = byTag ? (records.find(([tag]) => tag === record[0]) as Uint8Array) : record;
        const check = `read record ${index + 1} of ${file.path} ${byTag ? 'by its tag' : 'with Le 00'}`;
        await session.expectData(check, apdus.readRecord(byTag ? record[0] : index + 1, 0, mode), expected);
      }
    }
    return `${files.length} files`;
  };
}

async function readFixedByTag(session: Session): Promise<void> {
  for (const file of atLeastOne(filesOf(session, 'index', 'fixed'), 'file of fixed records')) {
    await session.open(file, file.read);
    const command = apdus.readRecord(0x01, 0, apdus.RecordMode.first);
    await session.expect(`read ${file.path} by a tag`, command, Status.conditionsNotSatisfied);
  }
}

async function readWithWrongLe(session: Session): Promise<string> {
  const [file] = atLeastOne(filesOf(session, 'tagged'), 'tagged file');
  const lengths = allBut('le', [0, file.records[0].lengthBytes]);
  await session.open(file, file.read);
  for (const { le } of lengths) {
    await session.expect(`read record 1 of ${file.path} with Le ${le}`, apdus.readRecord(1, le), Status.wrongLength);
  }
  return `${lengths.length} values`;
}

function challengeWithLe(le: number): Step['run'] {
  return async (session) => void (await session.expect('get a challenge', apdus.getChallenge(le), Status.wrongLength));
}

export const READING: readonly Clause[] = [
  numbered('6.4.2.4', 'EXTERNAL AUTHENTICATE', [
    step('A right cryptogram succeeds', authenticateWithEachKey),
    step('Without a challenge it gives 6984', authenticateWithoutChallenge),
    sweep('An Lc other than 11 gives 6700', externalSpecimen, NEAR_LENGTHS, Status.wrongLength),
    step('An unknown key id gives 6A88', authenticateWithUnknownId),
    step('A wrong cryptogram gives 63Cx', countFailedAuthentications),
    step('Sixteen failures give 6983', (session) => lockKey(session, FAILURES_BEFORE_THE_LOCK), 'key'),
    step('Key versions are supported', authenticateWithEachVersion),
  ]),
  numbered('6.4.2.5', 'GET CHALLENGE', [
    step('It gives 8 random bytes', (session) => drawChallenges(session, 8)),
    step('Le 00 gives 6700', challengeWithLe(0)),
    step('Le 04 gives 6700', challengeWithLe(4)),
  ]),
  numbered('6.4.2.6', 'INTERNAL AUTHENTICATE', [
    step('It gives the right cryptogram', async (session) => {
      await internalSpecimen(session);
      await authenticateCard(session, homeOf(session, 'internal'));
    }),
    sweep('An Lc other than 11 gives 6700', internalSpecimen, NEAR_LENGTHS, Status.wrongLength),
    step('Key versions are supported', authenticateCardWithEachVersion),
  ]),
  numbered('6.4.2.7', 'READ BINARY', [
    step('The visit files can be read byte by byte', readEachByte),
    step('They can be read in the longest answers', readLongestAnswers),
    step('Without authentication it gives 6982', readWithoutRights('binary')),
    step('With no current EF it gives 6986', readWithoutFile('binary')),
    step('An offset outside the file gives 6B00', readOutsideFile),
    step('Le 00 reads 256 bytes, or all that are left', readAroundTheEnd),
    step('A wrong Le gives 6Cxx with the length', readPastTheEnd),
    step('A record file gives 6981', readWrongStructure(apdus.readBinary(0, 1), ...RECORD_STRUCTURES)),
  ]),
  numbered('6.4.2.8', 'READ RECORD', [
    step('Every record file can be read by record number', readEveryRecord, 'records'),
    step('Variable records can be read by tag', readRecordsWith(apdus.RecordMode.first, 'tagged')),
    step('Reading fixed records by tag gives 6985', readFixedByTag),
    step('Without authentication it gives 6982', readWithoutRights(...RECORD_STRUCTURES)),
    step('With no current EF it gives 6986', readWithoutFile('tagged')),
    step("An Le that is neither 00 nor the record's length gives 6700", readWithWrongLe),
    step(
      'Either of those reads the whole record',
      readRecordsWith(apdus.RecordMode.number, 'tagged', 'fixed', 'index'),
    ),
    step('A binary file gives 6981', readWrongStructure(apdus.readRecord(1), 'binary')),
  ]),
  numbered('6.4.2.9', 'SELECT', [
    step('Every file can be selected by FID', (session) => selectEveryFile(session, [0x00, 0x02])),
    step('DDF1 and its DFs can be selected by name', selectByNames),
    step('A DDF or DF answers with a well-formed FCI', selectAndReadFci),
    step('With no data it selects the MF', selectMfWithoutData),
    step('Partial names are supported', selectByPartialName),
    sweep(
      'An Lc that does not suit P1 gives 6700',
      selectSpecimen,
      [
        { p1: 0x00, lc: 6 },
        { p1: 0x02, lc: 6 },
        { p1: 0x04, lc: 2 },
      ],
      Status.wrongLength,
    ),
    step('An unknown FID or name gives 6A82', selectUnknownFiles),
  ]),
];
