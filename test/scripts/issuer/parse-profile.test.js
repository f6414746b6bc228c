import { writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import test from 'ava';
import fc from 'fast-check';
import { issueFiles } from '../../../scripts/issuer/file-contents.ts';
import { findField, findFile } from '../../../scripts/issuer/lookup.ts';
import { parseProfile } from '../../../scripts/issuer/parse-profile.ts';
import { fileWith, fuzzRuns, mutate, refuses, survives } from './support.js';

// Images carry their profile, so this text of format 1 must be read alike for ever.
const SMALL = `format: 1
name: small
commandSet: social
algorithm: des
protocol: t0
historicalBytes: 0011223300000007
regionFactor: { field: area, digits: 6, suffix: 7378 }
pin: { initial: 0012, tries: 3 }
defaults: { area: 010203 }
directories:
  MF:
    dfName: A000000001
    keys:
      ADMIN: { id: 01 }
    files:
      EF01:
        structure: tagged
        read: free
        write: ADMIN
        fields:
          area: { tag: 01, type: cn, length: 3 }
  DF01:
    parent: MF
    dfName: A000000002
    keys:
      READER: { id: 81 }
      SIGNER: { role: messaging }
    files:
      EF02:
        structure: fixed
        records: 2
        read: pin or READER
        write: ADMIN
        writeForm: mac
        fields:
          note: { type: ans, length: 10 }
`;

const parse = (text) => parseProfile(text, 'my.yaml');
const variant = (base, changes) => () => parse(`format: 1\nextends: ${base}\n${changes}`);
const many = (count, make) => Array.from({ length: count }, (_, index) => make(index + 1)).join('');

test('a small profile gets its defaults, and keeps leading zeros', (t) => {
  const profile = parse(SMALL);
  t.like(profile, {
    title: 'small',
    macFold: 'xor-words',
    pin: { initial: '0012' },
    defaults: { 'MF/EF01/area': '010203' },
  });
  t.deepEqual(profile.directories[1].keys, [
    { name: 'READER', role: 'access', id: 0x81, lengthBytes: 16, versions: 3, tries: 15 },
    { name: 'SIGNER', role: 'messaging', lengthBytes: 16, versions: 1, tries: 15 },
  ]);
  t.like(findFile(profile, 'EF02').file, {
    fid: 0xef02,
    read: { kind: 'pin-or-key', key: 'READER' },
    erase: { kind: 'never' },
    issuedRecords: 2,
    sizeBytes: 20,
  });
});

test('each mistake names the file, the line and the setting', (t) => {
  for (const [from, to, message] of [
    ['format: 1', 'format: 2', /:1: format: this version of refcos reads format 1, not "2"/],
    ['format: 1', '', /:1: is not a profile/],
    ['algorithm: des', 'algorithm: sm1', /:4: algorithm: "sm1" is not one of sm4, des; did you mean "sm4"/],
    ['protocol', 'protocl', /:5: protocl: is not a setting; did you mean "protocol"/],
    ['0011223300000007', '0011', /:6: historicalBytes: must be 8 to 15 bytes of hex, not 2/],
    ['field: area', 'field: aera', /:7: regionFactor.field: .* did you mean "area"/],
    ['suffix: 7378', 'suffix: 73', /:7: regionFactor.suffix: must be 2 bytes/],
    ['read: free', 'read: ADMIN', /:7: regionFactor.field: .* must be free/],
    ['defaults: { area: 010203 }', '', /:7: regionFactor.field: .* must start with 6 digits/],
    ['tries: 3', 'tries: 16', /:8: pin.tries: "16" must be a decimal number from 1 to 15/],
    ['initial: 0012', 'initial: 12', /:8: pin.initial: must be 4 to 16 digits/],
    ['commandSet: social', 'commandSet: health', /:8: pin: only the social command set/],
    ['area: 010203', 'area: 01020304', /:9: defaults.area: .* has 8 digits/],
    ['  MF:', '  MF:\n    fid: 3F01', /:12: directories.MF.fid: .* 3F00/],
    ['{ id: 01 }', '{ id: 10 }', /:14: directories.MF.keys.ADMIN.id: must be 01 to 0F/],
    ['{ id: 01 }', '{ id: 81 }', /:33: .*EF02.write: ADMIN is local to another DF/],
    ['{ id: 01 }', '{}', /:14: .*ADMIN.id: is missing/],
    ['{ id: 01 }', '{ id: 01, versions: 9 }', /:14: .*versions: .* from 1 to 8/],
    ['{ id: 81 }', '{ id: 01 }', /:26: .*READER.id: ADMIN has this id/],
    ['SIGNER', 'Admin', /:27: .*Admin: MF has a key of this name/],
    ['SIGNER', 'READER', /:27: "READER" is given twice, first on line 26/],
    ['role: messaging', 'role: internal', /:34: .*writeForm: a MAC needs a key with the role messaging in DF01/],
    ['tag: 01, ', '', /:21: .*area.tag: is missing/],
    [
      'type: cn, length: 3',
      'type: cn, length: 254',
      /:21: .*area: the record has 256 bytes, but writeForm plain carries 255/,
    ],
    ['type: cn', 'type: date', /:21: .*area.length: a date has 4 bytes/],
    ['parent: MF', 'parent: DF02', /:23: .*parent: must name an earlier directory/],
    ['A000000002', 'A000000001', /:24: .*dfName: MF has this DF name/],
    ['EF02:', 'DF01:', /:29: .*DF01.fid: DF01 has the FID DF01 too/],
    ['EF02:', 'notes:', /:29: .*notes.fid: is missing, and the name is not four hex digits/],
    ['EF02:', '0002:', /:29: .*a name is a letter/],
    ['records: 2', 'records: 255', /:31: .*records: .* from 1 to 254/],
    ['records: 2', 'records: 2\n        issued: 3', /:32: .*issued: the file has room for 2 records/],
    ['structure: fixed', 'structure: binary', /:31: .*records: does not apply to the structure binary/],
    ['or READER', 'or REEDER', /:32: .*read: .* did you mean "READER"/],
    ['or READER', 'or SIGNER', /:32: .*SIGNER has the role messaging, which gives no right/],
    ['pin: { initial: 0012, tries: 3 }', '', /:32: .*read: the profile has no pin/],
    ['length: 10', 'length: 252', /:29: .*the record has 252 bytes, but writeForm mac carries 251/],
    ['length: 10', 'length: 0A', /:36: .*"0A" must be a decimal number/],
    ['    parent', '\tparent', /:23: indent with spaces/],
    ['length: 10 }', 'length: 10', /:3\d: is not valid YAML/],
  ]) {
    t.true(SMALL.includes(from), from);
    t.regex(refuses(t, () => parse(SMALL.replace(from, to)), message).message, /^my\.yaml:[^\n]*$/);
  }
});

test('the limits of the card are refused one past their edge', (t) => {
  const binary = (name, bytes) =>
    `      ${name}: { structure: binary, read: free, write: never, fields: { data: { type: bytes, length: ${bytes} } } }\n`;
  const keys = (count) => `    keys: {${many(count, (n) => `K${n}: { role: messaging },`)}}\n`;
  const enciphered = SMALL.replace('writeForm: mac', 'writeForm: cipher-mac');
  for (const [make, edge, message] of [
    [(n) => SMALL + many(n - 2, (i) => `  DE${10 + i}: { parent: MF, dfName: B0${10 + i} }\n`), 16, /17 directories/],
    [(n) => SMALL + many(n - 2, (i) => binary(`EF${(0x20 + i).toString(16)}`, 1)), 96, /97 files/],
    [(n) => SMALL + binary('EF03', n), 32_767, /from 1 to 32767/],
    [(n) => SMALL + binary('EF03', 30_000) + binary('EF04', n - 30_025), 60_000, /the files have 60001 bytes/],
    [(n) => enciphered.replace('length: 10', `length: ${n}`), 239, /cipher-mac carries 239/],
    [(n) => `${SMALL}    proprietaryFci: ${'00'.repeat(n - 9)}`, 127, /:37: .*the FCI holds 128 bytes/],
  ]) {
    t.notThrows(() => parse(make(edge)));
    refuses(t, () => parse(make(edge + 1)), message);
  }
  refuses(t, () => parse(`${SMALL}  DF02:\n    dfName: B0\n${keys(126)}`), /there are 129 keys/);
  refuses(t, () => parse(SMALL + binary('EE02', 1)), /EF02 has the SFI 02 too/);
});

test('the account, indexes and special keys have what they need', (t) => {
  const inDf04 = (changes) => variant('social', `directories: { DF04: ${changes} }`);
  refuses(t, inDf04('{ accountLog: EF15 }'), /my.yaml:3: .* cyclic file of DF04 with records of 28 bytes/);
  refuses(t, inDf04('{ keys: { STK_DF04: remove } }'), /social.yaml:\d+ \(extended by my.yaml\): .* carries a MAC/);
  refuses(t, inDf04('{ keys: { SECOND: { role: internal } } }'), /IRK_SSSE is the card's one internal key/);
  refuses(t, variant('social', 'algorithm: sm4'), /STK_SSSE.length: an SM4 key has 16 bytes/);
  refuses(t, variant('health', 'directories: { DF03: { files: { EE05: remove } } }'), /DF03 has no binary file EE05/);
});

test('what the card could not run is refused', (t) => {
  const allergies = (changes) => variant('health', `directories: { DF02: { files: { EF07: ${changes} } } }`);
  refuses(t, variant('health', 'protocol: t0'), /my.yaml:3: protocol: t0 needs GET RESPONSE/);
  const nested = 'directories: { DF09: { parent: DF01, dfName: A000000009 } }';
  refuses(t, variant('health', nested), /my.yaml:3: directories.DF09.parent: DF01 is an application/);
  refuses(t, allergies('{ tag: 01 }'), /EF07.tag: does not apply to the structure cyclic/);
  refuses(t, allergies('{ records: [120, 100] }'), /EF07.records: must be a single value/);
  refuses(t, variant('health', 'historicalBytes: 00FF86FF00000001AA'), /historicalBytes: .* defines 8 bytes/);
  const inDf02 = (changes) => variant('health', `directories: { DF02: ${changes} }`);
  refuses(t, inDf02('{ dfName: 9156000132 }'), /DF02.dfName: is the start of the DF name of DF01/);
  refuses(t, inDf02('{ keys: { LK_DF02: remove } }'), /DF02.keys: .* block-application to unblock it/);
  refuses(t, inDf02('{ files: { EF06: { fields: { mentalIllness: { tag: FF } } } } }'), /EF06: .* the tag 00 or FF/);
  for (const key of ['PUK_SSSE', 'BK_SSSE']) {
    refuses(
      t,
      variant('social', `directories: { SSSE: { keys: { ${key}: { id: 86 } } } }`),
      /id: must be 01 to 0F, since/,
    );
  }
  const tagged = parse(SMALL.replace('fixed', 'cyclic').replace('{ type: ans', '{ tag: 01, repeat: 2, type: ans'));
  t.deepEqual(
    findFile(tagged, 'EF02').file.records.map(({ lengthBytes }) => lengthBytes),
    [24, 24],
  );
  const accountKeys = variant('social', '')().directories.find(({ accountLog }) => accountLog).keys;
  for (const role of ['load', 'purchase', 'tac', 'starting-day']) {
    const { name } = accountKeys.find((key) => key.role === role);
    const without = variant('social', `directories: { DF04: { keys: { ${name}: remove } } }`);
    refuses(t, without, new RegExp(`the account needs a key with the role ${role}`));
  }
});

test('a variant changes, adds and removes, through a chain of files', (t) => {
  const base = fileWith(t, 'base.yaml', 'format: 1\nextends: health\nmacFold: left\ndefaults: { 发卡机构名称: 甲 }');
  const changes = `format: 1
extends: base.yaml
name: mine
directories:
  DF02:
    files:
      EF06: remove
      EF07: { records: 5 }
      EF09: { like: EF08, fields: { batch: { type: ans, length: 6 } } }
  DF03: { files: { EE01: { write: never } } }`;
  const profile = parseProfile(changes, join(dirname(base), 'mine.yaml'));
  t.like(profile, { name: 'mine', macFold: 'left', defaults: { 'DDF1/EF05/issuerName': '甲' } });
  const sizes = profile.directories[3].files.map(({ name, sizeBytes }) => `${name} ${sizeBytes}`);
  t.deepEqual(sizes, ['EF05 84', 'EF07 600', 'EF08 240', 'EF09 300']);
  t.is(findField(profile, 'batch').field.offsetBytes, 24);
  t.is(findFile(profile, 'EE05').file.write.kind, 'never');

  writeFileSync(base, 'format: 1\nextends: base.yaml');
  refuses(t, () => parseProfile(changes, join(dirname(base), 'mine.yaml')), /base.yaml:2: extends: .* in a circle/);
  t.is(parse(profile.source).source, profile.source);
});

test('a wrong base or removal is named', (t) => {
  t.is(variant('Ｈｅａｌｔｈ', '')().name, 'health');
  refuses(t, variant('helth', ''), /my.yaml:2: extends: .* did you mean "health"/);
  refuses(t, variant('./gone.yaml', ''), /my.yaml:2: extends: gone.yaml: no such file/);
  refuses(
    t,
    variant('health', 'directories: { DF1: remove }'),
    /my.yaml:3: directories.DF1: there is nothing to remove/,
  );
  refuses(t, () => parse(`${SMALL}      EF03: { like: EF09 }`), /:37: .*like: must name an earlier file of DF01/);
});

test('oversized, deep and self-multiplying files are refused', (t) => {
  refuses(t, () => parse(`${SMALL}#${'x'.repeat(1_000_000)}`), /larger than the limit of 1000000 bytes/);
  refuses(t, () => parse('['.repeat(900_000)), /:1: is nested more than 16 deep/);
  refuses(t, () => parse(many(40, (n) => `${' '.repeat(n)}a:\n`)), /nested more than 16 deep/);
  refuses(t, () => parse('- '.repeat(400_000)), /nested more than 16 deep/);
  refuses(t, () => parse('a: &a [*a]'), /nested more than 16 deep/);
  const bomb = `a0: &a0 x\n${many(12, (n) => `a${n}: &a${n} [${`*a${n - 1},`.repeat(9)}]\n`)}`;
  refuses(t, () => parse(bomb), /aliases add more than 100000 values/);
  const group = '{ repeat: 254, fields: { b: { repeat: 254, type: cn, length: 1 } } }';
  refuses(t, () => parse(SMALL.replace('{ type: ans, length: 10 }', group)), /repeat: is not a setting/);
  refuses(t, () => parse(`${SMALL}__proto__: { name: x }`), /__proto__: is not a valid name/);
});

test('a damaged profile is refused, or else can be issued and read back', (t) => {
  const piece = fc.constantFrom(
    ...'{}[]:,&*!#-"\n 019F',
    '',
    'remove',
    'like: ',
    'tag: 01,',
    'repeat: 2,',
    'fields: {}',
  );
  const edits = fc.array(fc.tuple(fc.nat(SMALL.length), fc.nat(4), piece), { minLength: 1, maxLength: 2 });
  const property = (changes) => {
    let profile;
    survives(() => {
      profile = parse(mutate(SMALL, changes));
    });
    return !profile || (issueFiles(profile).files.size > 0 && parse(profile.source).source === profile.source);
  };
  t.notThrows(() => fc.assert(fc.property(edits, property), fuzzRuns(250)));
});
