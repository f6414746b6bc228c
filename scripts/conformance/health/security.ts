// Clause 6.4.3: the security mechanisms. It names no status words, so any refusal will do.
import type { Directory, ElementaryFile, Key } from '../../issuer/profile.ts';
import * as apdus from '../../terminal/apdus.ts';
import { join } from '../../terminal/octets.ts';
import { directoryOf, isGlobalKeyId, keyWithId } from '../../terminal/places.ts';
import { Status } from '../../terminal/status.ts';
import {
  authenticateCard,
  internalAuthentication,
  keepTries,
  sampleKey,
  UNKNOWN_VERSION,
  wrongAuthentication,
} from '../checks/authentication.ts';
import { sendOrder } from '../checks/blocking.ts';
import { blockableApplications, grantingKeys, guardedFile, keyOf } from '../checks/places.ts';
import { expectReadable, keepRights, loseRights, refuseOtherRights, useEachRight } from '../checks/rights.ts';
import { expectUnchanged, writeRightMac } from '../checks/writing.ts';
import { firstRead, macForm, protectWrite, readContents } from '../contents.ts';
import { REFUSED } from '../probe.ts';
import type { Session } from '../session.ts';
import { atLeastOne, type Clause, numbered, Skip, step } from '../suite.ts';
import { vary } from '../variation.ts';
import { BLOCKED, blockable, blockForNow, expectState, unblockOrder } from './applications.ts';
import { WRITERS } from './writers.ts';

async function authenticateCardEverywhere(session: Session): Promise<string> {
  const { directories } = session.profile;
  for (const directory of directories) {
    await session.enter(directory);
    await authenticateCard(session, directory);
    for (const file of directory.files.slice(0, 1)) await session.open(file);
    await authenticateCard(session, directory);
  }
  return `${directories.length} DFs`;
}

/** After one INTERNAL AUTHENTICATE that succeeds, and after each of two that need not. */
async function afterInternalAuthentications(
  session: Session,
  file: ElementaryFile,
  check: (when: string) => Promise<unknown>,
): Promise<void> {
  const directory = directoryOf(session.profile, file);
  const { command } = internalAuthentication(session, directory);
  await authenticateCard(session, directory);
  await check('after INTERNAL AUTHENTICATE');
  for (const wrong of [command.with(-2, UNKNOWN_VERSION), vary(command, { lc: 8 })]) {
    await session.send(wrong);
    await check('after a failed INTERNAL AUTHENTICATE');
  }
}

async function keepPath(session: Session): Promise<void> {
  const file = guardedFile(session, 'tagged');
  const [record] = await readContents(session, file);
  await afterInternalAuthentications(session, file, (when) =>
    session.expectData(`read the current EF ${when}`, firstRead(file), record),
  );
}

async function keepSecurityState(session: Session): Promise<void> {
  const file = guardedFile(session, 'tagged');
  for (const held of [false, true]) {
    await session.open(file, ...(held ? [file.read] : []));
    await afterInternalAuthentications(session, file, (when) => expectReadable(session, file, when, held));
  }
}

async function gainRight(session: Session): Promise<void> {
  const file = guardedFile(session, 'tagged');
  await expectReadable(session, file, 'before authentication', false);
  await session.grant(file.read);
  await expectReadable(session, file, 'after authentication');
}

async function failWithoutEffect(session: Session): Promise<void> {
  const file = guardedFile(session, 'tagged');
  const key = await sampleKey(session);
  await session.enterAfresh(directoryOf(session.profile, file));
  for (const held of [false, true]) {
    if (held) await session.authenticate(key);
    await session.expect('present a wrong cryptogram', await wrongAuthentication(session, key), REFUSED);
    await expectReadable(session, file, `after a failed authentication, ${held ? 'with' : 'without'} its right`, held);
  }
}

function keysThatAre(session: Session, global: boolean): (readonly [Directory, Key])[] {
  return session.profile.directories.flatMap((home) =>
    grantingKeys(home)
      .filter(({ id }) => isGlobalKeyId(id as number) === global)
      .map((key) => [home, key] as const),
  );
}

async function useGlobalKeysEverywhere(session: Session): Promise<string> {
  const keys = atLeastOne(keysThatAre(session, true), 'global key');
  for (const directory of session.profile.directories) {
    await session.enter(directory);
    for (const [, key] of keys) await session.authenticate(key);
  }
  return `${keys.length} keys in ${session.profile.directories.length} DFs`;
}

