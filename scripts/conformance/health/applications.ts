// Blocking an application for now and unblocking it, as other steps need it.
import type { Directory } from '../../issuer/profile.ts';
import * as apdus from '../../terminal/apdus.ts';
import { directoryOf } from '../../terminal/places.ts';
import { Status } from '../../terminal/status.ts';
import { blockOrder, type Order, sendOrder } from '../checks/blocking.ts';
import { blockableApplications } from '../checks/places.ts';
import { byFid, selectChild } from '../checks/selection.ts';
import { type Change, firstRead, protectWrite } from '../contents.ts';
import { REFUSED } from '../probe.ts';
import { type Session, withLe } from '../session.ts';

export const BLOCKED = Status.fileInvalidated;

export function unblockOrder(directory: Directory, selected: number = BLOCKED): Order {
  const order = blockOrder(directory, false, selected);
  return { ...order, name: `unblock ${directory.name}`, command: apdus.applicationUnblock() };
}

/** Starts the card anew, so that the answer comes from what it has stored. */
export async function stateOf(session: Session, directory: Directory): Promise<number> {
  await session.reset();
  await session.enter(session.profile.directories.find(({ name }) => name === directory.parent) as Directory);
  const response = await session.send(byFid(directory));
  session.judge(`select ${directory.name}`, response, [Status.ok, BLOCKED]);
  return response.status;
}

export async function expectState(session: Session, directory: Directory, state: number): Promise<Uint8Array> {
  await session.reset();
  return selectChild(session, directory, byFid(directory), state);
}

/** Has the application unblocked after the step, if it is blocked then. */
export function keepUnblocked(session: Session, directory: Directory): void {
  if (session.blockedAtStart.has(directory)) return;
  session.putBacks.push({
    what: `${directory.name} to its unblocked state`,
    async run(): Promise<void> {
      if ((await stateOf(session, directory)) === Status.ok) return;
      await sendOrder(session, unblockOrder(directory));
      await expectState(session, directory, Status.ok);
    },
  });
}

export async function blockForNow(session: Session, directory: Directory): Promise<void> {
  keepUnblocked(session, directory);
  await sendOrder(session, blockOrder(directory, false));
}

export async function blockable(session: Session): Promise<Order> {
  const [directory] = blockableApplications(session);
  keepUnblocked(session, directory);
  return blockOrder(directory, false);
}

export async function unblockable(session: Session): Promise<Order> {
  const [directory] = blockableApplications(session);
  await blockForNow(session, directory);
  return unblockOrder(directory);
}

/** With every right in the blocked application, no file can be read. Selecting an EF may answer anything. */
export async function expectFilesShut(session: Session, directory: Directory): Promise<void> {
  await session.enterAfresh(directory, BLOCKED);
  await session.grantAll(directory);
  for (const file of directory.files) {
    await session.send(withLe(apdus.selectEf(file.fid)));
    await session.expect(`read ${file.path} in the blocked application`, firstRead(file), REFUSED);
  }
}

/** For a file that was current, with its rights held, when the block came; and again after selecting it anew. */
export async function expectChangeShut(session: Session, change: Change): Promise<void> {
  const { file } = change;
  const directory = directoryOf(session.profile, file);
  const attempt = async (when: string): Promise<void> => {
    await session.expect(`read ${file.path} ${when}`, firstRead(file), REFUSED);
    await session.expect(`write ${file.path} ${when}`, await protectWrite(session, change), REFUSED);
  };
  await attempt('just after the block');
  await session.enterAfresh(directory, BLOCKED);
  await session.grantAll(directory);
  await session.send(withLe(apdus.selectEf(file.fid)));
  await attempt('in the blocked application');
}
