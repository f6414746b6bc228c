// The card's state, files, keys and journal as lines.

import { isMarked, readEntry, trailerAddress } from '../../cos/journal/device.ts';
import { commitBytes, Entry, Format, Header, Trailer } from '../../cos/journal/layout.ts';
import { type Journal, Nothing } from '../../cos/journal/state.ts';
import { readShort } from '../../cos/words.ts';
import { Mount, StoreLimit } from '../../hal/interfaces/store.ts';
import { hexNumber, toHex } from '../../hal/node/hex.ts';
import type { Access, Directory, ElementaryFile } from '../issuer/profile.ts';
import { showFile, showTable } from '../terminal/show-fields.ts';
import { counted } from '../text/count.ts';
import type { CardMap } from './card-map.ts';
import { showAddress } from './events.ts';
import { decodeRecords, storedRecords } from './files.ts';
import type { Machine } from './machine.ts';
import { JournalSurvey } from './survey.ts';
import { storedPin, takeView } from './view.ts';

const ROW_BYTES = 32;
const MOST_NAMES = 4;

/** Of the keys' retry counters, only those that have lost a try. */
export function stateLines(machine: Machine): string[] {
  const { journal, ...state } = takeView(machine).state;
  const keys = machine.map.countedKeys();
  const full = keys.filter(({ name, tries }) => state[`${name} tries`] === String(tries));
  for (const { name } of full) delete state[`${name} tries`];
  if (full.length > 0) state[full.length < keys.length ? 'other keys' : 'keys'] = 'all tries left';
  return showTable(Object.entries({ ...state, journal }));
}

function accessText(access: Access): string {
  const kind = access.kind.replace('pin', 'PIN').replaceAll('-', ' ');
  return 'key' in access ? kind.replace('key', access.key) : kind;
}

export function treeLines(machine: Machine): string[] {
  const { map } = machine;
  const { contents, state } = takeView(machine);
  const fileRow = (file: ElementaryFile, indent: string): string[] => {
    const held = `${storedRecords(map, contents, file).length} of ${file.records.length}`;
    const size = file.structure === 'binary' ? counted(file.sizeBytes, 'byte') : held;
    const name = `${state.EF === file.path ? '*' : ' '} ${indent}${file.name}`;
    const write = accessText(file.write) + (file.writeForm === 'plain' ? '' : `, ${file.writeForm}`);
    return [name, file.title, `${file.structure}, ${size}`, accessText(file.read), write];
  };
  const directoryRows = (directory: Directory, indent: string): string[][] => [
    [`${state.DF === directory.name ? '*' : ' '} ${indent}${directory.name}`, directory.title, '', '', ''],
    ...directory.files.map((file) => fileRow(file, `${indent}  `)),
    ...map.profile.directories
      .filter(({ parent }) => parent === directory.name)
      .flatMap((child) => directoryRows(child, `${indent}  `)),
  ];
  return showTable([
    ['  File', 'Holds', 'Structure', 'Read', 'Write'],
    ...directoryRows(map.profile.directories[0], ''),
  ]);
}

function hexLines(file: ElementaryFile, records: readonly Uint8Array[]): string[] {
  if (file.structure !== 'binary') return records.map((record, index) => `  record ${index + 1}  ${toHex(record)}`);
  const [bytes] = records;
  return Array.from({ length: Math.ceil(bytes.length / ROW_BYTES) }, (_, row) => row * ROW_BYTES).map(
    (at) => `  ${hexNumber(at, 4)}  ${toHex(bytes.subarray(at, at + ROW_BYTES))}`,
  );
}

export function dumpLines(machine: Machine, files: readonly ElementaryFile[], inHex: boolean): string[] {
  const { contents, mount } = machine.survey();
  return files.flatMap((file) => {
    if (mount !== Mount.ready) return showFile(file, 'unreadable');
    const records = storedRecords(machine.map, contents, file);
    return inHex ? [file.path, ...hexLines(file, records)] : showFile(file, decodeRecords(file, records));
  });
}

export function keyLines(machine: Machine): string[] {
  const { map } = machine;
  const { contents } = machine.survey();
  const rows = [...map.keys.values()].map((key) => [
    key.name,
    key.id === undefined ? '' : hexNumber(key.id, 2),
    map.keyVersions(contents, key).map(toHex).join(' '),
  ]);
  if (map.profile.pin) rows.push(['PIN', '', storedPin(map, contents) || 'none']);
  return showTable([['Key', 'Id', 'As the card holds it, by version'], ...rows]);
}

function blockNames(map: CardMap, block: number): string {
  const start = block * StoreLimit.blockBytes;
  const names = map.regions
    .filter(({ address, lengthBytes }) => address < start + StoreLimit.blockBytes && address + lengthBytes > start)
    .map(({ name }) => name);
  return `block ${block} (${names.slice(0, MOST_NAMES).join(', ')}${names.length > MOST_NAMES ? ', ...' : ''})`;
}

/** The commits before the tail are whole, or the recovery would have stopped sooner. */
function commitRows(journal: Journal, map: CardMap): string[][] {
  const { unitBytes } = journal.memory;
  const rows: string[][] = [];
  for (let at = journal.header[Header.logStart] * Format.wordBytes; at < journal.tail; ) {
    const blocks: string[] = [];
    do {
      readEntry(journal, at + 2 * unitBytes + blocks.length * Entry.bytes);
      blocks.push(blockNames(map, readShort(journal.entry, Entry.block)));
    } while (journal.entry[Entry.remaining] > 0);
    rows.push([
      `  ${showAddress(at)}`,
      isMarked(journal, at + unitBytes) ? 'confirmed' : 'not confirmed',
      blocks.join(', '),
    ]);
    at += commitBytes(blocks.length, unitBytes);
  }
  return rows;
}

function segmentRow({ memory }: Machine, journal: Journal, segment: number): string[] {
  const start = segment * journal.segmentBytes;
  const end = start + journal.segmentBytes;
  const addresses = [...journal.map.subarray(0, journal.header[Header.blockCount])].map((at) => at * Format.wordBytes);
  const live = addresses.filter((at) => at !== Nothing.address && at >= start && at < end).length;
  const closed = isMarked(journal, trailerAddress(journal, segment, Trailer.closed));
  const roles = { [journal.header[Header.spare]]: 'spare', [journal.active]: closed ? 'active, closed' : 'active' };
  const wear = Math.max(...memory.wear.subarray(start / memory.pageBytes, end / memory.pageBytes));
  return [`${segment}`, showAddress(start), `${live}`, `${wear}`, roles[segment] ?? ''];
}

export function journalLines(machine: Machine): string[] {
  const { memory, map } = machine;
  if (!machine.journal) return [machine.survey().describeLog()];
  const survey = new JournalSurvey(machine.journal);
  const { journal } = survey;
  const heading = `${memory.medium} of ${memory.sizeBytes} bytes, in pages of ${memory.pageBytes}`;
  if (survey.mount !== Mount.ready) return [heading, survey.describeLog()];
  const segments = Array.from({ length: journal.segmentCount }, (_, segment) => segmentRow(machine, journal, segment));
  const commits = commitRows(journal, map);
  return [
    heading,
    ...showTable([['Segment', 'At', 'Live blocks', 'Cycles used here', ''], ...segments], [0, 2, 3]),
    `${counted(commits.length, 'commit')} since the checkpoint`,
    ...(commits.length > 0 ? showTable(commits) : []),
    ...memory.weakBits.map(({ address, mask }) => `weak bit ${hexNumber(mask, 2)} at ${showAddress(address)}`),
    survey.describeRecovery(),
  ];
}
