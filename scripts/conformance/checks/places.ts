// Finds files and keys by what they are, so that the suites also fit a user's own profile.
import type { Directory, ElementaryFile, Key, KeyRole } from '../../issuer/profile.ts';
import type { Session } from '../session.ts';
import { atLeastOne, required } from '../suite.ts';

export type Structure = ElementaryFile['structure'];

export function filesOf(session: Session, ...structures: Structure[]): ElementaryFile[] {
  const files = session.profile.directories.flatMap((directory) => directory.files);
  return files.filter(({ structure, read }) => structures.includes(structure) && read.kind !== 'never');
}

export function writable({ write }: ElementaryFile): boolean {
  return write.kind !== 'never';
}

/** The first file of the structure that lies in an application, and needs rights to read and to write. */
export function guardedFile(session: Session, structure: Structure): ElementaryFile {
  const files = session.profile.directories.flatMap((directory) => (directory.application ? directory.files : []));
  const fitting = files.filter((file) => file.structure === structure && 'key' in file.write);
  const anywhere = filesOf(session, structure).filter(({ write }) => 'key' in write);
  const file = [...fitting, ...anywhere].find(({ read }) => 'key' in read);
  return required(file, `${structure} file that keys guard`);
}

export function keyOf(directory: Directory, role: KeyRole): Key {
  const key = directory.keys.find((candidate) => candidate.role === role);
  return required(key, `"${role}" key in ${directory.name}`);
}

export function homeOf(session: Session, role: KeyRole): Directory {
  const directory = session.profile.directories.find(({ keys }) => keys.some((key) => key.role === role));
  return required(directory, `"${role}" key`);
}

/** The keys of a DF that EXTERNAL AUTHENTICATE takes. */
export function grantingKeys({ keys }: Directory): Key[] {
  return keys.filter(({ id, role }) => id !== undefined && role !== 'messaging');
}

export function blockableApplications(session: Session): readonly Directory[] {
  const blockable = session.profile.directories.filter(({ keys }) =>
    keys.some(({ role }) => role === 'block-application'),
  );
  return atLeastOne(blockable, 'application that can be blocked');
}
