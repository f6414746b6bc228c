import { createRequire } from 'node:module';
import { InputError } from '../../hal/node/errors.ts';
import { hexNumber } from '../../hal/node/hex.ts';

let iconv: typeof import('iconv-lite') | undefined;
let decoder: InstanceType<typeof TextDecoder> | undefined;

/** The text that bytes spell in GBK, or nothing if they spell none. */
export function decodeGbk(bytes: Uint8Array): string | undefined {
  if (bytes.every((byte) => byte < 0x80)) return Buffer.from(bytes).toString('latin1');
  decoder ??= new TextDecoder('gbk');
  const text = decoder.decode(bytes);
  return /[\uFFFD\p{Co}]/u.test(text) ? undefined : text;
}

function tryEncode(text: string): Uint8Array | undefined {
  // Node decodes GBK but cannot encode it. The tables take long to load, so ASCII goes without them.
  if (Buffer.byteLength(text) === text.length) return Buffer.from(text, 'latin1');
  iconv ??= createRequire(import.meta.url)('iconv-lite') as typeof import('iconv-lite');
  const bytes = iconv.encode(text, 'gbk');
  return decodeGbk(bytes) === text ? bytes : undefined;
}

export function encodeGbk(text: string): Uint8Array {
  const bytes = tryEncode(text);
  if (bytes) return bytes;
  const stray = [...text].find((character) => !tryEncode(character)) ?? text;
  throw new InputError(`"${stray}" (U+${hexNumber(stray.codePointAt(0) ?? 0, 4)}) is not in the GBK character set`);
}
