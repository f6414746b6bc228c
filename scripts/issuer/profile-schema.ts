// The shape of a profile file. Every value arrives as text.
import { z } from 'zod';
import { InputError } from '../../hal/node/errors.ts';
import { toHex } from '../../hal/node/hex.ts';
import { parseHex, toHalfWidth } from '../text/hex.ts';
import { suggestion } from '../text/suggest.ts';
import { ETHNIC_GROUPS } from './ethnic-groups.ts';
import { ProfileFault } from './profile-fault.ts';
import type { DataMap } from './yaml-tree.ts';

export const MOST_RECORDS = 254;
export const MOST_BINARY_BYTES = 32_767;
const MOST_KEY_VERSIONS = 8;
const MOST_TRIES = 15;

function textAs<T>(convert: (text: string) => T): z.ZodType<T> {
  return z.string().transform((text, context) => {
    try {
      return convert(toHalfWidth(text).trim());
    } catch (cause) {
      if (!(cause instanceof InputError)) throw cause;
      context.addIssue(cause.message);
      return z.NEVER;
    }
  });
}

function whole(least: number, most: number): z.ZodType<number> {
  return textAs((text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InputError(`"${text}" must be a decimal number from ${least} to ${most}`);
  });
}

function hex(leastBytes: number, mostBytes: number): z.ZodType<string> {
  return textAs((text) => {
    const bytes = parseHex(text);
    if (bytes.length >= leastBytes && bytes.length <= mostBytes) return toHex(bytes);
    const range = leastBytes === mostBytes ? mostBytes : `${leastBytes} to ${mostBytes}`;
    throw new InputError(`must be ${range} byte${mostBytes > 1 ? 's' : ''} of hex, not ${bytes.length}`);
  });
}

function hexValue(lengthBytes: number): z.ZodType<number> {
  return hex(lengthBytes, lengthBytes).transform((digits) => Number.parseInt(digits, 16));
}

function oneOf<const T extends string>(...words: T[]): z.ZodType<T> {
  return textAs((text) => {
    const word = words.find((candidate) => candidate === text.toLowerCase());
    if (word) return word;
    throw new InputError(`"${text}" is not one of ${words.join(', ')}${suggestion(text, words)}`);
  });
}

function settings<T extends z.ZodRawShape>(shape: T): z.ZodObject<T, z.core.$strict> {
  return z.strictObject(shape, {
    error: (issue) =>
      issue.code === 'unrecognized_keys'
        ? `is not a setting${suggestion(issue.keys[0], Object.keys(shape))}`
        : undefined,
  });
}

function byName<T extends z.ZodType>(entry: T): z.ZodRecord<z.ZodString, T> {
  return z.record(z.string().regex(/^[A-Za-z]\w{0,39}$/), entry);
}

const yesOrNo = oneOf('true', 'false', 'yes', 'no').transform((word) => word === 'true' || word === 'yes');
const words = z.string().regex(/^\P{Cc}{1,100}$/u, 'must be one line of 1 to 100 characters');
/** English, Chinese, and any other spellings. */
const labels = z.preprocess((value) => (typeof value === 'string' ? [value] : value), z.array(words).min(1).max(16));
const values = z.record(z.string(), z.string());

const valueSettings = {
  label: labels.optional(),
  tag: hexValue(1).optional(),
  type: oneOf('ans', 'cn', 'date', 'datetime', 'number', 'bytes', 'sized').optional(),
  length: whole(1, MOST_BINARY_BYTES).optional(),
  empty: hexValue(1).optional(),
  exact: yesOrNo.optional(),
  codes: z.preprocess((value) => (value === 'ethnic-groups' ? ETHNIC_GROUPS : value), values).optional(),
};
const value = settings(valueSettings);
const item = settings({
  ...valueSettings,
  repeat: whole(1, MOST_RECORDS).optional(),
  fields: byName(value).optional(),
});

