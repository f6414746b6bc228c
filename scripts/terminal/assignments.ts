import { existsSync } from 'node:fs';
import { InputError } from '../../hal/node/errors.ts';
import { toHex } from '../../hal/node/hex.ts';
import { SIZE_PREFIX_BYTES } from '../issuer/fields.ts';
import { findField } from '../issuer/lookup.ts';
import type { Field, Profile } from '../issuer/profile.ts';
import { inputName, readChunks } from '../text/chunks.ts';
import { readTextFile } from '../text/decode.ts';

/** Far more than any field holds, in any encoding. */
const TEXT_LIMIT_BYTES = 65_536;

function isBinary({ type }: Field): boolean {
  return type === 'bytes' || type === 'sized';
}

async function readHexOf(path: string, field: Field): Promise<string> {
  const roomBytes = field.lengthBytes - (field.type === 'sized' ? SIZE_PREFIX_BYTES : 0);
  let hex = '';
  for await (const chunk of readChunks(path, 0)) {
    hex += toHex(chunk);
    if (hex.length / 2 > roomBytes) {
      throw new InputError(`${inputName(path)}: is larger than the ${roomBytes} bytes that ${field.name} holds`);
    }
  }
  return hex;
}

/** An empty file is more likely a failed download than a wish to clear the field. */
async function readValue(path: string, field: Field): Promise<string> {
  if (path === '')
    throw new InputError(`${field.name}: @ must be followed by a file's name; write @@ for the sign itself`);
  const value = isBinary(field) ? await readHexOf(path, field) : readTextFile(path, TEXT_LIMIT_BYTES).trim();
  if (value === '') throw new InputError(`${inputName(path)}: is empty; to clear the field, write ${field.name}=`);
  return value;
}

/** `FIELD=VALUE` as a name and a value. `@FILE` stands for a file's bytes or text, and `@@` for a leading `@`. */
export async function parseAssignment(profile: Profile, text: string): Promise<[name: string, value: string]> {
  const at = text.search(/[=＝]/);
  if (at < 1) throw new InputError(`"${text}" is not FIELD=VALUE; put quotes around a value with spaces`);
  const [name, value] = [text.slice(0, at), text.slice(at + 1)];
  if (value.includes('.') && existsSync(value) && isBinary(findField(profile, name).field)) {
    throw new InputError(`"${text}": to store the file's bytes, write ${name}=@${value}`);
  }
  if (!value.startsWith('@')) return [name, value];
  return [name, value[1] === '@' ? value.slice(1) : await readValue(value.slice(1), findField(profile, name).field)];
}
