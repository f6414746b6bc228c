import test from 'ava';
import { findDirectory, findField, findFile, findKey } from '../../../scripts/issuer/lookup.ts';
import { builtIn, refuses } from './support.js';

const health = builtIn('health');

test('a field answers to its name, its path and its labels, in any case', (t) => {
  const names = ['birthDate', 'BIRTH_DATE', 'Date of birth', '出生日期', '*出生 日期：', 'ｂｉｒｔｈＤａｔｅ'];
  const paths = [
    'DDF1/EF06/birthDate',
    'ef06/出生日期',
    'ddf1/birthdate',
    '/MF/DDF1/Holder/birthDate',
    'DDF1\\EF06\\birthDate',
  ];
  for (const name of [...names, ...paths]) {
    t.like(findField(health, name), { fullName: 'DDF1/EF06/birthDate', record: 4, file: { fid: 0xef06 } }, name);
  }
  t.is(findField(health, '身份证号').field.name, 'idNumber');
  t.like(findField(health, 'EE02/Diagnosis 3 code'), { fullName: 'DF03/EE02/diagnosis3.code', record: 0 });
});

test('@N picks a record where all share a layout', (t) => {
  t.like(findField(health, 'allergen'), { fullName: 'DF02/EF07/allergen', record: 1 });
  t.like(findField(health, '过敏物质名称＠３'), { fullName: 'DF02/EF07/allergen@3', record: 3 });
  refuses(t, () => findField(health, 'allergen@4'), /DF02\/EF07 has records 1 to 3/);
  refuses(t, () => findField(health, 'allergen@0'), /records 1 to 3/);
  refuses(t, () => findField(health, 'name@2'), /occurs only once/);
});

test('an ambiguous name lists its candidates', (t) => {
  refuses(
    t,
    () => findField(health, 'caseNumber'),
    /ambiguous; name one of DF03\/EE01\/caseNumber, .*EE05\/caseNumber$/,
  );
  refuses(t, () => findField(health, 'signature'), /and 4 more$/);
  refuses(t, () => findFile(health, 'EF07'), /name one of DDF1\/EF07, DF01\/EF07, DF02\/EF07$/);
});

test('a mistyped name gets a suggestion', (t) => {
  refuses(
    t,
    () => findField(health, 'brithDate'),
    'profile health has no field "brithDate"; did you mean "birthDate"?',
  );
  refuses(t, () => findField(health, '出身日期'), /did you mean "出生日期"/);
  refuses(t, () => findField(health, 'DF01/EF06/birthDate'), /did you mean "DDF1\/EF06\/birthDate"/);
  refuses(t, () => findFile(health, 'DF03/EE1'), /did you mean "DF03\/EE01"/);
  refuses(t, () => findKey(health, 'RK1_DF001'), /did you mean "RK1_DF01"/);
  refuses(t, () => findDirectory(health, 'DF1'), /has no directory "DF1"; did you mean/);
  for (const find of [findField, findFile, findKey, findDirectory]) {
    for (const name of ['', '/', '__proto__']) refuses(t, () => find(health, name), /has no/);
  }
});

test('directories, files and keys are found by name, FID or title', (t) => {
  for (const name of ['df02', 'MF/DDF1/DF02', '基础健康数据']) t.is(findDirectory(health, name).fid, 0xdf02);
  for (const name of ['MF', '3F00', 'ssse']) t.is(findDirectory(builtIn('social'), name).name, 'SSSE');
  refuses(t, () => findDirectory(health, 'DF01/DF02'), /has no directory/);
  for (const name of ['DF02/EF07', 'allergies', '3F00/DDF1/DF02/EF07'])
    t.is(findFile(health, name).file.path, 'DF02/EF07');
  t.like(findKey(health, 'uk2_df03'), { directory: { name: 'DF03' }, key: { id: 0x86 } });
});
