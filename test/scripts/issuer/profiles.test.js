import test from 'ava';
import { hexNumber } from '../../../hal/node/hex.ts';
import { findField, findFile } from '../../../scripts/issuer/lookup.ts';
import { parseProfile } from '../../../scripts/issuer/parse-profile.ts';
import { builtIn } from './support.js';

const NAMES = ['health', 'health-2012', 'social', 'social-sm4'];
const times = (count, text) => Array(count).fill(text).join(' ');
const each = (tags, length) => tags.replace(/\w+/g, `$&:${length}`);
const filesOf = (name) => builtIn(name).directories.flatMap(({ files }) => files);

/** Hex `tag:length`, with nested items in brackets. */
function outline({ records, sizeBytes, structure }) {
  if (structure === 'binary') return `${sizeBytes} bytes`;
  if (records[0].tag === undefined) return `${structure} ${records.length} x ${records[0].lengthBytes}`;
  const item = (tag, length) => `${hexNumber(tag, 2)}:${hexNumber(length, 2)}`;
  const inside = (nested) =>
    nested ? `(${nested.map(({ tag, lengthBytes }) => item(tag, lengthBytes)).join(' ')})` : '';
  return records.map(({ tag, lengthBytes, nested }) => item(tag, lengthBytes - 2) + inside(nested)).join(' ');
}

/** Read and write rule, a key without the name of the file's own DF. */
function rules({ path, read, write }) {
  const joint = { 'pin-or-key': 'PIN|', 'pin-and-key': 'PIN&', key: '' };
  const own = `_${path.split('/')[0]}`;
  return [read, write].map(({ kind, key }) => (key ? joint[kind] + key.replace(own, '') : kind)).join(' ');
}

const describe = (name) =>
  Object.fromEntries(filesOf(name).map((file) => [file.path, `${rules(file)} ${outline(file)}`]));

// The tags and lengths are those that an issued card gave a hospital's reader in 2015.
const HEALTH = {
  'DDF1/EF05': 'free UK1 01:01 02:04 03:1E 04:0B 05:B4 06:04 08:12 09:03 0A:0A 39:03',
  'DDF1/EF06': 'RK1 UK1 0B:1E 0C:01 0D:01 0E:04 0F:12',
  'DDF1/EF07': 'RK1 UK1 3074 bytes',
  'DDF1/EF08': 'RK1 UK1 07:04 10:14 11:14 12:01 13:01 14:01',
  'DF01/EF05': 'RK1 UK1 15:01 16:64 17:01 18:64',
  'DF01/EF06': 'RK1 UK1 19:1E 1A:01 1B:14 1C:1E 1D:01 1E:14 1F:1E 20:01 21:14',
  'DF01/EF07': 'RK1 UK1 22:01 23:01 24:03',
  'DF01/EF08': 'RK1 UK1 25:01 26:12 27:11 28:12',
  'DF02/EF05': `RK1 UK1 ${each('29 2A 2B 2C 2D 2E 2F 30 31 32 33 34 35 36', '01')} 37:28`,
  'DF02/EF06': 'RK1 UK2 38:01',
  'DF02/EF07': 'RK1 UK3 cyclic 3 x 120',
  'DF02/EF08': 'RK1 UK3 cyclic 10 x 24',
  'DF03/EF05': 'RK1 UK1 index 5 x 1',
  'DF03/EF06': 'RK1 UK1 index 5 x 1',
  ...Object.fromEntries([1, 2, 3, 4, 5].map((visit) => [`DF03/EE0${visit}`, 'RK1 UK1 1893 bytes'])),
  ...Object.fromEntries([1, 2, 3, 4, 5].map((visit) => [`DF03/ED0${visit}`, 'RK1 UK1 3267 bytes'])),
};

