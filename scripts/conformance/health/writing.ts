// Clauses 6.4.2.10 to 6.4.2.13: the commands that write.
import * as apdus from '../../terminal/apdus.ts';
import { join } from '../../terminal/octets.ts';
import { directoryOf } from '../../terminal/places.ts';
import { describeStatus, Status } from '../../terminal/status.ts';
import { sendOrder } from '../checks/blocking.ts';
import { filesOf } from '../checks/places.ts';
import {
  appendRecords,
  expectUnchanged,
  refuseWrites,
  updateEachRecord,
  type Writer,
  writeBrokenTlv,
  writeOutsideFile,
  writeRightMac,
  writerOf,
  writeWithoutFile,
  writeWithoutRights,
  writeWrongLength,
  writeWrongMac,
  wrongMac,
} from '../checks/writing.ts';
import {
  applyChange,
  type Change,
  expectContents,
  firstRead,
  keepContents,
  markChange,
  protectWrite,
  scrambled,
} from '../contents.ts';
import { REFUSED } from '../probe.ts';
import type { Session } from '../session.ts';
import { atLeastOne, type Clause, numbered, type Step, step } from '../suite.ts';
import { range, vary } from '../variation.ts';
import { BLOCKED, blockForNow, expectChangeShut, expectFilesShut, expectState, unblockOrder } from './applications.ts';
import { forEachFile, INDEXES, VISITS } from './layout.ts';
import { WRITERS } from './writers.ts';

const MAC_LIMIT = 5;
/** Clause 6.4.2.13 says "over the limit" and names none. This is the highest that a retry counter's nibble allows. */
const HIGHEST_LIMIT = 16;
const LAST_RECORD_NUMBER = 0xfe;

/** Even bytes first, so that a write that spills to either side shows. */
function updateEachByte(session: Session): Promise<string> {
  return forEachFile(session, VISITS, async (file) => {
    const bytes = Uint8Array.from((await keepContents(session, file))[0]);
    const goal = scrambled(session, bytes);
    await session.open(file, file.write);
    for (const first of [0, 1]) {
      for (let offset = first; offset < bytes.length; offset += 2) {
        const command = apdus.updateBinary(offset, goal.subarray(offset, offset + 1));
        await session.expect(`write byte ${offset} of ${file.path}`, await protectWrite(session, { file, command }));
        bytes[offset] = goal[offset];
      }
      await expectContents(session, file, [bytes], 'after it was written byte by byte');
    }
  });
}

function markEachRecord(inUse: boolean): Step['run'] {
  return (session) =>
    forEachFile(session, INDEXES, async (file) => {
      let contents = await keepContents(session, file);
      for (const mark of [!inUse, inUse]) {
        for (const record of range(1, contents.length)) {
          contents = await applyChange(session, markChange(file, contents, record, mark));
          if (mark === inUse) await expectContents(session, file, contents, `after record ${record} was marked`);
        }
      }
    });
}

function withRecordNumbers({ command, before }: Change): Record<string, Uint8Array> {
  const numbers = [before.length + 1, LAST_RECORD_NUMBER];
  return Object.fromEntries(numbers.map((p1) => [`write record ${p1}`, vary(command, { p1 })]));
}

/**
 * Sends wrong MACs until the application is blocked, which must take `least` to `most` of them. Blocking and unblocking
 * first shows that the block can be undone, and clears any earlier count.
 */
async function blockByWrongMacs(session: Session, writer: Writer, least: number, most: number): Promise<Change> {
  const change = await writer(session);
  const { file } = change;
  const directory = directoryOf(session.profile, file);
  await blockForNow(session, directory);
  await sendOrder(session, unblockOrder(directory));
  await writeRightMac(session, change);
  await session.open(file, file.read, change.access);
  for (const count of range(1, most)) {
    await session.expect(`send wrong MAC ${count}`, await wrongMac(session, change), REFUSED);
    const { status } = await session.send(firstRead(file));
    if (status === Status.ok) continue;
    if (count >= least) return change;
    throw session.failure(
      `read ${file.path} after ${count} wrong MACs`,
      `no block before ${least}`,
      describeStatus(status),
    );
  }
  throw session.failure(`read ${file.path} after ${most} wrong MACs`, REFUSED.text, describeStatus(Status.ok));
}

function macSteps(writer: Writer, least = MAC_LIMIT, most = MAC_LIMIT): Step[] {
  const title = least === most ? 'Five wrong MACs block' : 'Too many wrong MACs block';
  return [
    step('A wrong MAC gives 6988', writeWrongMac(writer)),
    step(`${title} the application for now`, async (session) => {
      const { file } = await blockByWrongMacs(session, writer, least, most);
      await expectState(session, directoryOf(session.profile, file), BLOCKED);
    }),
    step('All its files are then out of reach', async (session) => {
      const change = await blockByWrongMacs(session, writer, 1, HIGHEST_LIMIT);
      const directory = directoryOf(session.profile, change.file);
      await expectChangeShut(session, change);
      await expectFilesShut(session, directory);
      await sendOrder(session, unblockOrder(directory));
      await expectUnchanged(session, change);
    }),
  ];
}

