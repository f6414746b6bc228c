// The rules for directories and files that the card relies on and does not check again.
import { hexNumber } from '../../hal/node/hex.ts';
import { suggestion } from '../text/suggest.ts';
import { MF_FID } from './build-directories.ts';
import { hasRole, whyUnreachable } from './check-keys.ts';
import { fold } from './lookup.ts';
import type { Directory, ElementaryFile, Profile } from './profile.ts';
import { ProfileFault } from './profile-fault.ts';
import { MOST_RECORDS } from './profile-schema.ts';

const MOST_TOTAL_BYTES = 60_000;
const ACCOUNT_RECORD_BYTES = 28;
/** The card writes the length of an FCI in one byte of BER. */
const MOST_FCI_BYTES = 127;
const TAG_AND_LENGTH_BYTES = 2;
/** What fits the 255 bytes of one command beside a MAC, and beside a length byte and padding. */
const MOST_RECORD_BYTES = { plain: 255, mac: 251, 'cipher-mac': 239 };
/** ISO/IEC 7816-4, 5.3.1.1 reserves 3FFF and FFFF. */
const RESERVED_FIDS = [MF_FID, 0x3fff, 0xffff, 0x0000];

function fault(directory: Directory, path: string[], cause: string): ProfileFault {
  return new ProfileFault(['directories', directory.name, ...path], cause);
}

function checkPlaceInTree(directory: Directory, earlier: readonly Directory[]): void {
  if (earlier.length === 0) {
    if (directory.parent !== undefined)
      throw fault(directory, ['parent'], 'the first directory is the MF and has none');
    if (directory.fid !== MF_FID) throw fault(directory, ['fid'], 'the first directory is the MF, whose FID is 3F00');
    return;
  }
  const names = earlier.map(({ name }) => name);
  if (!names.includes(directory.parent ?? '')) {
    throw fault(directory, ['parent'], `must name an earlier directory${suggestion(directory.parent ?? '', names)}`);
  }
  if (earlier.some(({ name, application }) => name === directory.parent && application)) {
    throw fault(directory, ['parent'], `${directory.parent} is an application, whose block would not reach a DF in it`);
  }
  if (RESERVED_FIDS.includes(directory.fid)) throw fault(directory, ['fid'], 'is reserved');
  for (const other of earlier) {
    if (fold(other.name) === fold(directory.name)) throw fault(directory, [], `has the same name as ${other.name}`);
    if (other.fid === directory.fid) throw fault(directory, ['fid'], `${other.name} has this FID`);
    if (other.dfName === directory.dfName) throw fault(directory, ['dfName'], `${other.name} has this DF name`);
    if (other.dfName.startsWith(directory.dfName)) {
      throw fault(directory, ['dfName'], `is the start of the DF name of ${other.name}, which SELECT would find first`);
    }
  }
}

function checkFci(directory: Directory): void {
  const items = [directory.dfName, directory.proprietaryFci].filter((hex) => hex !== undefined);
  const fciBytes = items.reduce((sum, hex) => sum + TAG_AND_LENGTH_BYTES + hex.length / 2, 0);
  if (fciBytes <= MOST_FCI_BYTES) return;
  const cause = `with the DF name, the FCI holds ${fciBytes} bytes, but it has room for ${MOST_FCI_BYTES}`;
  throw fault(directory, ['proprietaryFci'], cause);
}

function checkIdentity(profile: Profile, directory: Directory, file: ElementaryFile): void {
  const path = ['files', file.name, 'fid'];
  if (RESERVED_FIDS.includes(file.fid)) throw fault(directory, path, 'is reserved');
  const earlier = directory.files.slice(0, directory.files.indexOf(file));
  const namesake = earlier.find(({ name }) => fold(name) === fold(file.name));
  if (namesake) throw fault(directory, ['files', file.name], `has the same name as ${namesake.name}`);
  const twin = [...profile.directories, ...earlier].find(({ fid }) => fid === file.fid);
  if (twin) throw fault(directory, path, `${twin.name} has the FID ${hexNumber(file.fid, 4)} too`);
  // The social command set also finds a file by its SFI, which is the low byte of its FID.
  const sfi = file.fid & 0xff;
  const rival = earlier.find(({ fid }) => (fid & 0xff) === sfi);
  if (rival && profile.commandSet === 'social' && sfi >= 1 && sfi <= 30) {
    throw fault(directory, path, `${rival.name} has the SFI ${hexNumber(sfi, 2)} too`);
  }
}

