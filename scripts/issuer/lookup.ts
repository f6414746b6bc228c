import { InputError } from '../../hal/node/errors.ts';
import { hexNumber } from '../../hal/node/hex.ts';
import { suggestion } from '../text/suggest.ts';
import type { Directory, ElementaryFile, Field, Key, Profile } from './profile.ts';

export interface FilePlace {
  readonly directory: Directory;
  readonly file: ElementaryFile;
}

export interface FieldPlace extends FilePlace {
  readonly field: Field;
  /** Counted from 1, and 0 in a binary file. Where all records share one layout, it is 1 unless the name ends in `@N`. */
  readonly record: number;
  /** Such as `DDF1/EF06/name` or `DF02/EF07/allergen@2`. */
  readonly fullName: string;
}

type Tree = Pick<Profile, 'name' | 'directories'>;

const MOST_CANDIDATES_SHOWN = 6;

/** Case, width, spaces and punctuation make no difference to a name. */
export function fold(name: string): string {
  return name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[\s_.*:()'\p{Cf}-]/gu, '');
}

function split(path: string): string[] {
  return path
    .split(/[/\\／]/)
    .map(fold)
    .filter((part) => part !== '');
}

/** Names come before FIDs and titles, so that a name is never ambiguous because of those. */
function matching<T extends Directory | ElementaryFile>(items: readonly T[], folded: string): T[] {
  const named = items.filter((item) => fold(item.name) === folded);
  if (named.length > 0) return named;
  return items.filter((item) => [hexNumber(item.fid, 4), item.title, item.titleZh].map(fold).includes(folded));
}

/** The DF at the end of a path, which may start at any of its ancestors. */
function directoriesAt(tree: Tree, parts: readonly string[]): Directory[] {
  let found: Directory[] | undefined;
  for (const part of parts) {
    const parents = found?.map(({ name }) => name);
    const matches = part === 'mf' ? [tree.directories[0]] : matching(tree.directories, part);
    found = matches.filter(({ parent }) => !parents || parents.includes(parent ?? ''));
  }
  return found ?? [...tree.directories];
}

function filesAt(tree: Tree, parts: readonly string[]): FilePlace[] {
  const last = parts.at(-1) ?? '';
  return directoriesAt(tree, parts.slice(0, -1)).flatMap((directory) =>
    matching(directory.files, last).map((file) => ({ directory, file })),
  );
}

function onlyOne<T>(kind: string, typed: string, found: readonly T[], nameOf: (item: T) => string): T {
  if (found.length === 1) return found[0];
  const names = found.slice(0, MOST_CANDIDATES_SHOWN).map(nameOf).join(', ');
  const more = found.length > MOST_CANDIDATES_SHOWN ? ` and ${found.length - MOST_CANDIDATES_SHOWN} more` : '';
  throw new InputError(`${kind} "${typed}" is ambiguous; name one of ${names}${more}`);
}

function unknown(tree: Tree, kind: string, typed: string, candidates: readonly string[]): InputError {
  return new InputError(`profile ${tree.name} has no ${kind} "${typed}"${suggestion(typed, candidates)}`);
}

/** By name, FID or title, alone or at the end of a path such as `MF/DDF1/DF01`. */
export function findDirectory(tree: Tree, name: string): Directory {
  const parts = split(name);
  const found = parts.length > 0 ? directoriesAt(tree, parts) : [];
  if (found.length > 0) return onlyOne('directory', name, found, (directory) => directory.name);
  const names = tree.directories.map((directory) => directory.name);
  throw unknown(tree, 'directory', name, names);
}

/** By path, such as `DF01/EF05`. A name, FID or title will do alone if only one file has it. */
export function findFile(tree: Tree, path: string): FilePlace {
  const found = filesAt(tree, split(path));
  if (found.length > 0) return onlyOne('file', path, found, ({ file }) => file.path);
  const paths = tree.directories.flatMap(({ files }) => files.flatMap((file) => [file.path, file.title]));
  throw unknown(tree, 'file', path, paths);
}

export function findKey(tree: Tree, name: string): { readonly directory: Directory; readonly key: Key } {
  const all = tree.directories.flatMap((directory) => directory.keys.map((key) => ({ directory, key })));
  const found = all.find(({ key }) => fold(key.name) === fold(name));
  if (found) return found;
  const names = all.map(({ key }) => key.name);
  throw unknown(tree, 'key', name, names);
}

export function fieldsOfRecord(file: ElementaryFile, record: number): Field[] {
  return file.fields.filter((field) => field.record === 0 || field.record === record);
}

function placeOf({ directory, file }: FilePlace, field: Field, sharedRecord = 1): FieldPlace {
  const shared = field.record === 0 && file.structure !== 'binary';
  const fullName = `${file.path}/${field.name}${shared && sharedRecord > 1 ? `@${sharedRecord}` : ''}`;
  return { directory, file, field, record: shared ? sharedRecord : field.record, fullName };
}

const indexes = new WeakMap<readonly Directory[], Map<string, FieldPlace[]>>();

/** Every field, under each of its folded names and labels. */
function fieldIndex({ directories }: Tree): Map<string, FieldPlace[]> {
  const cached = indexes.get(directories);
  if (cached) return cached;
  const index = new Map<string, FieldPlace[]>();
  for (const directory of directories) {
    for (const file of directory.files) {
      for (const field of file.fields) {
        const place = placeOf({ directory, file }, field);
        for (const name of new Set(spellings(field).map(fold))) index.set(name, [...(index.get(name) ?? []), place]);
      }
    }
  }
  indexes.set(directories, index);
  return index;
}

function spellings(field: Field): string[] {
  return [field.name, field.label, field.labelZh, ...(field.aliases ?? [])];
}

function splitRecord(name: string): [path: string, record: number | undefined] {
  const [suffix, digits] = /@\s*(\d+)\s*$/.exec(name.normalize('NFKC')) ?? [];
  return suffix ? [name.slice(0, name.search(/[@＠][^@＠]*$/)), Number(digits)] : [name, undefined];
}

/** A profile's own values go by full name, and a card is made faster without the index. */
function byFullName(tree: Tree, name: string): FieldPlace | undefined {
  const [directoryName, fileName, ...rest] = name.split('/');
  const directory = tree.directories.find((candidate) => candidate.name === directoryName);
  const file = directory?.files.find((candidate) => candidate.name === fileName);
  const field = file?.fields.find((candidate) => candidate.name === rest.join('/'));
  return directory && file && field && placeOf({ directory, file }, field);
}

/** The fields that a name could mean, in their first record. What precedes the last slash names a file or a DF. */
export function matchFields(tree: Tree, name: string): FieldPlace[] {
  const [path] = splitRecord(name);
  const exact = byFullName(tree, path);
  if (exact) return [exact];
  const parts = split(path);
  const last = parts.pop() ?? '';
  let found = fieldIndex(tree).get(last) ?? [];
  if (parts.length > 0) {
    const files = filesAt(tree, parts).map(({ file }) => file);
    const directories = directoriesAt(tree, parts);
    found = found.filter(({ directory, file }) => files.includes(file) || directories.includes(directory));
  }
  const named = found.filter(({ field }) => fold(field.name) === last);
  return named.length > 0 ? named : found;
}

function unknownField(tree: Tree, name: string): InputError {
  const places = [...new Set([...fieldIndex(tree).values()].flat())];
  const names = name.includes('/')
    ? places.flatMap(({ fullName, file, field }) => [fullName, `${file.name}/${field.name}`])
    : places.flatMap(({ field }) => spellings(field));
  return unknown(tree, 'field', name, names);
}

/** By name or by English or Chinese label, in any case, behind as much of its path as makes it unique. */
export function findField(tree: Tree, name: string): FieldPlace {
  const found = matchFields(tree, name);
  if (found.length === 0) throw unknownField(tree, name);
  const place = onlyOne('field', name, found, ({ fullName }) => fullName);
  const [, record] = splitRecord(name);
  if (record === undefined) return place;
  const { file, field } = place;
  if (file.structure === 'binary' || field.record !== 0) {
    throw new InputError(`field "${name}" occurs only once; leave out the @${record}`);
  }
  if (record >= 1 && record <= file.records.length) return placeOf(place, field, record);
  throw new InputError(`field "${name}": ${file.path} has records 1 to ${file.records.length}`);
}
