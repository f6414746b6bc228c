// Clause 6.4.5: the power fails at point after point of a command, and the card must be wholly before or after it.
import { directoryOf } from '../../terminal/places.ts';
import { Status, splitResponse } from '../../terminal/status.ts';
import { blockOrder, orderSpecimen, sendOrder } from '../checks/blocking.ts';
import { blockableApplications } from '../checks/places.ts';
import { type Writer, writerOf } from '../checks/writing.ts';
import {
  type Change,
  expectContents,
  keepContents,
  protectWrite,
  readContents,
  sameContents,
  typicalChange,
  writeContents,
} from '../contents.ts';
import type { Session } from '../session.ts';
import { type Clause, Skip, type Step, single } from '../suite.ts';
import { BLOCKED, expectState, keepUnblocked, stateOf, unblockOrder } from './applications.ts';
import { WRITERS } from './writers.ts';

/** Makes the card ready and gives the command. After the cut, `tookEffect` fails on anything but old or new. */
type Trial = () => Promise<{ readonly command: Uint8Array; tookEffect(): Promise<boolean> }>;

const FEWEST_CUTS = 3;
const MOST_CUTS = 2000;

async function cutThroughout(session: Session, trial: Trial): Promise<string> {
  let done = 0;
  for (let cuts = 0; cuts < MOST_CUTS; cuts++) {
    const { command, tookEffect } = await trial();
    const answer = await session.sendAndCut(command, cuts);
    if (answer) session.judge('run the command to its end', splitResponse(answer), Status.ok);
    const effective = await tookEffect();
    if (answer && !effective) throw session.failure('cut the power after 9000', 'the new state', 'the old state');
    if (answer && cuts < FEWEST_CUTS) throw new Skip('the card answers before this link can cut the power');
    if (answer) return `${cuts} cuts left the old state ${cuts - done} times and the new ${done} times`;
    if (effective) done++;
  }
  throw session.failure('run the command to its end', 'an answer', `none after ${MOST_CUTS} ever later cuts`);
}

function cutBlocking(blocks: boolean): Step['run'] {
  return (session) => {
    const [directory, ...others] = blockableApplications(session);
    const [block, unblock] = [blockOrder(directory, false), unblockOrder(directory)];
    const [order, undo] = blocks ? [block, unblock] : [unblock, block];
    keepUnblocked(session, directory);
    return cutThroughout(session, async () => {
      if ((await stateOf(session, directory)) !== order.selected) await sendOrder(session, undo);
      await session.reset();
      const command = await (await orderSpecimen(async () => order)(session))({});
      const tookEffect = async (): Promise<boolean> => {
        for (const other of others) await expectState(session, other, Status.ok);
        return (await stateOf(session, directory)) === (blocks ? BLOCKED : Status.ok);
      };
      return { command, tookEffect };
    });
  };
}

/** The next file of the DF is watched too, as a torn page may hold both. */
async function cutWriting(session: Session, writer: Writer): Promise<string> {
  const first = await writer(session);
  const { file } = first;
  const { files } = directoryOf(session.profile, file);
  const neighbour = files[(files.indexOf(file) + 1) % files.length];
  const bystander = await keepContents(session, neighbour);
  let contents = first.before;
  return cutThroughout(session, async () => {
    if (file.structure === 'index') contents = await writeContents(session, file, contents, first.before);
    const change: Change = typicalChange(session, file, contents);
    await session.open(file, change.access);
    const tookEffect = async (): Promise<boolean> => {
      if (neighbour !== file) await expectContents(session, neighbour, bystander, `after a cut in ${file.path}`);
      contents = await readContents(session, file);
      if (sameContents(contents, change.after)) return true;
      if (!sameContents(contents, change.before)) {
        await expectContents(session, file, change.before, 'after the cut, which is not wholly new either');
      }
      return false;
    };
    return { command: await protectWrite(session, change), tookEffect };
  });
}

async function cutRecordUpdates(session: Session): Promise<string> {
  const tagged = await cutWriting(session, WRITERS.updateRecord);
  return `variable record: ${tagged}; cyclic: ${await cutWriting(session, writerOf('cyclic'))}`;
}

const RUNS: Record<string, Step['run']> = {
  'APPLICATION BLOCK': cutBlocking(true),
  'APPLICATION UNBLOCK': cutBlocking(false),
  'UPDATE BINARY': (session) => cutWriting(session, WRITERS.updateBinary),
  'UPDATE RECORD': cutRecordUpdates,
  'WRITE RECORD': (session) => cutWriting(session, WRITERS.writeRecord),
  'ERASE RECORD': (session) => cutWriting(session, WRITERS.eraseRecord),
};

export const POWER_LOSS: readonly Clause[] = Object.entries(RUNS).map(([command, run], index) =>
  single(`6.4.5.${index + 1}`, {
    title: `Power loss during ${command}`,
    run,
    cutsPower: true,
    harm: run === cutRecordUpdates ? 'records' : 'risk',
  }),
);
