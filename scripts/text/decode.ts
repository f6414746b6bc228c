import { isUtf8 } from 'node:buffer';
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { fileError, InputError } from '../../hal/node/errors.ts';

const CHUNK_BYTES = 65_536;
const SNIFF_BYTES = 4096;
export const IMAGE_SIGNATURE = '\x89refcos\n';
const ZIP_OR_COMPOUND_FILE = ['504b0304', 'd0cf11e0'];

/** Control characters that no editor writes. Tabs, line ends, page breaks, colour codes and Ctrl-Z are text. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: escape is meant
const BINARY = /[^\P{Cc}\t-\r\cZ\x1b\u{7F}-\u{9F}]/u;

export type Utf16 = 'utf-16le' | 'utf-16be';

/** Tells UTF-16 by its BOM, or by the side on which the zero halves of its ASCII characters lie. */
function detectUtf16(head: Buffer): Utf16 | undefined {
  if (head[0] === 0xff && head[1] === 0xfe) return 'utf-16le';
  if (head[0] === 0xfe && head[1] === 0xff) return 'utf-16be';
  let lean = 0;
  let zeros = 0;
  for (let offset = 0; offset + 1 < head.length; offset += 2) {
    if (head[offset] !== 0 && head[offset + 1] !== 0) continue;
    zeros++;
    // Characters such as 一 (U+4E00) have a zero half too, so line ends weigh more.
    const other = head[offset] | head[offset + 1];
    if (other !== 0) lean += (head[offset] === 0 ? -1 : 1) * (other === 0x0a || other === 0x0d ? 8 : 1);
  }
  if (zeros * 128 < head.length) return undefined;
  return lean < 0 ? 'utf-16be' : 'utf-16le';
}

/** Refuses what is not text, judging by the first bytes. Returns nothing for UTF-8 and GBK. */
export function sniffText(name: string, bytes: Buffer): Utf16 | undefined {
  const head = bytes.subarray(0, SNIFF_BYTES);
  if (ZIP_OR_COMPOUND_FILE.includes(head.toString('hex', 0, 4))) {
    throw new InputError(`${name}: is a spreadsheet workbook or an archive, not text; save it as CSV or plain text`);
  }
  if (head.toString('latin1', 0, IMAGE_SIGNATURE.length) === IMAGE_SIGNATURE) {
    throw new InputError(`${name}: is a card image, not text`);
  }
  const utf16 = detectUtf16(head);
  const text = utf16 ? new TextDecoder(utf16).decode(head, { stream: true }) : head.toString('latin1');
  // A few stray bytes are left for the caller, who can name their line.
  const strays = text.split(BINARY).length - 1 + (utf16 ? text.split(/[\p{Co}\uFFFD]/u).length - 1 : 0);
  if (strays > 2 && strays * 32 > text.length) throw new InputError(`${name}: is binary data, not text`);
  return utf16;
}

/**
 * Short GBK text can be valid UTF-8: 郑伟 reads as a Hebrew accent and a Greek letter. It counts as GBK where all of it
 * is common Chinese (GB 2312) and the UTF-8 reading has a two-byte character that belongs to no word or number.
 */
function isGbkInDisguise(bytes: Buffer, asUtf8: string): boolean {
  if (/[\x80-\xff]/.test(bytes.toString('latin1').replace(/[\xa1-\xf7][\xa1-\xfe]/g, ''))) return false;
  const unexplained = asUtf8
    .replace(/(?<=[a-z])[\xa0-\u017f]{1,2}|[\xa0-\u017f]{1,2}(?=[a-z])/gi, '')
    .replace(/(?<=\p{Script=Han})·|(?<=\d)°|[±¥£§](?= ?\d)/gu, '');
  return /[\x80-\u07ff]/.test(unexplained);
}

