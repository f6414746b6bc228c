// Clauses 6.4.2.1 to 6.4.2.3: APPLICATION BLOCK, APPLICATION UNBLOCK and CARD BLOCK.
import type { Directory } from '../../issuer/profile.ts';
import * as apdus from '../../terminal/apdus.ts';
import { join } from '../../terminal/octets.ts';
import { directoryOf } from '../../terminal/places.ts';
import { Status } from '../../terminal/status.ts';
import { authenticateCard } from '../checks/authentication.ts';
import {
  blockCard,
  blockOrder,
  cardBlockOrder,
  ensureCardBlocked,
  type Orderer,
  orderWithoutChallenge,
  orderWithoutMac,
  orderWithoutRight,
  orderWithWrongMac,
  sendOrder,
} from '../checks/blocking.ts';
import { blockableApplications, keyOf } from '../checks/places.ts';
import { byFid, byName, expectFci, selectChild } from '../checks/selection.ts';
import { expectUnchanged, writeAndCheck } from '../checks/writing.ts';
import { planChange } from '../contents.ts';
import { REFUSED } from '../probe.ts';
import { type Session, withLe } from '../session.ts';
import { type Clause, type Harm, numbered, required, type Step, step } from '../suite.ts';
import { vary } from '../variation.ts';
import {
  BLOCKED,
  blockable,
  blockForNow,
  expectChangeShut,
  expectFilesShut,
  expectState,
  unblockable,
  unblockOrder,
} from './applications.ts';
import { WRITERS } from './writers.ts';

const BLOCKED_FOR_GOOD = Status.applicationBlocked;

function refusals(orderer: Orderer, harm?: Harm): Step[] {
  return [
    step('Without authentication it gives 6982', orderWithoutRight(orderer), harm),
    step('Without a challenge it gives 6984', orderWithoutChallenge(orderer), harm),
    step('Without a MAC it gives 6700 or 6987', orderWithoutMac(orderer), harm),
    step('A wrong MAC gives 6988', orderWithWrongMac(orderer), harm),
  ];
}

function inEachApplication(work: (session: Session, directory: Directory) => Promise<unknown>): Step['run'] {
  return async (session) => {
    const applications = blockableApplications(session);
    for (const directory of applications) {
      await blockForNow(session, directory);
      await work(session, directory);
    }
    return `${applications.length} applications`;
  };
}

function expectSelected(state: number): (session: Session, directory: Directory) => Promise<void> {
  return async (session, directory) => {
    if (state === Status.ok) await sendOrder(session, unblockOrder(directory));
    for (const command of [byFid(directory), byName(directory)]) {
      expectFci(session, directory, await selectChild(session, directory, command, state));
    }
  };
}

async function blockAgain(session: Session): Promise<void> {
  const { directory } = await unblockable(session);
  await session.reset();
  await sendOrder(session, blockOrder(directory, false, BLOCKED), Status.conditionsNotSatisfied);
}

/** The other exceptions have steps of their own: 6.4.2.1-10 and 6.4.2.2-1. */
async function runOnlyTheExceptions(session: Session): Promise<void> {
  for (const writer of Object.values(WRITERS)) {
    const change = await writer(session);
    const directory = directoryOf(session.profile, change.file);
    await session.open(change.file, change.file.read, change.access);
    await blockForNow(session, directory);
    await expectChangeShut(session, change);
    await authenticateCard(session, directory);
    await sendOrder(session, unblockOrder(directory));
    await expectUnchanged(session, change);
  }
}

/** Each step that blocks for good takes its own application, so that one physical card serves all three. */
function doomedApplication(session: Session, turn: number): Directory {
  const applications = blockableApplications(session);
  return applications[turn % applications.length];
}

async function blockForNowThenForGood(session: Session): Promise<void> {
  const directory = doomedApplication(session, 0);
  await sendOrder(session, blockOrder(directory, false));
  await session.reset();
  await sendOrder(session, blockOrder(directory, true, BLOCKED));
  await expectState(session, directory, BLOCKED_FOR_GOOD);
}

/** The 13 commands, well formed. A blocked card or application must refuse them before it looks at their data. */
function everyCommand(directory: Directory): Record<string, Uint8Array> {
  const [block, withMac] = [new Uint8Array(8), (command: Uint8Array): Uint8Array => vary(command, { lc: 4 })];
  const keyId = keyOf(directory, 'block-application').id as number;
  return {
    'READ BINARY': apdus.readBinary(0, 1),
    'READ RECORD': apdus.readRecord(1),
    'UPDATE BINARY': apdus.updateBinary(0, join(0)),
    'UPDATE RECORD': apdus.updateRecord(1, join(0)),
    'WRITE RECORD': withMac(apdus.writeRecord(1)),
    'ERASE RECORD': withMac(apdus.eraseRecord(1)),
    'INTERNAL AUTHENTICATE': apdus.internalAuthenticate(block, block),
    'EXTERNAL AUTHENTICATE': apdus.externalAuthenticate(keyId, block, block),
    'APPLICATION BLOCK': withMac(apdus.applicationBlock(false)),
    'APPLICATION UNBLOCK': withMac(apdus.applicationUnblock()),
    'SELECT of an EF': withLe(apdus.selectEf(required(directory.files[0], `EF in ${directory.name}`).fid)),
    'GET CHALLENGE': apdus.getChallenge(),
    'CARD BLOCK': withMac(apdus.cardBlock()),
    'SELECT of the application': byName(directory),
  };
}