function guardSteps(writer: Writer, lengthTitle: string, ...otherLengths: number[]): [Step, Step, Step] {
  return [
    step('Without authentication it gives 6982', writeWithoutRights(writer)),
    step('With no current EF it gives 6986', writeWithoutFile(writer)),
    step(`${lengthTitle} gives 6700`, writeWrongLength(writer, ...otherLengths)),
  ];
}

function markClause(id: string, title: string, inUse: boolean): Clause {
  const writer = inUse ? WRITERS.writeRecord : WRITERS.eraseRecord;
  const misplaced = { 'mark record 1': inUse ? apdus.writeRecord(1) : apdus.eraseRecord(1) };
  const markOtherFiles = async (session: Session): Promise<void> => {
    for (const file of atLeastOne(filesOf(session, 'fixed', 'cyclic'), 'other fixed or cyclic file')) {
      const kept: Writer = async () => {
        const before = await keepContents(session, file);
        return { file, access: file.write, command: misplaced['mark record 1'], before, after: before };
      };
      await refuseWrites(kept, Status.conditionsNotSatisfied, () => misplaced)(session);
    }
  };
  return numbered(id, title, [
    step(`Each record of both indexes can be set to ${inUse ? '00' : 'FF'}`, markEachRecord(inUse)),
    step('Other fixed and cyclic files give 6985', markOtherFiles),
    step('A wrong record number gives 6A83', refuseWrites(writer, Status.recordNotFound, withRecordNumbers)),
    ...guardSteps(writer, 'An empty or wrong Lc', 3, 5),
    step(
      'A binary file gives 6981',
      refuseWrites(WRITERS.updateBinary, Status.wrongFileStructure, () => misplaced),
    ),
    ...(inUse ? macSteps(writer) : macSteps(writer, 1, HIGHEST_LIMIT)),
  ]);
}

async function updateBinaryOnRecords(session: Session): Promise<void> {
  const command = { 'UPDATE BINARY': apdus.updateBinary(0, join(0x00)) };
  await refuseWrites(WRITERS.updateRecord, Status.wrongFileStructure, () => command)(session);
  await refuseWrites(writerOf('index'), Status.wrongFileStructure, () => command)(session);
}

const [binaryRights, binaryFile, binaryLength] = guardSteps(WRITERS.updateBinary, 'An empty Lc');
const { number, previous } = apdus.RecordMode;

export const WRITING: readonly Clause[] = [
  numbered('6.4.2.10', 'UPDATE BINARY', [
    step('The visit files can be updated byte by byte', updateEachByte),
    binaryRights,
    binaryFile,
    step('An offset outside the file gives 6B00', writeOutsideFile),
    binaryLength,
    step('A record file gives 6981', updateBinaryOnRecords),
    ...macSteps(WRITERS.updateBinary),
  ]),
  numbered('6.4.2.11', 'UPDATE RECORD', [
    step('Linear files can be updated by record number', updateEachRecord),
    step('Cyclic files can be updated by "previous record"', appendRecords, 'records'),
    step(
      'Updating a cyclic file by record number gives 6985',
      refuseWrites(writerOf('cyclic'), Status.conditionsNotSatisfied, ({ command }) => ({
        'write record 1': vary(command, { p1: 1, p2: number }),
      })),
      'risk',
    ),
    step(
      'Updating a linear file by "previous record" gives 6985',
      refuseWrites(WRITERS.updateRecord, Status.conditionsNotSatisfied, ({ command }) => ({
        'write the previous record': vary(command, { p1: 0, p2: previous }),
      })),
    ),
    step(
      'A wrong record number gives 6A83 or 6A84',
      refuseWrites(WRITERS.updateRecord, [Status.recordNotFound, Status.fileFull], withRecordNumbers),
    ),
    step(
      'A wrong tag gives 6A85',
      refuseWrites(WRITERS.updateRecord, Status.wrongTlv, ({ command }) => ({
        'write a record under another tag': command.with(5, command[5] ^ 0x40),
      })),
    ),
    step('A malformed record gives 6A85', writeBrokenTlv),
    ...guardSteps(WRITERS.updateRecord, 'An empty Lc'),
    step(
      'A binary file gives 6981',
      refuseWrites(WRITERS.updateBinary, Status.wrongFileStructure, () => ({
        'UPDATE RECORD': apdus.updateRecord(1, join(0x01, 0x01, 0x00)),
      })),
    ),
    ...macSteps(WRITERS.updateRecord),
  ]),
  markClause('6.4.2.12', 'WRITE RECORD', true),
  markClause('6.4.2.13', 'ERASE RECORD', false),
];