// The stated lengths of file structure V2.0. The profile states none for a constructed record, but adds its items up.
const SOCIAL = {
  'SSSE/EF05': 'free UK 01:10 02:01 03:04 04:0C 05:04 06:04 07:09',
  'SSSE/EF06': 'free UK 08:12 09:1E 4E:14 0A:01 0B:01 0C:03 0D:04',
  'SSSE/EF07': 'RK UK 768 bytes',
  'SSSE/EF08': 'RK UK 4096 bytes',
  'DF01/EF05': 'PIN|RK1 UK1 20:02 21:50 0E:03',
  'DF01/EF06': 'PIN|RK1 UK4 23:50 24:03 28:0F 2C:32 2D:0F',
  'DF01/EF07': 'PIN|RK1 UK2 29:01',
  'DF01/EF08': 'PIN|RK1 UK3 2B:01',
  'DF01/EF09': 'PIN|RK1 UK2 2E:46 30:09 32:02',
  'DF01/EF0A': 'PIN|RK1 UK5 37:03 38:02 39:04',
  'DF01/EF15': `PIN|RK1 UK6 2A:01 ${times(3, '40:34(57:03 58:03 59:28)')}`,
  'DF01/EF16': 'free UK7 296 bytes',
  'DF01/EF17': 'free UK8 296 bytes',
  'DF01/EF18': 'free UK9 296 bytes',
  'DF01/EF19': 'free UKA 296 bytes',
  'DF01/EF1A': 'free UKB 296 bytes',
  'DF02/EF05': `PIN|RK1 UK1 42:03 41:03 ${times(2, '43:6C(5A:07 5B:01 5C:46 5D:04 5E:10)')} ${times(2, '44:65(33:03 34:46 35:04 36:10)')}`,
  'DF02/EF06': 'PIN|RK1 UK2 4C:04 4B:05 4D:03 60:04 4F:06 50:03 3A:07',
  'DF02/EF07': `PIN|RK1 UK3 cyclic 4 x ${0x55}`,
  'DF02/EF09': 'PIN|RK1 UK4 55:10 56:46 96:04 97:03',
  'DF02/EF15': `PIN|RK1 UK5 ${times(4, '99:10(10:03 11:04 12:03)')} 0F:04 1F:03`,
  'DF02/EF16': `PIN|RK1 UK6 cyclic 4 x ${0x12}`,
  'DF03/EF05': 'PIN|RK2 UK1 61:03 98:04 62:04 63:03 64:03 65:03 66:03',
  'DF03/EF06': `PIN|RK1 UK2 45:14 46:02 47:02 48:01 49:01 67:04 6B:3C ${times(3, '4A:61(13:02 14:01 15:14 16:04 17:3C)')}`,
  'DF03/EF07': 'PIN|RK1 UK3 70:03 71:03 6E:04 6C:04 6F:04 73:04',
  'DF03/EF15': 'PIN|RK1 UK4 7A:03 7B:04 7C:04',
  'DF03/EF16': 'PIN|RK1 UK5 51:03 5F:01',
  'DF03/EF17': 'PIN|RK1 UK6 3B:14 3C:46 3D:01 3E:04 3F:3C',
  'DF03/EF18': 'PIN|RK1 UK7 74:03 75:03 76:01 77:04 78:04',
  'DF03/EF19': `PIN|RK1 UK8 ${times(4, '79:27(18:03 19:03 1A:04 1B:04 1C:04 1D:03 1E:04)')}`,
  'DF04/EF05': `PIN|RK1 UK1 81:08 84:03 87:11 8C:01 80:04 8B:1D 8A:0F ${each('83 86 89 7D 7E 7F 8D 8E', '09')} 8F:01`,
  'DF04/EF06': 'PIN&RK1 UK2 90:01 92:04 93:02',
  'DF04/EF08': `pin never cyclic 30 x ${0x1c}`,
  'DF04/EF15': 'PIN|RK1 UK2 cyclic 8 x 3',
  'DF05/EF05': [
    'free UK1 A0:01 A1:01 B9:01 A2:04 A9:01',
    `${times(5, 'A3:18(A5:10 A6:04)')} ${times(5, 'A4:17(A7:10 A8:03)')} BA:14 BB:64 AA:14 AB:04`,
    `${each('AC AD AE AF B0 B1 B2 B3 B4 B5 B6 B7 BC', '01')} B8:28`,
  ].join(' '),
  'DF06/EF05': `RK1 UK1 C0:46 C2:09 ${each('C3 C4 C5', '1A(E3:01 E4:04 E5:04 E6:04 E7:03)')}`,
  'DF06/EF06': [
    'RK1 UK2 C6:46 C8:09 C9:01 CA:04 CB:04 CC:04 CD:02 CE:01 CF:04 D0:04 D1:04 D2:03 D3:01 D4:04 D5:04 D6:04 D7:03',
    'D8:01 D9:04 DA:04 DB:04 DC:04 DD:04 DE:04 DF:03 E0:03 E1:02 E2:02',
  ].join(' '),
  'DF07/EF05': 'RK1 UK1 F0:02 F1:01 F2:04 F3:03 F4:04',
  'DF07/EF06': 'RK2 UK2 F5:03 F6:04 F7:46',
  'DF07/EF07': 'RK3 UK3 F8:04 F9:01',
};

/** `NAME=id`, then the length and the versions where they are not 16 and 3. */
function keysOf(name) {
  const describeKey = ({ name, id, lengthBytes, versions }) =>
    name.split('_')[0] +
    (id ? `=${hexNumber(id, 2)}` : '') +
    (lengthBytes === 16 ? '' : `(${lengthBytes})`) +
    (versions === 3 ? '' : `/${versions}`);
  return builtIn(name).directories.map(({ name, keys }) => `${name} ${keys.map(describeKey).join(' ')}`);
}

test('the health card has the files of an issued card', (t) => t.deepEqual(describe('health'), HEALTH));

test('the 2012 card has three inpatient visits, and locked issuer and holder files', (t) => {
  const { 'DF03/EE04': _fourth, 'DF03/EE05': _fifth, ...expected } = HEALTH;
  expected['DF03/EF05'] = 'RK1 UK1 index 3 x 1';
  for (const path of ['DDF1/EF05', 'DDF1/EF06']) expected[path] = expected[path].replace('UK1', 'never');
  t.deepEqual(describe('health-2012'), expected);
});

