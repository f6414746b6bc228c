import { existsSync, truncateSync } from 'node:fs';
import { dirname } from 'node:path';
import test from 'ava';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { toHex } from '../../../hal/node/hex.ts';
import { readTextFile } from '../../../scripts/text/decode.ts';
import { parseHex } from '../../../scripts/text/hex.ts';
import { printable } from '../../../scripts/text/printable.ts';
import { suggestion } from '../../../scripts/text/suggest.ts';
import { fileWith, fuzzRuns, refuses, survives } from '../issuer/support.js';
import { SAVED_AS } from './support.js';

const read = (t, contents, limitBytes = 1000) => readTextFile(fileWith(t, 'file', contents), limitBytes);

test('a text is the same however it was saved', (t) => {
  // The GBK of 郑伟 is valid UTF-8, and 一 has a zero byte in UTF-16.
  for (const text of [
    'name: 张三\nsex: 男\n',
    'name: 郑伟\n',
    'name: 陳偉傑\n',
    '姓名\n一一\n',
    'name: 阿里·买买提\n',
  ]) {
    for (const [form, save] of Object.entries(SAVED_AS)) t.is(read(t, save(text)), text, form);
  }
});

test('Western accents in UTF-8 are not taken for GBK', (t) => {
  for (const text of ['Müller', 'José', '37°', '¥ 5']) t.is(read(t, text), text);
});

test('what is not text in a known encoding is refused with its line', (t) => {
  refuses(t, () => read(t, Buffer.from('a\nMüller', 'latin1')), /file:2: has a character that is not UTF-8/);
  refuses(t, () => read(t, iconv.encode('a\n山田さくら', 'shift_jis')), /file:2: has a character/);
  const cut = Buffer.concat([iconv.encode('张三\n李四\n', 'gbk'), Buffer.from([0xcd, 0x0a])]);
  refuses(t, () => read(t, cut), /file:3: has a character/);
  refuses(t, () => read(t, `${'a'.repeat(500)}\n\x01`), /file:2: holds binary data/);
  refuses(t, () => read(t, 'PK\x03\x04'), /is a spreadsheet workbook or an archive/);
  refuses(t, () => read(t, Buffer.alloc(100)), /is binary data/);
});

test('a file is refused one byte past the limit, and a huge or endless one is not read', (t) => {
  t.is(read(t, 'abcd', 4), 'abcd');
  refuses(t, () => read(t, 'abcde', 4), /is larger than the limit of 4 bytes/);
  const path = fileWith(t, 'huge', '');
  truncateSync(path, 50_000_000);
  refuses(t, () => readTextFile(path, 1000), /larger than the limit/);
  if (existsSync('/dev/zero')) refuses(t, () => readTextFile('/dev/zero', 1000), /larger than the limit/);
  refuses(t, () => readTextFile(`${path}.gone`, 1000), /huge.gone: no such file/);
  refuses(t, () => readTextFile(dirname(path), 1_000_000), /folder|directory/);
});

test('hex is read as people write it', (t) => {
  const spellings = ['00A4040C', '00 a4 04 0c', '00:A4:04:0C', '00-A4-04-0C', '0x00, 0xA4, 0x4, 0X0c', '0x00A4040C'];
  for (const text of [...spellings, '００Ａ４　０４，０Ｃ', '00\tA4\u00a0040C ', '0x000xA40x040x0C']) {
    t.is(toHex(parseHex(text)), '00A4040C', text);
  }
});

test('doubtful hex is refused, and a long group is not repeated', (t) => {
  refuses(t, () => parseHex('0 0A4'), /odd number of hex digits in "0"/);
  refuses(t, () => parseHex('OOA4'), '"O" is not a hex digit');
  refuses(t, () => parseHex('0²'), '"²" is not a hex digit');
  refuses(t, () => parseHex('00 0x'), /"0x" has no hex digits/);
  refuses(t, () => parseHex('112233445566778'), /in a group of 15;/);
});

test('fuzz: bytes survive every spelling, and any text gives bytes or an input error', (t) => {
  const style = [fc.constantFrom('', ' ', ':', ', ', '-', '\t'), fc.constantFrom('', '0x')];
  const survivesSpelling = fc.property(fc.uint8Array(), ...style, (bytes, separator, prefix) => {
    const text = Array.from(bytes, (byte) => prefix + byte.toString(16).padStart(2, '0')).join(separator);
    return Buffer.from(bytes).equals(parseHex(text));
  });
  t.notThrows(() => fc.assert(survivesSpelling, fuzzRuns(500)));
  const text = fc.string({ unit: fc.oneof(fc.constantFrom(...'0aFx :'), fc.string({ unit: 'binary', maxLength: 1 })) });
  const neverCrashes = fc.property(text, (typed) => survives(() => parseHex(typed)));
  t.notThrows(() => fc.assert(neverCrashes, fuzzRuns(1000)));
});

test('text cannot drive the terminal', (t) => {
  t.is(printable('张\x1b[2J\n\u202e\x9b'), '张\\x1B[2J\\x0A\\u202E\\x9B');
});

test('only a near name is suggested', (t) => {
  t.is(suggestion('HELTH', ['social', 'health']), '; did you mean "health"?');
  t.is(suggestion('passport', ['social', 'health']), '');
  t.is(suggestion('xy', ['ab']), '');
});
