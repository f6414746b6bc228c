// Clause 6.4.1: the application flows, each begun as a terminal begins it, by authenticating the card.
import type { ElementaryFile } from '../../issuer/profile.ts';
import { directoryOf } from '../../terminal/places.ts';
import { authenticateCard } from '../checks/authentication.ts';
import { writable } from '../checks/places.ts';
import { writeAndCheck } from '../checks/writing.ts';
import { applyChange, expectContents, fillFile, keepContents, markChange, readContents } from '../contents.ts';
import type { Session } from '../session.ts';
import { type Clause, required, type Step, single, step } from '../suite.ts';
import { type Area, BASIC, directoryAt, forEachFile, HEALTH, IDENTITY, INPATIENT, OUTPATIENT } from './layout.ts';

function flow(area: Area, work: (session: Session, file: ElementaryFile) => Promise<unknown>): Step['run'] {
  return async (session) => {
    const environment = directoryAt(session, BASIC.directory);
    await session.enter(environment);
    await authenticateCard(session, environment);
    return forEachFile(session, area, (file) => work(session, file));
  };
}

async function update(session: Session, file: ElementaryFile): Promise<void> {
  // The standard has the file updated whatever the profile says, so the card gets every chance.
  if (!writable(file)) {
    await session.open(file);
    await session.grantAll(directoryOf(session.profile, file));
  }
  const written = await fillFile(session, file);
  await session.reset();
  await expectContents(session, file, written, 'after the update');
}

/** Marks the file's record in its index as the opposite of `inUse`, does the work, and then marks it as `inUse`. */
async function withIndex(
  session: Session,
  file: ElementaryFile,
  inUse: boolean,
  work: () => Promise<unknown>,
): Promise<void> {
  const found = directoryOf(session.profile, file).files.find(({ visits }) => visits?.files.includes(file.name));
  const index = required(found, `index of ${file.path}`);
  const record = (index.visits?.files.indexOf(file.name) as number) + 1;
  const before = await applyChange(session, markChange(index, await keepContents(session, index), record, !inUse));
  await expectContents(session, index, before, 'at the start of the flow');
  await work();
  await writeAndCheck(session, markChange(index, before, record, inUse));
}

async function recordVisit(session: Session, file: ElementaryFile): Promise<void> {
  await withIndex(session, file, true, () => update(session, file));
}

async function settleVisit(session: Session, file: ElementaryFile): Promise<void> {
  const visit = await fillFile(session, file);
  await session.reset();
  await withIndex(session, file, false, () => expectContents(session, file, visit, 'when the visit is settled'));
}

export const FLOWS: readonly Clause[] = [
  step('Read the identification data in DDF1', flow(BASIC, readContents)),
  step('Update the identification data in DDF1', flow(BASIC, update)),
  step('Read the identity data in DF01', flow(IDENTITY, readContents)),
  step('Update the identity data in DF01', flow(IDENTITY, update)),
  step('Read the basic health data in DF02', flow(HEALTH, readContents)),
  step('Update the basic health data in DF02', flow(HEALTH, update), 'records'),
  step('Record inpatient visits', flow(INPATIENT, recordVisit)),
  step('Record outpatient visits', flow(OUTPATIENT, recordVisit)),
  step('Settle inpatient visits', flow(INPATIENT, settleVisit)),
  step('Settle outpatient visits', flow(OUTPATIENT, settleVisit)),
].map((only, index) => single(`6.4.1.${index + 1}`, only));
