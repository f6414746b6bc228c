import { writeFileSync } from 'node:fs';
import iconv from 'iconv-lite';
import { toHex } from '../../../hal/node/hex.ts';
import { fileWith } from '../issuer/support.js';

/** Reads one text after another through `read`, and gives all that it yields. */
export function collector(t, read, show = (item) => item) {
  const path = fileWith(t, 'input', '');
  return async (contents, items = []) => {
    writeFileSync(path, contents);
    for await (const batch of read(path)) for (const item of batch) items.push(show(item));
    return items;
  };
}

/** A step or an entry in one line, such as `3 0084000008 9000`. */
export function brief({ line, kind, command, response, atr, reason }) {
  const parts = [line, command ?? reason ?? kind, response ?? atr].filter((part) => part !== undefined);
  return parts.map((part) => (part instanceof Uint8Array ? toHex(part) : part)).join(' ');
}

/** The ways in which Windows programs save a text. */
export const SAVED_AS = {
  'UTF-8': (text) => Buffer.from(text),
  'UTF-8 with a BOM and CRLF': (text) => Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}`),
  'CR and Ctrl-Z': (text) => Buffer.from(`${text.replaceAll('\n', '\r')}\x1a`),
  GBK: (text) => iconv.encode(text, 'gbk'),
  'UTF-16LE with a BOM and CRLF': (text) => Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}`, 'utf16le'),
  'UTF-16LE': (text) => Buffer.from(text, 'utf16le'),
  'UTF-16BE': (text) => Buffer.from(text, 'utf16le').swap16(),
};
