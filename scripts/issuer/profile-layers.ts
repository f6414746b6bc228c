import { readdirSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { InputError } from '../../hal/node/errors.ts';
import { packagePath } from '../package-root.ts';
import { readTextFile } from '../text/decode.ts';
import { suggestion } from '../text/suggest.ts';
import { ProfileFault } from './profile-fault.ts';
import { type DataMap, type DataPath, isDataMap, parseYamlTree, type YamlTree } from './yaml-tree.ts';

export const PROFILE_LIMIT_BYTES = 1_000_000;
const PROFILE_FORMAT = 1;
const MOST_LAYERS = 8;
const REMOVE = 'remove';

function errorAt(layer: YamlTree, name: string, cause: string): InputError {
  return new InputError(`${layer.origin}:${layer.locate([name]).line}: ${name}: ${cause}`);
}

function basePath(layer: YamlTree, base: string): string {
  if (/[./\\]/.test(base)) return isAbsolute(base) ? base : join(dirname(layer.origin), base);
  const folder = packagePath('scripts', 'issuer', 'profiles');
  const names = readdirSync(folder).map((file) => file.replace(/\.yaml$/, ''));
  const name = base.normalize('NFKC').toLowerCase();
  if (names.includes(name)) return join(folder, `${name}.yaml`);
  throw errorAt(layer, 'extends', `no built-in profile is named "${base}"${suggestion(base, names)}`);
}

function parseLayer(text: string, origin: string): YamlTree & { data: DataMap } {
  if (Buffer.byteLength(text) > PROFILE_LIMIT_BYTES) {
    throw new InputError(`${origin}: is larger than the limit of ${PROFILE_LIMIT_BYTES} bytes`);
  }
  const layer = parseYamlTree(text, origin);
  const { data } = layer;
  if (!isDataMap(data) || typeof data.format !== 'string') {
    throw new InputError(`${origin}:1: is not a profile; a profile has the line "format: ${PROFILE_FORMAT}"`);
  }
  if (data.format.normalize('NFKC') === String(PROFILE_FORMAT)) return { ...layer, data };
  throw errorAt(layer, 'format', `this version of refcos reads format ${PROFILE_FORMAT}, not "${data.format}"`);
}

/** A profile and those that it extends, the profile itself first. */
export function readLayers(text: string, origin: string): (YamlTree & { data: DataMap })[] {
  const layers = [parseLayer(text, origin)];
  for (let layer = layers[0]; layer.data.extends !== undefined; layer = layers[layers.length - 1]) {
    const base = layer.data.extends;
    if (typeof base !== 'string') throw errorAt(layer, 'extends', 'must be the name or the path of one profile');
    if (layers.length === MOST_LAYERS) {
      throw errorAt(layer, 'extends', `profiles extend each other in a circle, or more than ${MOST_LAYERS} deep`);
    }
    const path = basePath(layer, base);
    let baseText: string;
    try {
      baseText = readTextFile(path, PROFILE_LIMIT_BYTES);
    } catch (cause) {
      throw errorAt(layer, 'extends', (cause as InputError).message);
    }
    layers.push(parseLayer(baseText, path));
  }
  return layers;
}

/** Maps merge entry by entry, and new entries go last. Anything else replaces what was there; `remove` deletes it. */
export function merge(base: DataMap, changes: DataMap, path: DataPath = []): DataMap {
  const merged = new Map(Object.entries(base));
  for (const [name, change] of Object.entries(changes)) {
    const old = merged.get(name);
    if (name === '__proto__') throw new ProfileFault([...path, name], 'is not a valid name');
    if (change !== REMOVE) {
      merged.set(name, isDataMap(old) && isDataMap(change) ? merge(old, change, [...path, name]) : change);
    } else if (!merged.delete(name)) {
      throw new ProfileFault([...path, name], `there is nothing to remove${suggestion(name, Object.keys(base))}`);
    }
  }
  return Object.fromEntries(merged);
}

/** Replaces each `like: NAME` by the definition of that earlier file of the same DF. */
export function expandLikes(profile: DataMap): DataMap {
  const expanded = structuredClone(profile);
  for (const [name, directory] of Object.entries(isDataMap(expanded.directories) ? expanded.directories : {})) {
    const files = isDataMap(directory) && isDataMap(directory.files) ? directory.files : {};
    const earlier = new Map<unknown, DataMap>();
    for (const [fileName, file] of Object.entries(files)) {
      if (!isDataMap(file)) continue;
      const path = ['directories', name, 'files', fileName];
      const { like, ...changes } = file;
      if (like !== undefined && !earlier.has(like)) {
        throw new ProfileFault([...path, 'like'], `must name an earlier file of ${name}`);
      }
      const { fid: _fid, ...model } = earlier.get(like) ?? {};
      const whole = like === undefined ? file : merge(model, changes, path);
      files[fileName] = whole;
      earlier.set(fileName, whole);
    }
  }
  return expanded;
}