/** Another DF may have its own key under the same id. That key loses a try, which it gets back at once. */
async function useLocalKeysElsewhere(session: Session): Promise<string> {
  const keys = atLeastOne(keysThatAre(session, false), 'local key');
  for (const [home, key] of keys) {
    await session.enter(home);
    await session.authenticate(key);
  }
  for (const directory of session.profile.directories) {
    await session.enter(directory);
    for (const [, key] of keys.filter(([home]) => home !== directory)) {
      await session.expect(
        `authenticate with ${key.name} in ${directory.name}`,
        await session.authentication(key),
        REFUSED,
      );
      const namesake = keyWithId(session.profile, directory, key.id as number);
      if (namesake) await session.authenticate(namesake);
    }
  }
  return `${keys.length} keys`;
}

async function blockWithOtherKeys(session: Session): Promise<void> {
  const { directory, key: blockKey, command } = await blockable(session);
  const globalKeys = keysThatAre(session, true).map(([, key]) => key);
  await session.enterAfresh(directory);
  for (const key of [...grantingKeys(directory), ...globalKeys]) if (key !== blockKey) await session.authenticate(key);
  await session.expect(`block with every key but ${blockKey.name}`, await session.protect(directory, command), REFUSED);
}

async function useKeysForOtherWork(session: Session): Promise<void> {
  await blockWithOtherKeys(session);
  const erase = await WRITERS.eraseRecord(session);
  const { file } = erase;
  const directory = directoryOf(session.profile, file);
  const [accessKey, messagingKey] = [keyOf(directory, 'access'), keyOf(directory, 'messaging')];
  await writeRightMac(session, erase);
  session.putBacks.push({ what: 'the count of wrong MACs', run: () => writeRightMac(session, erase) });
  await keepTries(session, directory, accessKey);
  await session.open(file, erase.access);
  const signed = await protectWrite(session, erase, { form: macForm(file), key: accessKey });
  await session.expect(`erase under a MAC made with ${accessKey.name}`, signed, REFUSED);
  await session.reset();
  await session.open(file, file.write);
  if (JSON.stringify(file.write) !== JSON.stringify(file.erase)) {
    await session.expect('erase with the right to write', await protectWrite(session, erase), REFUSED);
  }
  const update = await protectWrite(session, { file, command: apdus.updateRecord(1, join(0xff)) });
  await session.expect('erase through UPDATE RECORD', update, REFUSED);
  await expectUnchanged(session, erase);
  if (messagingKey.id === undefined) return;
  await session.expect(`authenticate with ${messagingKey.name}`, await session.authentication(messagingKey), REFUSED);
}

function severalApplications(session: Session): readonly Directory[] {
  const applications = blockableApplications(session);
  if (applications.length < 2) throw new Skip('the profile has only one application');
  return applications;
}

async function blockOneAtATime(session: Session): Promise<void> {
  const applications = severalApplications(session);
  for (const directory of applications) {
    await blockForNow(session, directory);
    for (const other of applications.filter((candidate) => candidate !== directory)) {
      for (const file of other.files.slice(0, 1)) await readContents(session, file);
      await expectState(session, other, Status.ok);
    }
    await sendOrder(session, unblockOrder(directory));
  }
}

async function unblockOneAtATime(session: Session): Promise<void> {
  const applications = severalApplications(session);
  for (const directory of applications) await blockForNow(session, directory);
  for (const [turn, directory] of applications.entries()) {
    await sendOrder(session, unblockOrder(directory));
    for (const [index, other] of applications.entries()) {
      await expectState(session, other, index <= turn ? Status.ok : BLOCKED);
    }
  }
}

export const SECURITY: readonly Clause[] = [
  numbered('6.4.3.1', 'Internal authentication', [
    step('It works in every directory', authenticateCardEverywhere),
    step('It leaves the current path as it is', keepPath),
    step('It leaves the security state as it is', keepSecurityState),
  ]),
  numbered('6.4.3.2', 'External authentication', [
    step('Success changes the security state', gainRight),
    step('Failure does not', failWithoutEffect),
    step('A global key works in every directory', useGlobalKeysEverywhere),
    step('A local key works only in its own DF', useLocalKeysElsewhere),
    step('A right lasts until another DF is selected or the card is reset', keepRights),
    step('Then it is lost', loseRights),
    step('A key serves only its own function', useKeysForOtherWork),
  ]),
  numbered('6.4.3.3', 'File protection', [
    step('A key opens the files that it guards', useEachRight, 'records'),
    step('It opens no other file', refuseOtherRights, 'risk'),
  ]),
  numbered('6.4.3.4', 'Application maintenance', [
    step('Blocking an application leaves the others as they are', blockOneAtATime),
    step('So does unblocking', unblockOneAtATime),
  ]),
];
