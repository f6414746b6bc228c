import { writeFileSync } from 'node:fs';
import test from 'ava';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { toHex } from '../../../hal/node/hex.ts';
import { issueFiles } from '../../../scripts/issuer/file-contents.ts';
import { readHolders } from '../../../scripts/issuer/holders.ts';
import { builtIn, fileWith, fuzzRuns, mutate, refuses, survives } from './support.js';

const health = builtIn('health');
const CSV = `name,sex,ethnicGroup,birthDate,idNumber,phone1
郑伟,1,01,1990-01-02,110100199001020014,010-0000
"Li, Na",2,03,1985-12-31,11010019851231002X,
`;
const YAML = `- { name: 郑伟, sex: 1, ethnicGroup: 01, birthDate: 1990-01-02, idNumber: 110100199001020014, phone1: 010-0000 }
- name: Li, Na
  DDF1: { EF06: { sex: 2, ethnicGroup: 03 } }
  Date of birth: 1985-12-31
  idNumber: 11010019851231002X
  phone1:
`;

const read = (t, name, contents, profile = health) => readHolders(fileWith(t, name, contents), profile);
const cards = (holders) =>
  holders.map((holder) => {
    const { historicalBytes, files } = issueFiles(health, holder);
    return [historicalBytes, files.get('DDF1/EF06').bytes, files.get('DDF1/EF08').bytes].map(toHex).join();
  });

test("a Chinese keyboard's colon, a pasted space and // comments are understood, but a value keeps its own", (t) => {
  const clean = cards(read(t, 'a.yaml', 'name: 甲：乙\nsex: 1'));
  for (const text of [
    '姓名：甲：乙\n性别：男',
    'name: 甲：乙\nsex:\u00a01',
    '// exported\n{ "name": "甲：乙",\n"sex": 1.0 }',
    'name: >-\n  甲：乙\nsex: 1',
  ]) {
    t.deepEqual(cards(read(t, 'a.yaml', text)), clean, text);
  }
  refuses(t, () => read(t, 'a.yaml', 'name:张三\nsex: 1'), /a.yaml:1: .* with a space after the colon/);
});

test('a table gives one holder a row, each with its own serial', (t) => {
  const [first, second] = read(t, 'a.csv', CSV);
  t.like(first, { 'DDF1/EF06/name': '郑伟', 'DDF1/EF06/ethnicGroup': '01', serial: '00000001' });
  t.like(second, { 'DDF1/EF06/name': 'Li, Na', 'DDF1/EF08/phone1': undefined, serial: '00000002' });
});

test('files as people save them give the same cards', (t) => {
  const expected = cards(read(t, 'a.csv', CSV));
  const separated = (separator) => CSV.replace(/,(?! )/g, separator);
  const chinese = `持卡人名单（2026年）,,,
,,,

序号,姓名,性别,民族,出生日期,身份证号,联系电话,备注,
1,郑伟,男,汉族,1990年1月2日,="110100199001020014",'010-0000,新卡,
,,,,,,,,
2, "Li, Na" ,女,０３,1985/12/31,\t11010019851231002X,,,
合计,2,,,,,,,
`;
  const json = `{"holders": [
\t{"name": "\\u90d1伟", "sex": 1, "ethnicGroup": "01", "birthDate": "1990-01-02", "idNumber": 110100199001020014, "phone1": "010-0000"},
\t{"name":"Li, Na","sex":2,"ethnicGroup":"03","birthDate":19851231,"idNumber":"11010019851231002X","phone1":null}]}`;
  for (const [name, contents] of Object.entries({
    'bom-crlf.csv': `\ufeff${CSV.replaceAll('\n', '\r\n')}`,
    'gbk.csv': iconv.encode(CSV, 'gbk'),
    'semicolons.CSV': `sep=;\n${separated(';')}`,
    'unicode.txt': iconv.encode(separated('\t'), 'utf16'),
    'full-width.csv': separated('，'),
    'pasted-twice.csv': CSV.replace('"Li', `${CSV.split('\n')[0]}\n"Li`),
    'chinese.csv': iconv.encode(chinese, 'gbk'),
    'a.yaml': YAML,
    'yaml.txt': `# two people\n${YAML}`,
    'a.json': json,
  })) {
    t.deepEqual(cards(read(t, name, contents)), expected, name);
  }
});

test('a list in a file stands for its records', (t) => {
  t.deepEqual(read(t, 'a.yaml', 'Allergies:\n  - allergen: 青霉素\n  - { allergen: 花粉, reaction: 鼻炎 }'), [
    {
      'DF02/EF07/allergen': '青霉素',
      'DF02/EF07/allergen@2': '花粉',
      'DF02/EF07/reaction@2': '鼻炎',
      serial: '00000001',
    },
  ]);
});

test('serials are counted around those that are given', (t) => {
  const serials = (...args) => read(t, ...args).map(({ serial }) => serial);
  t.deepEqual(serials('a.csv', 'name,序列号\nA,\nB,00 00 00 01\nC,0xabcdef01\nD,'), [
    '00000002',
    '00000001',
    'ABCDEF01',
    '00000003',
  ]);
  const identifiers = 'cardIdentifier\n320100D1560000050000ABCD00000000\n320100D1560000050000000000000000';
  t.deepEqual(serials('a.csv', identifiers, builtIn('social')), ['0000ABCD', '00000001']);
  const clash = 'serial: 00000009\ncardIdentifier: 320100D1560000050000ABCD00000000';
  refuses(
    t,
    () => serials('a.yaml', clash, builtIn('social')),
    /holds the serial number 0000ABCD, but serial is 00000009/,
  );
});

