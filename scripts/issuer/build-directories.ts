// Turns a profile's settings into its tree, filling in what was left to defaults.
import { suggestion } from '../text/suggest.ts';
import type { Access, Directory, ElementaryFile, Key } from './profile.ts';
import { ProfileFault } from './profile-fault.ts';
import type { DirectorySettings, FileSettings, KeySettings, ProfileSettings } from './profile-schema.ts';
import { layOut } from './record-layout.ts';
import type { DataPath } from './yaml-tree.ts';

export const MF_FID = 0x3f00;
const MOST_DIRECTORIES = 16;
const MOST_FILES = 96;
const MOST_KEYS = 128;
const USUAL_KEY_VERSIONS = 3;

/** The settings that only some structures take. */
const SETTINGS_BY_STRUCTURE: Record<FileSettings['structure'], Partial<Record<keyof FileSettings, 'may' | 'must'>>> = {
  binary: { fields: 'must' },
  tagged: { fields: 'must', issued: 'may' },
  fixed: { fields: 'must', records: 'must', issued: 'may', tag: 'may' },
  // A tag would tie each record to its place, but those of a cycle move.
  cyclic: { fields: 'must', records: 'must', issued: 'may' },
  index: { visits: 'must', erase: 'must' },
};

function titles(name: string, [title = name, titleZh = title]: string[] = []): { title: string; titleZh: string } {
  return { title, titleZh };
}

function fidOf(name: string, fid: number | undefined, path: DataPath): number {
  if (fid !== undefined) return fid;
  if (/^[0-9a-f]{4}$/i.test(name)) return Number.parseInt(name, 16);
  throw new ProfileFault([...path, 'fid'], 'is missing, and the name is not four hex digits');
}

function accessOf(text: string, keyNames: readonly string[], path: DataPath): Access {
  const rule = text.trim().toLowerCase();
  if (rule === 'free' || rule === 'never' || rule === 'pin') return { kind: rule };
  const [, joint, name] = /^(?:pin\s+(or|and)\s+)?(.*)$/s.exec(rule) ?? [];
  const key = keyNames.find((candidate) => candidate.toLowerCase() === name);
  if (key) return { kind: joint ? `pin-${joint as 'or' | 'and'}-key` : 'key', key };
  const hint = suggestion(name, [...keyNames, 'free', 'never', 'pin']);
  throw new ProfileFault(path, `"${text}" is not free, never, pin, a key, "pin or KEY" or "pin and KEY"${hint}`);
}

function checkSettingsFit(file: FileSettings, path: DataPath): void {
  for (const name of ['fields', 'records', 'issued', 'tag', 'visits', 'erase'] as const) {
    const use = SETTINGS_BY_STRUCTURE[file.structure][name];
    if (use === 'must' && file[name] === undefined) throw new ProfileFault([...path, name], 'is missing');
    if (!use && file[name] !== undefined) {
      throw new ProfileFault([...path, name], `does not apply to the structure ${file.structure}`);
    }
  }
}

function buildFile(parent: string, name: string, file: FileSettings, keyNames: readonly string[]): ElementaryFile {
  const path = ['directories', parent, 'files', name];
  checkSettingsFit(file, path);
  const layout = layOut(file, path);
  return {
    name,
    path: `${parent}/${name}`,
    ...titles(name, file.title),
    fid: fidOf(name, file.fid, path),
    structure: file.structure,
    read: accessOf(file.read, keyNames, [...path, 'read']),
    write: accessOf(file.write, keyNames, [...path, 'write']),
    erase: accessOf(file.erase ?? 'never', keyNames, [...path, 'erase']),
    writeForm: file.writeForm ?? (file.structure === 'index' ? 'mac' : 'plain'),
    issuedRecords: file.issued ?? (file.structure === 'cyclic' ? 0 : layout.records.length),
    ...layout,
    ...(file.visits && { visits: file.visits }),
  };
}

function buildKey([name, { role, id, length, versions, tries }]: [string, KeySettings]): Key {
  return {
    name,
    role,
    ...(id !== undefined && { id }),
    lengthBytes: length === '8' ? 8 : 16,
    versions: versions ?? (role === 'messaging' || role === 'tac' ? 1 : USUAL_KEY_VERSIONS),
    tries,
  };
}

function buildDirectory(name: string, settings: DirectorySettings, keyNames: readonly string[]): Directory {
  const { parent, dfName, proprietaryFci, application, accountLog } = settings;
  return {
    name,
    ...titles(name, settings.title),
    fid: fidOf(name, settings.fid ?? (name === 'MF' ? MF_FID : undefined), ['directories', name]),
    ...(parent !== undefined && { parent }),
    dfName,
    ...(proprietaryFci !== undefined && { proprietaryFci }),
    application,
    ...(accountLog !== undefined && { accountLog }),
    keys: Object.entries(settings.keys).map(buildKey),
    files: Object.entries(settings.files).map(([fileName, file]) => buildFile(name, fileName, file, keyNames)),
  };
}

function checkCount(what: string, count: number, least: number, most: number): void {
  if (count >= least && count <= most) return;
  throw new ProfileFault(['directories'], `there are ${count} ${what}, but a card has ${least} to ${most}`);
}

export function buildDirectories({ directories }: ProfileSettings): Directory[] {
  const all = Object.values(directories);
  const keyNames = all.flatMap(({ keys }) => Object.keys(keys));
  checkCount('directories', all.length, 1, MOST_DIRECTORIES);
  checkCount('files', all.flatMap(({ files }) => Object.keys(files)).length, 1, MOST_FILES);
  checkCount('keys', keyNames.length, 0, MOST_KEYS);
  return Object.entries(directories).map(([name, settings]) => buildDirectory(name, settings, keyNames));
}