test('both social cards have the files of structure V2.0', (t) => {
  t.deepEqual(describe('social'), SOCIAL);
  t.deepEqual(describe('social-sm4'), SOCIAL);
});

test('the groups of the visit files start at their published offsets', (t) => {
  const offsets = {
    'EE05/diagnosis1.serologyTest': 212,
    'EE05/transfusion1.product': 953,
    'EE05/charge1.className': 1069,
    'EE05/signature': 1893 - 190 - 64,
    'ED05/symptom1.name': 156,
    'ED05/test1.name': 781,
    'ED05/drug1.name': 2041,
    'ED05/operation1.name': 2496,
    'ED05/charge1.className': 2763,
    'ED05/signature': 3267 - 190 - 64,
  };
  for (const [name, offset] of Object.entries(offsets)) {
    t.is(findField(builtIn('health'), name).field.offsetBytes, offset, name);
  }
});

test('health record files are written enciphered, indexes with a MAC, and binary files plain', (t) => {
  const forms = { tagged: 'cipher-mac', cyclic: 'cipher-mac', index: 'mac', binary: 'plain' };
  for (const file of filesOf('health')) t.is(file.writeForm, forms[file.structure], file.path);
  t.deepEqual(findFile(builtIn('health'), 'DF03/EF06').file.erase, { kind: 'key', key: 'UK2_DF03' });
});

test('the keys have the ids that readers use', (t) => {
  t.deepEqual(keysOf('health'), [
    'MF STK=02/1 BK=03',
    'DDF1 IRK STK=02/1 RK1=04 UK1=05',
    'DF01 STK=82/1 LK=83 RK1=84 UK1=85',
    'DF02 STK=82/1 LK=83 RK1=84 UK1=85 UK2=86 UK3=87',
    'DF03 STK=82/1 LK=83 RK1=84 UK1=85 UK2=86',
  ]);
  const social = [
    'SSSE IRK STK=02(8)/1 UK=04 BK=05/1 PUK=06/1 RK=0A',
    'DF01 STK=82(8)/1 UK1=83 UK2=84 UK3=85 UK4=86 UK5=87 RK1=88 UK6=89 UK7=8A UK8=8B UK9=8C UKA=8D UKB=8E',
    'DF02 STK=82(8)/1 UK1=83 UK2=84 UK3=85 UK4=86 UK5=87 RK1=88 UK6=89',
    'DF03 STK=82(8)/1 LK=83/1 RK1=84 RK2=85 UK1=86 UK2=87 UK3=88 UK4=89 UK5=8A UK6=8B UK7=8C UK8=8D',
    'DF04 STK=82(8)/1 LK=83/1 RK1=84 UK1=85 UK2=86 DSK=87 DLK DPK DTK/1',
    'DF05 STK=82(8)/1 UK1=83',
    'DF06 STK=82(8)/1 RK1=83 LK=84/1 UK1=85 UK2=86',
    'DF07 STK=82(8)/1 RK1=83 RK2=84 RK3=85 UK1=86 UK2=87 UK3=88',
  ];
  t.deepEqual(keysOf('social'), social);
  t.deepEqual(
    keysOf('social-sm4'),
    social.map((keys) => keys.replace('(8)', '')),
  );
});

test('directories have their registered names', (t) => {
  const names = (profile) => builtIn(profile).directories.map(({ dfName }) => dfName);
  const gbk = (hex) => new TextDecoder('gbk').decode(Buffer.from(hex, 'hex'));
  t.deepEqual(names('health').slice(0, 2).map(gbk), ['jmjkkyyhj\0\0\0\0\0\0', 'WS.SYS.DDF01']);
  t.deepEqual(names('health').slice(2), ['915600013200', '915600013201', '915600013202']);
  t.deepEqual(
    names('social').map((hex) => (hex.startsWith('D156') ? hex.replace('D156000005', '') : gbk(hex))),
    ['sx1.sh.社会保障', '00', '01', '02', '03', '生命与健康信息区', '救助与优抚信息区', '04'],
  );
});

for (const name of NAMES) {
  test(`${name} survives JSON, and its source reads back without its base`, (t) => {
    const profile = builtIn(name);
    t.deepEqual(JSON.parse(JSON.stringify(profile)), profile);
    t.false('extends' in JSON.parse(profile.source));
    t.is(JSON.stringify(parseProfile(profile.source, 'image')), JSON.stringify(profile));
  });

  test(`${name} has a Chinese and an English label for every field, unique in its file`, (t) => {
    const astray = filesOf(name).flatMap(({ path, fields }) =>
      fields.filter(
        (field) =>
          !/\p{Script=Han}/u.test(field.labelZh) ||
          [field.label, field.labelZh].some((label) => findField(builtIn(name), `${path}/${label}`).field !== field),
      ),
    );
    t.deepEqual(astray, []);
  });
}