test('bad input is refused with its file, line and field', (t) => {
  for (const [name, contents, message] of [
    ['a.csv', CSV.replace('110100199001020014', '1.10101E+17'), /a.csv:2: idNumber .* rounded by a spreadsheet/],
    ['a.csv', CSV.replace('110100199001020014', '110100199001020000'), /:2: idNumber .* lost its last three digits/],
    ['a.csv', CSV.replace(',03,', ',3,'), /:3: ethnicGroup .* must have 2 digits/],
    [
      'a.csv',
      CSV.replace('郑伟', '长'.repeat(16)),
      /:2: name \(姓名\): .* takes 32 bytes in GBK, but the field holds 30/,
    ],
    ['a.csv', CSV.replace('郑伟', '王𠮷'), /:2: name .* not in the GBK/],
    [
      'a.csv',
      CSV.replace('"Li, Na"', 'Li, Na').replace('X,', 'X,1'),
      /:3: the row has 7 cells, but the header on line 1 has 6/,
    ],
    ['a.csv', CSV.replace(',010-0000', ''), /:2: the row has 5 cells/],
    ['a.csv', CSV.replace('Na"', 'Na'), /:3: a quotation mark is not closed/],
    ['a.csv', CSV.replace('sex', ''), /:2: column 2 has a value, but no name/],
    [
      'a.csv',
      `List\n${CSV.replace('birthDate', 'birthDat')}`,
      /:2: profile health has no field "birthDat"; did you mean "birthDate"/,
    ],
    ['a.csv', CSV.replace('phone1', '姓名'), /:2: "name" and "姓名" both name/],
    ['a.csv', 'name,备注\nA,"two\nlines"\n长长长长长长长长长长长长长长长长,', /:4: name/],
    ['a.csv', 'name,serial\nA,00000005\nB,00000005', /:3: line 2 has serial 00000005 too/],
    ['a.csv', 'name,serial\nA,5', /:2: serial: "5" must be 8 hex digits/],
    ['a.csv', 'name\n', /a.csv: has no holder under a row of field names/],
    ['a.csv', `name\n${'A\n'.repeat(10_001)}`, /has 10001 holders, more than the limit of 10000/],
    ['a.csv', `name\n${'A'.repeat(100_001)}`, /:2: the line is longer than 100000/],
    ['a.csv', 'A'.repeat(4_000_001), /larger than the limit/],
    ['a.yaml', 'name: A\ncityCode: 1101', /a.yaml:2: cityCode .* must have 6 digits/],
    ['a.yaml', 'name: A\ncaseNumber: 1', /:2: field "caseNumber" is ambiguous/],
    ['a.yaml', '- name: A\n- {}', /:2: the holder has no values/],
    ['a.yaml', 'name:张三', /:1: a holder is a set of "field: value" entries/],
    ['a.yaml', '', /a.yaml: has no holder$/],
    ['a.json', '{"name": "A",\n"name": "B"}', /:2: "name" is given twice/],
  ]) {
    refuses(t, () => read(t, name, contents), message);
  }
});

test('an ID number that really ends in 000 is taken', (t) => {
  t.is(read(t, 'a.csv', 'idNumber\n110100199001061000')[0]['DDF1/EF06/idNumber'], '110100199001061000');
});

test('a damaged file is refused, or else all of its holders can be issued', (t) => {
  const piece = fc.constantFrom(...'",;\t\n:-[]{}&*@/ 0年', '', '\0', 'serial');
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(6), piece), { minLength: 1, maxLength: 3 });
  const path = fileWith(t, 'holders.txt', '');
  const property = (text, changes) => {
    let holders = [];
    writeFileSync(path, mutate(text, changes));
    survives(() => {
      holders = readHolders(path, health);
    });
    cards(holders);
  };
  t.notThrows(() => fc.assert(fc.property(fc.constantFrom(CSV, YAML), edits, property), fuzzRuns(120)));
});

test('an everyday Chinese sheet gives the same cards as one in codes', (t) => {
  const everyday = `序号,姓名,性别,民族,出生日期,身份证,手机号码,住址
1,郑伟,男,回族,1990年1月2日,11010019851231002x,13800000000,示例路1号
2,李娜,女,满,1985/12/31,,,
3,王五,男,基诺族,,,,`;
  const coded = `name,sex,ethnicGroup,birthDate,idNumber,Phone,地址
郑伟,1,03,19900102,11010019851231002X,13800000000,示例路1号
李娜,2,11,19851231,,,
王五,1,56,,,,`;
  for (const profile of [health, builtIn('social')]) {
    const issued = (text) => read(t, 'a.csv', text, profile).map((holder) => issueFiles(profile, holder));
    t.deepEqual(issued(everyday), issued(coded));
  }
  refuses(t, () => read(t, 'a.csv', '性别\n男性'), /sex \(性别\): .*words such as male, female, 男, 女$/);
});

test("a form's spare rows and signatures make no cards, and a stray column is explained", (t) => {
  const names = (text) => read(t, 'a.csv', text).map((holder) => holder['DDF1/EF06/name']);
  t.deepEqual(names('姓名,性别\n张三,男\n小 计,1\n制表人：王五,审核：赵六\n注：共一人,'), ['张三']);
  t.deepEqual(names('序号,姓名\n-,-\n1,张三\n2,\n3,'), ['张三']);
  t.deepEqual(names('备注,姓名\n注：补办,张三'), ['张三']);
  refuses(t, () => names('姓名,年龄\n张三,30'), /no field "年龄"; to have the column skipped, head it Note or 备注$/);
});

test('a phone number that a spreadsheet saved as an amount is refused', (t) => {
  for (const phone of ['13800000000.0', '"13,800,000,000"']) {
    refuses(t, () => read(t, 'a.csv', `姓名,电话\n张三,${phone}`), /a.csv:2: phone1 .* saved as an amount/);
  }
});
