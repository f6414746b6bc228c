// Which key or PIN opens which file, and when a right ends. Both command sets agree on it.
import type { Access, Directory, ElementaryFile } from '../../issuer/profile.ts';
import * as apdus from '../../terminal/apdus.ts';
import { directoryOf, isGlobalKeyId, parentOf } from '../../terminal/places.ts';
import { Status } from '../../terminal/status.ts';
import { type Change, firstRead, keepContents, markChange, protectWrite, typicalChange } from '../contents.ts';
import { REFUSED } from '../probe.ts';
import type { Session } from '../session.ts';
import { atLeastOne, required } from '../suite.ts';
import { grantingKeys, guardedFile } from './places.ts';
import { byFid, byName } from './selection.ts';
import { expectUnchanged, writeAndCheck } from './writing.ts';

/** What the terminal has presented. */
interface Proof {
  readonly key?: string;
  readonly pin: boolean;
}

function permits(access: Access, { key, pin }: Proof): boolean {
  if (!('key' in access)) return access.kind === 'free' || (access.kind === 'pin' && pin);
  if (access.kind === 'pin-or-key') return pin || access.key === key;
  return access.key === key && (pin || access.kind === 'key');
}

/** A file that only this right opens, with or without the PIN. */
export async function expectReadable(session: Session, file: ElementaryFile, when: string, open = true): Promise<void> {
  await session.open(file);
  await session.expect(`read ${file.path} ${when}`, firstRead(file), open ? Status.ok : REFUSED);
}

async function changesIn(session: Session, directory: Directory): Promise<Change[]> {
  const changes: Change[] = [];
  for (const file of directory.files.filter(({ read }) => read.kind !== 'never')) {
    const before = await keepContents(session, file);
    if (file.structure !== 'index') changes.push(typicalChange(session, file, before));
    else changes.push(markChange(file, before, 1, true), markChange(file, before, 1, false));
  }
  return changes;
}

/** Each file with the one right that it names, and nothing else. */
export async function useEachRight(session: Session): Promise<string> {
  let count = 0;
  for (const directory of session.profile.directories) {
    for (const change of await changesIn(session, directory)) {
      const { file } = change;
      await session.reset();
      if (change.access.kind !== 'never') await writeAndCheck(session, change);
      if (file.read.kind === 'pin-or-key' && change.after.length > 0 && change.access.kind !== 'never') {
        await session.enterAfresh(directory);
        await session.verifyPin();
        await expectReadable(session, file, 'with the PIN alone');
      }
    }
    count += directory.files.length;
  }
  return `${count} files`;
}

async function refuseAllBut(
  session: Session,
  changes: readonly Change[],
  proof: Proof,
  holding: string,
): Promise<void> {
  for (const change of changes) {
    const { file } = change;
    await session.open(file);
    if (!permits(file.read, proof)) await session.expect(`read ${file.path} ${holding}`, firstRead(file), REFUSED);
    if (permits(change.access, proof)) continue;
    await session.expect(`write ${file.path} ${holding}`, await protectWrite(session, change), REFUSED);
  }
}

/** Every file of every DF against no key, the PIN, each of the DF's keys and each global key. */
export async function refuseOtherRights(session: Session): Promise<string> {
  const { directories } = session.profile;
  const globalKeys = directories.flatMap(grantingKeys).filter(({ id }) => isGlobalKeyId(id as number));
  // Where no PIN is set, a condition that names the PIN is met.
  const hasPin = await session.hasPin();
  let pairs = 0;
  for (const directory of directories.filter(({ files }) => files.length > 0)) {
    const changes = await changesIn(session, directory);
    for (const key of [undefined, ...new Set([...grantingKeys(directory), ...globalKeys])]) {
      await session.enterAfresh(directory);
      if (key) await session.authenticate(key);
      await refuseAllBut(session, changes, { key: key?.name, pin: !hasPin }, `with ${key?.name ?? 'no key'} alone`);
      pairs += directory.files.length;
    }
    if (hasPin) {
      await session.enterAfresh(directory);
      await session.verifyPin();
      await refuseAllBut(session, changes, { pin: true }, 'with the PIN alone');
    }
    for (const change of changes) await expectUnchanged(session, change);
  }
  return `${pairs} pairs of key and file`;
}

/** A write that shows whether a key's right is held, and changes nothing if it is. */
async function rightProbe(session: Session, file: ElementaryFile): Promise<Change> {
  const before = await keepContents(session, file);
  const command = apdus.updateRecord(1, required(before[0], `record in ${file.path}`));
  return { file, access: file.write, command, before, after: before };
}

async function expectRight(session: Session, probe: Change, held: boolean, when: string): Promise<void> {
  const { file } = probe;
  await session.expect(`select ${file.path}`, apdus.selectEf(file.fid));
  await session.expect(`write ${file.path} ${when}`, await protectWrite(session, probe), held ? Status.ok : REFUSED);
}

export async function keepRights(session: Session): Promise<void> {
  const file = guardedFile(session, 'tagged');
  const directory = directoryOf(session.profile, file);
  const probe = await rightProbe(session, file);
  const events: Record<string, () => Promise<unknown>> = {
    'one use': async () => {},
    'selecting other EFs': async () => {
      for (const other of directory.files) await session.open(other);
    },
    'authenticating with another key': () => session.grant(file.read),
    'a refused command': () => session.expect('select an unknown EF', apdus.selectEf(0xabcd), REFUSED),
    'selecting the same DF by FID': () => session.expect(`select ${directory.name}`, byFid(directory)),
    'selecting the same DF by name': () => session.expect(`select ${directory.name}`, byName(directory)),
  };
  await session.reset();
  await session.open(file, file.write);
  await expectRight(session, probe, true, 'with its key');
  for (const [event, happen] of Object.entries(events)) {
    await happen();
    await expectRight(session, probe, true, `after ${event}`);
  }
}

/** In each DF a right ends with a reset, a power-off and a visit to any other DF, where it opens nothing either. */
export async function loseRights(session: Session): Promise<string> {
  const { directories } = session.profile;
  const probes = new Map<Directory, Change>();
  for (const directory of directories) {
    const file = directory.files.find(({ structure, write }) => structure === 'tagged' && write.kind === 'key');
    if (file) probes.set(directory, await rightProbe(session, file));
  }
  for (const [directory, probe] of atLeastOne([...probes], 'tagged file with a write key')) {
    const visit = async (other: Directory): Promise<void> => {
      // Straight there, as a way through the MF would hide a leak between neighbours.
      await session.expect(`select ${other.name}`, other.parent ? byName(other) : byFid(other));
      const foreign = probes.get(other);
      const shared = foreign && JSON.stringify(foreign.access) === JSON.stringify(probe.access);
      if (foreign && !shared) await expectRight(session, foreign, false, `with a right gained in ${directory.name}`);
    };
    const parent = parentOf(session.profile, directory);
    const neighbours = directories.filter(
      (other) =>
        other !== directory && (other === parent || [directory.name, parent?.name].includes(other.parent ?? '')),
    );
    const events: Record<string, () => Promise<unknown>> = {
      'a reset': () => session.reset(),
      'a power-off': () => session.powerCycle(),
    };
    for (const other of neighbours) events[`a visit to ${other.name}`] = (): Promise<void> => visit(other);
    for (const [event, happen] of Object.entries(events)) {
      await session.open(probe.file, probe.access);
      await happen();
      await session.expect(`select ${directory.name}`, byName(directory));
      await expectRight(session, probe, false, `after ${event}`);
    }
  }
  return `${probes.size} DFs`;
}
