import { writeFileSync } from 'node:fs';
import test from 'ava';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { readKeyFile, testKeysLeft } from '../../../scripts/issuer/key-file.ts';
import { builtIn, fileWith, fuzzRuns, mutate, refuses, survives } from './support.js';

const social = builtIn('social');
const A = '00112233445566778899AABBCCDDEEFF';
const B = '00000000000000000000000000001234';
const SHORT = '0123456789012345';
const KEYS = { RK_SSSE: A, 'UK_SSSE/1': A, 'UK_SSSE/2': B, STK_SSSE: SHORT };
const YAML = `RK_SSSE: ${A}\nUK_SSSE: [${A}, ${B}]\nSTK_SSSE: ${SHORT}\n`;
const CSV = `name,version,key\nRK_SSSE,,${A}\nUK_SSSE,1,${A}\nUK_SSSE,2,${B}\nSTK_SSSE,,${SHORT}\n`;

const read = (t, name, contents) => readKeyFile(fileWith(t, name, contents), social);
const spaced = (hex, separator) => hex.match(/../g).join(separator);

test('key files as people save them give the same keys', (t) => {
  const chinese = `测试密钥表\r\n\r\n序号;密钥;密钥名称;版本\r\n1;${spaced(A, ' ')};rk_ssse;\r\n2;0x${A};UK_SSSE;01\r\n3;${B};UK_SSSE;０２\r\n4;'${SHORT};STK_SSSE;`;
  for (const [name, contents] of Object.entries({
    'a.yaml': YAML,
    'versions.yml': `RK_SSSE: ${spaced(A.toLowerCase(), ':')}\nUK_SSSE: { 1: ${A}, 02: ${B} }\nSTK_SSSE: 0x${SHORT}`,
    'a.json': JSON.stringify(KEYS),
    'a.csv': CSV,
    'headless.csv': CSV.replace(/.*\n/, ''),
    'chinese.csv': iconv.encode(chinese, 'gbk'),
    'unicode.txt': iconv.encode(CSV.replaceAll(',', '\t'), 'utf16'),
    'keys.env': `# RK_SSSE = ${B}\n${Object.entries(KEYS)
      .map((entry) => entry.join(' = '))
      .join('\n')}`,
  })) {
    t.deepEqual(read(t, name, contents), KEYS, name);
  }
});

test('bad keys are refused by name and line, and never repeated', (t) => {
  for (const [name, contents, message] of [
    ['a.yaml', YAML.replace('RK_SSSE', 'RK_SSE'), /a.yaml:1: .* did you mean "RK_SSSE"/],
    ['a.csv', `RK_SSE,${A}\nUK_SSSE,${A}`, /a.csv:1: .* did you mean "RK_SSSE"/],
    ['a.csv', `RK_SSE,0\nUK_SSSE,${A}`, /a.csv:1: .* did you mean "RK_SSSE"/],
    ['a.csv', CSV.replace(`RK_SSSE,,${A}`, 'RK_SSE,,0'), /a.csv:2: .* did you mean "RK_SSSE"/],
    ['a.yaml', YAML.replace(SHORT, A), /:3: STK_SSSE must have 16 hex digits, not 32/],
    ['a.yaml', `RK_SSSE: ${A}0`, /:1: RK_SSSE: odd number of hex digits/],
    ['a.yaml', `RK_SSSE/4: ${A}`, /RK_SSSE has versions 1 to 3, not "4"/],
    ['a.yaml', `${YAML}uk_ssse/02: ${A}`, /:4: line 2 gives UK_SSSE\/2 too/],
    ['a.yaml', `${A}: RK_SSSE`, /:1: profile social has no key "..."/],
    ['a.yaml', 'RK_SSSE:', /must have 32 hex digits, not 0/],
    ['a.yaml', '# none yet', /has no key of profile social/],
    ['a.csv', CSV.replace(SHORT, '1.23457E+14'), /:5: STK_SSSE was rounded by a spreadsheet/],
  ]) {
    t.notRegex(refuses(t, () => read(t, name, contents), message).message, /445566/);
  }
});

test('the keys that stay test keys are listed', (t) => {
  const left = testKeysLeft(social, KEYS);
  t.deepEqual(left.slice(0, 4), ['IRK_SSSE', 'UK_SSSE/3', 'BK_SSSE', 'PUK_SSSE']);
  t.is(left.length, testKeysLeft(social, {}).length - 2);
});

test('a damaged key file is refused, or gives whole keys', (t) => {
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(6), fc.constantFrom(...'",;=\n:-[]/ 0', '')), { maxLength: 3 });
  const path = fileWith(t, 'keys.txt', '');
  const property = (text, changes) => {
    writeFileSync(path, mutate(text, changes));
    survives(() => {
      for (const hex of Object.values(readKeyFile(path, social))) t.regex(hex, /^([0-9A-F]{16}){1,2}$/);
    });
  };
  fc.assert(fc.property(fc.constantFrom(CSV, YAML), edits, property), fuzzRuns(120));
});

test('a version may be written 2.0, and a key without a name is refused', (t) => {
  t.deepEqual(read(t, 'keys.csv', CSV.replace(',2,', ',2.0,')), KEYS);
  refuses(t, () => read(t, 'keys.csv', CSV.replace('STK_SSSE', '')), /keys.csv:5: the key has no name/);
});
