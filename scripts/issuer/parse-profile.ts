import { InputError } from '../../hal/node/errors.ts';
import { FACTOR_BYTES } from '../terminal/card-factor.ts';
import { buildDirectories } from './build-directories.ts';
import { checkFiles } from './check-files.ts';
import { checkKeys } from './check-keys.ts';
import { encodeField } from './fields.ts';
import { findHolderField, issueFiles, SERIAL_BYTES } from './file-contents.ts';
import { findField } from './lookup.ts';
import type { Profile } from './profile.ts';
import { at, ProfileFault } from './profile-fault.ts';
import { expandLikes, merge, readLayers } from './profile-layers.ts';
import { type ProfileSettings, readSettings } from './profile-schema.ts';
import { planStore } from './store-plan.ts';
import type { DataMap, YamlTree } from './yaml-tree.ts';

type Tree = Pick<Profile, 'name' | 'directories'>;

function regionFactorOf(tree: Tree, { field: name, digits, suffix }: Profile['regionFactor']): Profile['regionFactor'] {
  const path = ['regionFactor', 'field'];
  const { file, field, fullName } = at(path, () => findField(tree, name));
  if (file.read.kind !== 'free') throw new ProfileFault(path, `terminals read ${fullName} first, so it must be free`);
  if (file.structure === 'cyclic') throw new ProfileFault(path, `${fullName} moves, because its file is cyclic`);
  if (field.type !== 'cn' && field.type !== 'bytes') throw new ProfileFault(path, `${fullName} must be cn or bytes`);
  if (digits > 2 * field.lengthBytes) throw new ProfileFault(['regionFactor', 'digits'], `${fullName} has fewer`);
  if (digits + suffix.length / 2 === FACTOR_BYTES) return { field: fullName, digits, suffix };
  throw new ProfileFault(['regionFactor', 'suffix'], `must be ${FACTOR_BYTES - digits} bytes, to make ${FACTOR_BYTES}`);
}

function serialCopyOf(tree: Tree, copy: NonNullable<ProfileSettings['serialCopy']>): Profile['serialCopy'] {
  const { field, fullName } = at(['serialCopy', 'field'], () => findHolderField(tree, copy.field));
  if (copy.offset + SERIAL_BYTES <= field.lengthBytes) return { field: fullName, offsetBytes: copy.offset };
  throw new ProfileFault(['serialCopy', 'offset'], `the serial number would end outside ${fullName}`);
}

/** A variant's entries come last, so they win even where they spell a field's name another way. */
function byFullName(tree: Tree, section: 'defaults' | 'sample', values: Record<string, string>): Profile['sample'] {
  const entries = Object.entries(values).map(([name, value]) =>
    at([section, name], () => {
      const { field, fullName } = findHolderField(tree, name);
      encodeField(field, value);
      return [fullName, value];
    }),
  );
  return Object.fromEntries(entries);
}

function buildProfile(data: DataMap): Profile {
  const settings = readSettings(expandLikes(data));
  const { name, commandSet, algorithm, protocol, sessionKeyFill, macFold, historicalBytes, pin, serialCopy } = settings;
  if (pin && commandSet !== 'social') throw new ProfileFault(['pin'], 'only the social command set has a PIN');
  if (protocol === 't0' && commandSet === 'health') {
    throw new ProfileFault(['protocol'], 't0 needs GET RESPONSE, which only the social command set has');
  }
  if (commandSet === 'health' && historicalBytes.length !== 2 * FACTOR_BYTES) {
    throw new ProfileFault(['historicalBytes'], `the health command set defines ${FACTOR_BYTES} bytes`);
  }
  const tree = { name, directories: buildDirectories(settings) };
  const profile: Profile = {
    ...{ name, title: settings.title ?? name, commandSet, algorithm, protocol, sessionKeyFill, macFold },
    historicalBytes,
    regionFactor: regionFactorOf(tree, settings.regionFactor),
    ...(serialCopy && { serialCopy: serialCopyOf(tree, serialCopy) }),
    ...(pin && { pin }),
    directories: tree.directories,
    defaults: byFullName(tree, 'defaults', settings.defaults),
    sample: byFullName(tree, 'sample', settings.sample),
    source: JSON.stringify(data),
  };
  checkKeys(profile);
  checkFiles(profile);
  at(['directories'], () => planStore(profile));
  at(['regionFactor', 'field'], () => issueFiles(profile));
  return profile;
}

/** Blames the layer that has most of the path, and among equals the one whose value counts. */
function locate(fault: ProfileFault, layers: readonly YamlTree[]): InputError {
  const places = layers.map((layer) => ({ origin: layer.origin, ...layer.locate(fault.path) }));
  const { origin, line } = places.reduce((best, place) => (place.depth > best.depth ? place : best));
  const through = origin === layers[0].origin ? '' : ` (extended by ${layers[0].origin})`;
  return new InputError(`${origin}:${line}${through}: ${fault.path.join('.')}: ${fault.message}`);
}

/**
 * Validates a profile written in YAML or JSON. `origin` names it in errors, and a path in `extends` starts from
 * the folder of `origin`.
 */
export function parseProfile(text: string, origin: string): Profile {
  const layers = readLayers(text, origin);
  try {
    const { extends: _base, ...data } = layers.reduceRight<DataMap>((base, layer) => merge(base, layer.data), {});
    return buildProfile(data);
  } catch (cause) {
    throw cause instanceof ProfileFault ? locate(cause, layers) : cause;
  }
}
