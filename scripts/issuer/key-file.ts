import { InputError } from '../../hal/node/errors.ts';
import { toHex } from '../../hal/node/hex.ts';
import type { RootKeys } from '../terminal/root-keys.ts';
import { readTextFile } from '../text/decode.ts';
import { parseHex, toHalfWidth } from '../text/hex.ts';
import { type Entry, entriesOf, onLine } from './entries.ts';
import { findKey, fold } from './lookup.ts';
import type { Key, Profile } from './profile.ts';
import { isTable, type Row, readTable } from './table.ts';
import { isDataMap, parseYamlTree } from './yaml-tree.ts';

const KEY_FILE_LIMIT_BYTES = 256_000;

const NAME_HEADS = ['name', 'keyname', '名称', '密钥名', '密钥名称'];
const VERSION_HEADS = ['version', 'keyversion', 'index', '版本', '版本号', '密钥版本', '索引', '密钥索引'];
const VALUE_HEADS = ['value', 'hex', 'keyvalue', 'rootkey', '值', '密钥值', '根密钥'];
/** Heads either column, whichever has no plainer head. */
const KEY_HEADS = ['key', '密钥'];
const SECRET = /(?:(?:0x)?[0-9a-f]{2}[ :,-]{0,2}){6,}/gi;

function keysOf(profile: Profile): Key[] {
  return profile.directories.flatMap(({ keys }) => keys);
}

function inYaml(path: string, text: string): Entry[] {
  const tree = parseYamlTree(text, path);
  if (tree.data === '') return [];
  if (!isDataMap(tree.data)) throw new InputError(`${path}:1: a key file is a set of "NAME: hex" entries`);
  return entriesOf(tree, tree.data, [], (steps) =>
    steps.map((step) => (typeof step === 'number' ? step + 1 : step)).join('/'),
  );
}

/** The columns of name, version and value, if the row is a header. */
function columnsIn({ cells }: Row): number[] | undefined {
  const column = (heads: string[]): number => cells.findIndex((cell) => heads.includes(fold(cell)));
  const [name, value] = [NAME_HEADS, VALUE_HEADS].map((heads) =>
    column(heads) < 0 ? column(KEY_HEADS) : column(heads),
  );
  return name >= 0 && value >= 0 && name !== value ? [name, column(VERSION_HEADS), value] : undefined;
}

function inTable(path: string, text: string, profile: Profile): Entry[] {
  const names = new Set(keysOf(profile).map(({ name }) => fold(name)));
  const isKeyName = (cell: string): boolean => names.has(fold(cell).replace(/\/v?\d+$/, ''));
  const { rows } = readTable(path, text, isKeyName);
  const header = rows.find(columnsIn);
  const columns = header && columnsIn(header);
  // Titles are skipped, but nothing that may be a key: a mistyped name must not leave a test key in place.
  const mayBeKey = ({ line, cells }: Row): boolean =>
    cells.some(isKeyName) ||
    toHalfWidth(cells.join()).search(SECRET) >= 0 ||
    (line > (header?.line ?? 0) && cells.filter(Boolean).length > 1);
  return rows
    .filter((row) => mayBeKey(row) && !columnsIn(row) && !row.cells[0].startsWith('#'))
    .map(({ line, cells }) => {
      const filled = cells.filter((cell) => cell !== '');
      if (!columns && filled.length > 3) throw new InputError(`${path}:${line}: a row is a name, a version and hex`);
      const guessed = filled.length === 3 ? filled : [filled[0], '', filled[1]];
      const [name = '', version, value = ''] = columns?.map((column) => cells[column]) ?? guessed;
      return { line, name: version ? `${name}/${version}` : name, value };
    });
}

function checkEntry(profile: Profile, entry: Entry): [name: string, hex: string] {
  const [keyName, ...rest] = toHalfWidth(entry.name).split('/');
  if (keyName === '') throw new InputError('the key has no name');
  const { key } = findKey(profile, keyName);
  const version = rest.length > 0 ? Number(/^v?(\d+)(\.0+)?$/i.exec(rest.join('/').trim())?.[1]) : undefined;
  if (version !== undefined && !(version >= 1 && version <= key.versions)) {
    const versions = key.versions > 1 ? `versions 1 to ${key.versions}` : 'only version 1';
    throw new InputError(`${key.name} has ${versions}, not "${rest.join('/')}"`);
  }
  const name = version === undefined ? key.name : `${key.name}/${version}`;
  if (/E\+\d+$/i.test(entry.value)) {
    throw new InputError(`${name} was rounded by a spreadsheet; format the column as text and type it again`);
  }
  let bytes: Uint8Array;
  try {
    bytes = parseHex(entry.value);
  } catch (cause) {
    throw new InputError(`${name}: ${(cause as InputError).message}`);
  }
  if (bytes.length === key.lengthBytes) return [name, toHex(bytes)];
  throw new InputError(`${name} must have ${2 * key.lengthBytes} hex digits, not ${2 * bytes.length}`);
}

function readKeys(path: string, text: string, profile: Profile): RootKeys {
  const entries = isTable(path, text) ? inTable(path, text, profile) : inYaml(path, text);
  if (entries.length === 0) throw new InputError(`${path}: has no key of profile ${profile.name}`);
  const keys: Record<string, string> = {};
  const lines = new Map<string, number>();
  for (const entry of entries) {
    const [name, hex] = onLine(path, entry.line, () => checkEntry(profile, entry));
    if (lines.has(name)) throw new InputError(`${path}:${entry.line}: line ${lines.get(name)} gives ${name} too`);
    lines.set(name, entry.line);
    keys[name] = hex;
  }
  return keys;
}

/** The root keys in a JSON, YAML or CSV file. No error repeats a key. */
export function readKeyFile(path: string, profile: Profile): RootKeys {
  const text = readTextFile(path, KEY_FILE_LIMIT_BYTES);
  try {
    return readKeys(path, text, profile);
  } catch (cause) {
    if (!(cause instanceof InputError)) throw cause;
    throw new InputError(path + cause.message.slice(path.length).replace(SECRET, '...'));
  }
}

/** The keys that stay public test keys: `NAME`, or `NAME/VERSION` where only some versions do. */
export function testKeysLeft(profile: Profile, keys: RootKeys): string[] {
  return keysOf(profile).flatMap(({ name, versions }) => {
    const all = Array.from({ length: versions }, (_, index) => `${name}/${index + 1}`);
    const left = Object.hasOwn(keys, name) ? [] : all.filter((entry) => !Object.hasOwn(keys, entry));
    return left.length === versions ? [name] : left;
  });
}
