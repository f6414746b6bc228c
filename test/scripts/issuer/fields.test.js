import test from 'ava';
import fc from 'fast-check';
import { fromHex, toHex } from '../../../hal/node/hex.ts';
import { decodeField, encodeField } from '../../../scripts/issuer/fields.ts';
import { fuzzRuns, refuses, survives } from './support.js';

const FIELDS = Object.fromEntries(
  Object.entries({ ans: 8, cn: 3, date: 4, datetime: 7, number: 2, bytes: 3, sized: 5 }).map(([type, lengthBytes]) => {
    const emptyByte = /cn|date/.test(type) ? 0xff : 0;
    return [
      type,
      { name: 'item', label: 'Item', labelZh: '项目', type, record: 0, offsetBytes: 0, lengthBytes, emptyByte },
    ];
  }),
);
const encode = (type, text) => toHex(encodeField(FIELDS[type], text));
const decode = (type, hex) => decodeField(FIELDS[type], fromHex(hex));

test('values and their bytes', (t) => {
  for (const [type, text, hex] of [
    ['ans', 'V1.1', '56312E3100000000'],
    ['ans', '石家庄市', 'CAAFBCD2D7AFCAD0'],
    ['ans', '朱镕·', 'D6ECE946A1A40000'],
    ['ans', '', '0000000000000000'],
    ['cn', '1', '1FFFFF'],
    ['cn', '001100', '001100'],
    ['cn', '', 'FFFFFF'],
    ['date', '2024-02-29', '20240229'],
    ['date', '', 'FFFFFFFF'],
    ['datetime', '2026-01-02 03:04:05', '20260102030405'],
    ['number', '258', '0102'],
    ['number', '0', '0000'],
    ['bytes', '0A0B0C', '0A0B0C'],
    ['sized', 'FF00', '0002FF0000'],
  ]) {
    t.is(encode(type, text), hex);
    t.is(decode(type, hex), text);
  }
});

test('bytes that break their type keep a spelling', (t) => {
  for (const [type, hex] of [
    ['cn', '483AFF'],
    ['cn', '1F2FFF'],
    ['date', '20230229'],
    ['ans', '41001B5B00000000'],
    ['ans', '41D6000000000000'],
    ['ans', '6865783A34310000'],
    ['sized', '0004010203'],
  ]) {
    t.is(decode(type, hex), `hex:${hex}`);
    t.is(encode(type, `hex:${hex}`), hex);
  }
  t.is(decode('date', '00000000'), '');
});

test('dates are read as people write them', (t) => {
  const spellings =
    '20260102|2026-1-2|2026/1/2|2026.01.02|2026年1月2日|２０２６／１／２|2026 年 01 月 02 号|2 Jan 2026';
  for (const text of [...spellings.split('|'), 'January 2, 2026', '2026/1/2 0:00', '2026-01-02T00:00:00']) {
    t.is(encode('date', text), '20260102', text);
  }
  for (const text of ['25/12/2026', '12/25/2026']) t.is(encode('date', text), '20261225');
  for (const text of ['2026/1/2 15:04', '2026年1月2日15时4分', '2026/1/2 下午3:04:00', '2026-01-02 3:04 PM']) {
    t.is(encode('datetime', text), '20260102150400', text);
  }
});

test('full-width digits, hex with separators and codes are read', (t) => {
  t.is(encode('cn', '１１０１００'), '110100');
  t.is(encode('ans', '１２号，'), '3132BAC5A3AC0000');
  for (const text of ['0a 0b 0c', '0A:0B:0C', '0x0A0B0C']) t.is(encode('bytes', text), '0A0B0C');
  t.is(toHex(encodeField({ ...FIELDS.number, codes: { female: '2' } }, 'Female')), '0002');
});

test('what does not fit is refused by name, never cut or guessed', (t) => {
  for (const [type, text, cause] of [
    ['ans', '欧阳长长长', /takes 10 bytes in GBK, but the field holds 8/],
    ['ans', '王𠮷', /"𠮷" \(U\+20BB7\) is not in the GBK/],
    ['ans', '㐀', /not in the GBK/],
    ['ans', '\ue000', /not in the GBK/],
    ['ans', 'a\nb', /line break/],
    ['ans', '1.1E+17', /rounded by a spreadsheet/],
    ['cn', '1234567', /has 7 digits, but the field holds 6/],
    ['cn', '12.5', /digits only/],
    ['date', '2023-02-29', /not a real date/],
    ['date', '2026-13-01', /not a real date/],
    ['date', '1/2/2026', /day or the month first/],
    ['date', '26/1/2', /not a date/],
    ['date', '46024', /day count/],
    ['date', '2026-01-02 10:00', /has a time of day/],
    ['datetime', '2026-01-02 24:00', /not a real date and time/],
    ['number', '65536', /from 0 to 65535/],
    ['number', '-1', /whole number/],
    ['bytes', '01020304', /has 4 bytes, but the field holds 3/],
    ['sized', '01020304', /has 4 bytes, but the field holds 3/],
  ]) {
    t.regex(refuses(t, () => encode(type, text), cause).message, /^item \(项目\): /);
  }
});

test('any bytes decode to a text that encodes to the same value', (t) => {
  const byte = fc.oneof(fc.nat(255), fc.constantFrom(0, 0xff, 0x01, 0x20, 0x31, 0xb0, 0xc1));
  const property = (field, bytes) => {
    const text = decodeField(field, Uint8Array.from(bytes.slice(0, field.lengthBytes)));
    return decodeField(field, encodeField(field, text)).normalize('NFKC') === text.normalize('NFKC');
  };
  const bytes = fc.array(byte, { minLength: 8, maxLength: 8 });
  t.notThrows(() => fc.assert(fc.property(fc.constantFrom(...Object.values(FIELDS)), bytes, property), fuzzRuns(2000)));
});

test('any text is encoded or refused', (t) => {
  const text = fc.oneof(fc.string({ unit: 'grapheme' }), fc.string({ unit: fc.constantFrom(...'0129-/: 年日T') }));
  const property = (type, value) => survives(() => encode(type, value));
  t.notThrows(() => fc.assert(fc.property(fc.constantFrom(...Object.keys(FIELDS)), text, property), fuzzRuns(1000)));
});