/** CARD BLOCK needs a challenge, so a card may let GET CHALLENGE through. */
async function refuseEverythingButCardBlock(session: Session): Promise<void> {
  const directory = doomedApplication(session, 1);
  const notBlocked = {
    text: 'a refusal other than 9303',
    accepts: (status: number): boolean => status !== BLOCKED_FOR_GOOD && REFUSED.accepts(status),
  };
  const exceptions = { 'GET CHALLENGE': [Status.ok, BLOCKED_FOR_GOOD], 'CARD BLOCK': notBlocked };
  await session.enter(directory);
  await sendOrder(session, blockOrder(directory, true));
  for (const [name, command] of Object.entries(everyCommand(directory))) {
    const expected = exceptions[name as keyof typeof exceptions] ?? BLOCKED_FOR_GOOD;
    await session.expect(`${name} in ${directory.name}, which is blocked for good`, command, expected);
  }
  await expectState(session, directory, BLOCKED_FOR_GOOD);
}

async function useAfterUnblocking(session: Session, directory: Directory): Promise<void> {
  await sendOrder(session, unblockOrder(directory));
  const file = directory.files.find(({ structure, write }) => structure !== 'cyclic' && write.kind !== 'never');
  await writeAndCheck(session, await planChange(session, required(file, `writable file in ${directory.name}`)));
}

async function unblockBlockedForGood(session: Session): Promise<void> {
  const directory = doomedApplication(session, 2);
  await sendOrder(session, blockOrder(directory, true));
  const response = await session.send(apdus.getChallenge());
  const challenged = response.status === Status.ok;
  const command = await session.protect(directory, apdus.applicationUnblock(), { stale: !challenged });
  await session.expect(`unblock ${directory.name}, which is blocked for good`, command, BLOCKED_FOR_GOOD);
  await expectState(session, directory, BLOCKED_FOR_GOOD);
}

async function refuseEverything(session: Session): Promise<void> {
  const commands = everyCommand(blockableApplications(session)[0]);
  await ensureCardBlocked(session);
  for (const when of ['on the blocked card', 'on the blocked card after a power-off']) {
    for (const [name, command] of Object.entries(commands)) {
      await session.expect(`${name} ${when}`, command, Status.cardBlocked);
    }
    await session.powerCycle();
  }
}

export const BLOCKING: readonly Clause[] = [
  numbered('6.4.2.1', 'APPLICATION BLOCK', [
    ...refusals(blockable),
    step(
      'A right command blocks the application for now',
      inEachApplication((session, directory) => expectState(session, directory, BLOCKED)),
    ),
    step('Selecting a blocked application gives its FCI and 6283', inEachApplication(expectSelected(BLOCKED))),
    step('Blocking it for now again gives 6985', blockAgain),
    step('The files of a blocked application cannot be reached', inEachApplication(expectFilesShut)),
    step('Only challenges, authentication, blocking and unblocking run there', runOnlyTheExceptions),
    step('An application blocked for now can be blocked for good', blockForNowThenForGood, 'application'),
    step('Blocked for good, all but CARD BLOCK gives 9303', refuseEverythingButCardBlock, 'application'),
  ]),
  numbered('6.4.2.2', 'APPLICATION UNBLOCK', [
    step(
      'A right command unblocks the application',
      inEachApplication(async (session, directory) => {
        await session.reset();
        await sendOrder(session, unblockOrder(directory));
        await expectState(session, directory, Status.ok);
      }),
    ),
    step('Selecting it then gives its FCI and 9000', inEachApplication(expectSelected(Status.ok))),
    step('Its files can be read and written again', inEachApplication(useAfterUnblocking)),
    step('An application blocked for good gives 9303', unblockBlockedForGood, 'application'),
    step('An application that is not blocked gives 6985', (session) =>
      sendOrder(session, unblockOrder(blockableApplications(session)[0], Status.ok), Status.conditionsNotSatisfied),
    ),
    ...refusals(unblockable),
  ]),
  numbered('6.4.2.3', 'CARD BLOCK', [
    step('A right command blocks the card', blockCard, 'card'),
    step('Every command then gives 6A81', refuseEverything, 'blocked'),
    ...refusals(cardBlockOrder, 'risk'),
  ]),
];