function checkRecords(directory: Directory, file: ElementaryFile): void {
  const path = ['files', file.name];
  const count = file.records.length;
  if (count > MOST_RECORDS)
    throw fault(directory, path, `has ${count} records, but a file has at most ${MOST_RECORDS}`);
  if (file.issuedRecords > count) throw fault(directory, [...path, 'issued'], `the file has room for ${count} records`);
  if (file.records.some(({ tag }) => tag === 0x00 || tag === 0xff)) {
    throw fault(directory, path, 'a record has the tag 00 or FF, which no command can name');
  }
  const most = MOST_RECORD_BYTES[file.writeForm];
  const index = file.records.findIndex(({ lengthBytes }) => lengthBytes > most);
  if (index < 0) return;
  const item = file.fields.find(({ record }) => record === index + 1)?.name.split('.')[0];
  const cause = `the record has ${file.records[index].lengthBytes} bytes, but writeForm ${file.writeForm} carries ${most}`;
  throw fault(directory, item ? [...path, 'fields', item] : path, cause);
}

function checkAccess(profile: Profile, directory: Directory, file: ElementaryFile): void {
  for (const use of ['read', 'write', 'erase'] as const) {
    const access = file[use];
    const path = ['files', file.name, use];
    if (access.kind.startsWith('pin') && !profile.pin) throw fault(directory, path, 'the profile has no pin');
    const cause = 'key' in access && whyUnreachable(profile, directory, access.key);
    if (cause) throw fault(directory, path, cause);
  }
  if (file.writeForm !== 'plain' && !hasRole(directory, 'messaging')) {
    const cause = `a MAC needs a key with the role messaging in ${directory.name}`;
    throw fault(directory, ['files', file.name, 'writeForm'], cause);
  }
}

function checkIndex(profile: Profile, directory: Directory, file: ElementaryFile): void {
  const path = ['files', file.name];
  if (profile.commandSet !== 'health') {
    throw fault(directory, [...path, 'structure'], 'only the health command set can write an index');
  }
  if (file.writeForm !== 'mac') throw fault(directory, [...path, 'writeForm'], 'an index is written with mac');
  const listed = file.visits?.files ?? [];
  for (const [index, name] of listed.entries()) {
    const isBinary = directory.files.some((other) => other.name === name && other.structure === 'binary');
    if (isBinary && listed.indexOf(name) === index) continue;
    const cause = isBinary ? `lists ${name} twice` : `${directory.name} has no binary file ${name}`;
    throw fault(directory, [...path, 'visits', 'files'], cause);
  }
}

function checkAccount(profile: Profile, directory: Directory): void {
  const refuse = (cause: string): ProfileFault => fault(directory, ['accountLog'], cause);
  if (profile.commandSet !== 'social') throw refuse('only the social command set has an account');
  const first = profile.directories.find(({ accountLog }) => accountLog !== undefined);
  if (first !== directory) throw refuse(`a card has one account, and ${first?.name} holds it`);
  const log = directory.files.find(({ name }) => name === directory.accountLog);
  if (log?.structure !== 'cyclic' || log.records[0].lengthBytes !== ACCOUNT_RECORD_BYTES) {
    throw refuse(`must name a cyclic file of ${directory.name} with records of ${ACCOUNT_RECORD_BYTES} bytes`);
  }
  if (log.issuedRecords > 0) throw fault(directory, ['files', log.name, 'issued'], "the account's log starts empty");
}

export function checkFiles(profile: Profile): void {
  let totalBytes = 0;
  for (const [index, directory] of profile.directories.entries()) {
    checkPlaceInTree(directory, profile.directories.slice(0, index));
    checkFci(directory);
    for (const file of directory.files) {
      checkIdentity(profile, directory, file);
      checkRecords(directory, file);
      checkAccess(profile, directory, file);
      if (file.structure === 'index') checkIndex(profile, directory, file);
      totalBytes += file.sizeBytes;
    }
    if (directory.accountLog !== undefined) checkAccount(profile, directory);
  }
  if (totalBytes > MOST_TOTAL_BYTES) {
    throw new ProfileFault(['directories'], `the files have ${totalBytes} bytes, but a card holds ${MOST_TOTAL_BYTES}`);
  }
}