/** Decodes UTF-8 or GB 18030, which includes GBK. Bytes that fit neither become U+FFFD. */
export function decodeUtf8OrGbk(bytes: Buffer): string {
  const asUtf8 = bytes.toString('utf8');
  if (asUtf8.startsWith('\uFEFF')) return asUtf8.slice(1);
  const valid = isUtf8(bytes);
  if (valid && !isGbkInDisguise(bytes, asUtf8)) return asUtf8;
  const asGbk = new TextDecoder('gb18030').decode(bytes).replace(/^\uFEFF/, '');
  return valid || !asGbk.includes('\uFFFD') || fitsGbkBetter(asUtf8, asGbk) ? asGbk : asUtf8;
}

/** In damaged text, the right reading is the one that goes wrong later, and so points at the damage. */
function fitsGbkBetter(asUtf8: string, asGbk: string): boolean {
  return lineAt(asGbk, asGbk.indexOf('\uFFFD')) > lineAt(asUtf8, asUtf8.indexOf('\uFFFD'));
}

function lineAt(text: string, index: number): number {
  return text.slice(0, index).split(/\r\n?|\n/).length;
}

/** Pipes and devices have no size, so the limit is also checked while reading. */
function readUpTo(path: string, limitBytes: number): Buffer | undefined {
  const descriptor = openSync(path, 'r');
  try {
    const status = fstatSync(descriptor);
    if (status.isFile() && status.size > limitBytes) return undefined;
    const chunk = Buffer.alloc(CHUNK_BYTES);
    const chunks: Buffer[] = [];
    for (let totalBytes = 0; totalBytes <= limitBytes; ) {
      const readBytes = readSync(descriptor, chunk);
      if (readBytes === 0) return Buffer.concat(chunks);
      chunks.push(Buffer.from(chunk.subarray(0, readBytes)));
      totalBytes += readBytes;
    }
    return undefined;
  } finally {
    closeSync(descriptor);
  }
}

/** Müller in a Western code page is valid GBK too, with a rare character in the middle of the word. */
function findWesternAccent(bytes: Buffer): number | undefined {
  const text = bytes.toString('latin1');
  const index = /[\x80-\xff]{2}/.test(text) ? -1 : text.search(/[a-z][\xc0-\xff][a-z]/i);
  return index < 0 ? undefined : lineAt(text, index);
}

/** Shift JIS is valid GBK too. Its kana read as rare characters of one radical, which do not come three in a row. */
function findJapaneseKana(bytes: Buffer): number | undefined {
  if (isUtf8(bytes)) return undefined;
  const text = new TextDecoder('shift_jis').decode(bytes);
  const index = text.search(/[ぁ-ヶ]{3}/);
  return index < 0 ? undefined : lineAt(text, index);
}

function findOtherCodePage(bytes: Buffer): number | undefined {
  return findWesternAccent(bytes) ?? findJapaneseKana(bytes);
}

/** Reads a whole file in UTF-8, UTF-16 or GBK, with or without a BOM. Lines end in LF. */
export function readTextFile(path: string, limitBytes: number): string {
  let bytes: Buffer | undefined;
  try {
    bytes = readUpTo(path, limitBytes);
  } catch (cause) {
    throw fileError(path, cause);
  }
  if (bytes === undefined) throw new InputError(`${path}: is larger than the limit of ${limitBytes} bytes`);
  const utf16 = sniffText(path, bytes);
  const decoded = utf16 ? new TextDecoder(utf16).decode(bytes) : decodeUtf8OrGbk(bytes);
  const text = decoded.replace(/\r\n?/g, '\n').replace(/\cZ$/, '');
  const stray = text.search(BINARY);
  if (stray >= 0) throw new InputError(`${path}:${lineAt(text, stray)}: holds binary data, not text`);
  const damage = text.indexOf('\uFFFD');
  const line = damage >= 0 ? lineAt(text, damage) : utf16 ? undefined : findOtherCodePage(bytes);
  if (line !== undefined) {
    throw new InputError(`${path}:${line}: has a character that is not UTF-8, UTF-16 or GBK; save the file as UTF-8`);
  }
  return text;
}