const file = settings({
  title: labels.optional(),
  fid: hexValue(2).optional(),
  structure: oneOf('binary', 'tagged', 'fixed', 'cyclic', 'index'),
  read: z.string(),
  write: z.string(),
  erase: z.string().optional(),
  writeForm: oneOf('plain', 'mac', 'cipher-mac').optional(),
  records: whole(1, MOST_RECORDS).optional(),
  issued: whole(0, MOST_RECORDS).optional(),
  tag: hexValue(1).optional(),
  visits: settings({ kind: words, files: z.array(z.string()).min(1).max(MOST_RECORDS) }).optional(),
  fields: byName(item).optional(),
});

const key = settings({
  role: oneOf(
    'access',
    'block-application',
    'block-card',
    'unblock-pin',
    'starting-day',
    'internal',
    'messaging',
    'load',
    'purchase',
    'tac',
  ).default('access'),
  id: hexValue(1).optional(),
  length: oneOf('8', '16').default('16'),
  versions: whole(1, MOST_KEY_VERSIONS).optional(),
  tries: whole(1, MOST_TRIES).default(MOST_TRIES),
});

const directory = settings({
  title: labels.optional(),
  fid: hexValue(2).optional(),
  parent: z.string().optional(),
  dfName: hex(1, 16),
  proprietaryFci: hex(0, 255).optional(),
  application: yesOrNo.default(false),
  accountLog: z.string().optional(),
  keys: byName(key).default({}),
  files: byName(file).default({}),
});

const pinDigits = textAs((text) => {
  if (/^(\d{4,16})?$/.test(text)) return text;
  throw new InputError('must be 4 to 16 digits, or empty for a card whose PIN is not set');
});

const profile = settings({
  format: z.string(),
  name: z.string().regex(/^[\p{L}\p{N}_.-]{1,40}$/u, 'must be 1 to 40 letters, digits, dots, dashes or underscores'),
  title: words.optional(),
  commandSet: oneOf('health', 'social'),
  algorithm: oneOf('sm4', 'des'),
  protocol: oneOf('iso14443-4', 't0'),
  sessionKeyFill: oneOf('zeros', 'complement').default('zeros'),
  macFold: oneOf('xor-words', 'left', 'xor-halves').default('xor-words'),
  historicalBytes: hex(8, 15),
  regionFactor: settings({ field: z.string(), digits: whole(1, 8), suffix: hex(0, 7).default('') }),
  serialCopy: settings({ field: z.string(), offset: whole(0, MOST_BINARY_BYTES) }).optional(),
  pin: settings({ initial: pinDigits, tries: whole(1, MOST_TRIES) }).optional(),
  defaults: values.default({}),
  sample: values.default({}),
  directories: byName(directory),
});

export type ProfileSettings = z.output<typeof profile>;
export type DirectorySettings = z.output<typeof directory>;
export type KeySettings = z.output<typeof key>;
export type FileSettings = z.output<typeof file>;
export type ItemSettings = z.output<typeof item>;

function describe(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.code === 'invalid_key') return 'a name is a letter, then up to 39 letters, digits or underscores';
  if (issue.code === 'too_small') return 'the list is empty';
  if (issue.code === 'too_big') return `the list has more than ${issue.maximum} entries`;
  if (issue.code !== 'invalid_type') return undefined;
  if (issue.input === undefined) return 'is missing';
  if (issue.expected === 'string') return 'must be a single value';
  return issue.expected === 'array' ? 'must be a list, as in [A, B]' : 'must hold "name: value" entries';
}

export function readSettings(data: DataMap): ProfileSettings {
  const result = profile.safeParse(data, { error: describe, jitless: true });
  if (result.success) return result.data;
  // A mistyped setting is also a missing one, and the typo is the cause.
  const { issues } = result.error;
  const typo = issues.find((issue) => issue.code === 'unrecognized_keys');
  if (typo) throw new ProfileFault([...typo.path, typo.keys[0]], typo.message);
  throw new ProfileFault(issues[0].path, issues[0].message);
}
