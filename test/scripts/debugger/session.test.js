import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import fc from 'fast-check';
import { toHex } from '../../../hal/node/hex.ts';
import { COMMANDS } from '../../../scripts/debugger/commands.ts';
import { complete } from '../../../scripts/debugger/completion.ts';
import { splitWords } from '../../../scripts/debugger/words.ts';
import { scratchFolder } from '../../support/environment.js';
import { fingerprint, openSession } from './support.js';

function saved(t, contents) {
  const path = join(scratchFolder(t), 'commands.txt');
  writeFileSync(path, contents);
  return path;
}

test('a mistyped command gets a hint, and keeps the state and what is waiting', async (t) => {
  const { type, target } = openSession('social');
  await type('next select DF01/EF05');
  const [before, waiting] = [fingerprint(target), [...target.timeline.entries]];
  const slips = {
    stpe: /did you mean "step"/,
    face: /no command "face"/,
    '00A4 0': /odd number/,
    '00A4Z0': /"Z" is not a hex digit/,
    'select DF01/EF5': /did you mean "DF01\/EF05"/,
    'auth RK1_DF1': /did you mean/,
    auth: /usage: auth KEY/,
    'write nmae=1': /did you mean "name"/,
    'write "name=a': /quote is not closed/,
    'write name=@-': /standard input/,
    'account balance': /needs the PIN; give it first/,
    'verify 12': /4 to 16 digits/,
    'sign 00DC0104 05 00': /Lc counts the data alone/,
    'break updat-record': /did you mean "update-record"/,
    'delete 6982': /no breakpoint is set on 6982/,
    cut: /no memory operation is pending/,
    'back 0': /whole number from 1/,
    'step state': /sends nothing/,
    'why 9': /no command 9/,
    'load nowhere.apdu': /no such file/,
    'load .': /is not a file/,
    [`load ${saved(t, '0084000008\n00A4 zz\n')}`]: /commands.txt:2: "z"/,
    [`load ${saved(t, '# nothing\n')}`]: /holds no commands/,
    save: /has no image yet/,
  };
  for (const [line, hint] of Object.entries(slips)) {
    const printed = await type(line);
    t.regex(printed, /^error: [^\n]*$/, line);
    t.regex(printed, hint);
    t.true(fingerprint(target) === before, line);
    t.deepEqual(target.timeline.entries, waiting, line);
  }
});

test('inside a command, a new one and a model of another medium are refused', async (t) => {
  const { type, session } = openSession('social');
  await type('break memory', 'verify 123456');
  const { prompt } = session;
  t.regex(await type('0084000008'), /inside a command/);
  t.regex(await type('cut bits'), /no fault "bits" on eeprom/);
  t.is(session.prompt, prompt);
  t.regex(await type('delete', 'continue'), /VERIFY PIN: 9000/);
});

test('actions start from what raw APDUs and back left in the card', async (t) => {
  const { type } = openSession();
  await type('00A4000002DDF1', '00A4020002EF06');
  t.regex(await type('read'), /^3 GET CHALLENGE.*name +姓名 +张三/s);
  t.regex(await type('read'), /^10 READ RECORD/);
  await type('back 12');
  t.regex(await type('read EF08'), /replaces 12 commands.*EXTERNAL AUTHENTICATE RK1_DDF1 version 1: 9000/s);
});

test('a command after a cut finds the card recovered first', async (t) => {
  const { type } = openSession('social');
  await type('break memory', 'verify 000000', 'delete', 'step 2', 'cut after');
  t.regex(await type('verify'), /^2 POWER-ON: done\n3 VERIFY.*63C5/);
});

test('the recovery names what it found, and each part of the journal that it writes', async (t) => {
  const { type } = openSession('social');
  await type('break memory', 'verify 000000', 'delete', 'step', 'cut', 'next');
  t.regex(
    await type('trace'),
    /unfinished commit: drop it.*closes.*erase.*spare.*checkpoint.*witness.*a seal[^\n]*2 more$/s,
  );
});

test('keys and the PIN show only on request', async (t) => {
  const { type, target } = openSession('social');
  const quiet = [
    'auth PUK_SSSE',
    'trace',
    'sign 84240001 03 987654',
    'trace',
    'state',
    'tree',
    'journal',
    'dump',
    'why',
  ];
  const printed = await type(...quiet);
  const secrets = [2, 4].flatMap((number) =>
    target
      .events(number)
      .flatMap((event) => (event.kind === 'key' || event.secret ? [event.bytes ?? event.result] : [])),
  );
  t.is(secrets.length, 5);
  const shown = await type('keys on', 'trace 2', 'trace 4');
  for (const secret of secrets.map(toHex)) t.true(shown.includes(secret) && !printed.includes(secret));
  t.notRegex(printed, /987654|123456/);
  // The key is that of the worked example for this card, computed with OpenSSL.
  t.regex(await type('keys'), /RK_SSSE +0A +92F90BFBAEAD8B05E4CF6358849B62F2 .*PIN +987654/s);
});

test('state and dump show counters, the account and a cyclic file by name', async (t) => {
  const health = openSession();
  for (const allergen of ['a', 'b', 'c', 'd']) await health.type(`write DF02/EF07/allergen=${allergen}`);
  t.regex(await health.type('dump'), /allergen +\S+ +d\n +allergen@2 +\S+ +c\n +allergen@3 +\S+ +b$/);
  t.regex(await health.type('0084000008', `04DC000314${'00'.repeat(20)}`), /\* DF02 wrong MACs: 0 -> 1/);
  t.regex(await health.type('auth LK_DF02', 'sign 841E0000'), /\* DF02 blocked: no -> for now/);
  const social = openSession('social');
  await social.type('verify 123456', 'account load 100', 'account purchase 12.5');
  t.like(social.target.state(), { balance: '87.50 yuan', 'load counter': '1', 'purchase counter': '1', DF: 'DF04' });
  t.regex(
    await social.type('journal'),
    /4 commits.*confirmed +block \d+ \(the counters\), block \d+ \([^)]*DF04\/EF08/s,
  );
});

test('text from the card cannot drive the terminal', async (t) => {
  const { type } = openSession();
  const printed = await type(
    'select DDF1/EF06',
    'auth UK1_DDF1',
    `sign 00DC0104200B1E1B5B324A${'00'.repeat(26)}`,
    'dump',
  );
  t.regex(printed, /\* DDF1\/EF06\/name: 张三 -> /);
  t.false(`${printed}${await type('\x1b[2J')}`.includes('\x1b'));
});

for (const [profile, ...lines] of [
  ['health', 'write name=李四'],
  ['social', 'verify 123456', 'account load 9', 'account purchase 2'],
]) {
  test(`a ${profile} log runs with its own random numbers, and its bad line is named and skipped`, async (t) => {
    const recorded = openSession(profile);
    const log = (await recorded.type(...lines)).match(/^ {2}[<>] .*/gm);
    const path = saved(t, ['> RESET', 'what is this', ...log].join('\r\n'));
    const { type, target } = openSession(profile);
    const printed = await type(`load ${path}`);
    t.regex(printed, /^\S+commands.txt:2: skipped: /);
    t.notRegex(printed, /the logged card/);
    t.is(toHex(target.card.contents()), toHex(recorded.target.card.contents()));
  });
}

test('where a log and the card differ, the line is named', async (t) => {
  const path = saved(t, '> RESET\n< 3B00\n> 00A4000002DF09\n< 9000\n');
  t.regex(
    await openSession().type(`load ${path}`),
    /:1: the logged card has another ATR.*:3: the logged card answered 9000/s,
  );
});

test('a script in UTF-16 runs up to a breakpoint', async (t) => {
  const path = saved(t, Buffer.from('\ufeff# 脚本 -> 卡\nreset\n00 A4 00 00 02 DF 09\n0084000008\n', 'utf16le'));
  const { type } = openSession();
  t.regex(await type('break 6A82', `load "${path}"`), /1 RESET: done\n2 SELECT.*breakpoint 6A82$/s);
  t.regex(await type('c'), /^3 GET CHALLENGE/);
});

test('words are split as a shell would, but for backslashes', (t) => {
  t.deepEqual(splitWords(`write a="x y" b='z #' c=“一 二” d=O'Neil e=5#2 # note`), [
    'write',
    'a=x y',
    'b=z #',
    'c=一 二',
    "d=O'Neil",
    'e=5#2',
  ]);
  t.deepEqual(splitWords('load C:\\logs\\a.txt'), ['load', 'C:\\logs\\a.txt']);
});

test('completion knows commands, files, keys, fields and models', (t) => {
  const { machine } = openSession().target.timeline;
  const matches = (line) => complete(machine, line)[0];
  t.deepEqual(matches('st'), ['step', 'state']);
  t.deepEqual(matches('step select df02/ef08'), ['DF02/EF08']);
  t.deepEqual(matches('auth UK3'), ['UK3_DF02']);
  t.deepEqual(matches('write sex=1 birth'), ['birthDate=']);
  t.deepEqual(matches('break write DF01/EF05'), ['DF01/EF05']);
  t.deepEqual(matches('cut weak'), ['weakstart', 'weakend']);
  t.deepEqual(matches('load /no/such/folder/'), []);
});

test('no lines make it throw', async (t) => {
  const names = COMMANDS.map(({ name }) => name).filter((name) => !['save', 'load'].includes(name));
  const known = 'DF01 DF04/EF08 EF05 RK1_DF01 name=a 123456 3 30 apdu memory 6xxx page on load --hex "'.split(' ');
  const apdu = fc
    .tuple(fc.constantFrom(0, 4, 0x80, 0x84, 0xb0), fc.uint8Array({ maxLength: 24 }))
    .map(([cla, rest]) => toHex(Uint8Array.of(cla, ...rest)));
  const word = fc.oneof(fc.constantFrom(...known), fc.constantFrom(...names), apdu, fc.string({ unit: 'binary' }));
  const line = fc.oneof(
    fc.tuple(fc.constantFrom(...names), fc.array(word, { maxLength: 2 })).map((parts) => parts.flat().join(' ')),
    fc.constantFrom('step 7', 'next', 'back', 'cut', 'cut weakend', 'break memory', 'continue', 'why', 'verify 123456'),
    word,
  );
  const lines = fc.array(line, { minLength: 30, maxLength: 40 });
  const survives = async (profile, typed) => void (await openSession(profile).type(...typed, 'state', 'journal'));
  await t.notThrowsAsync(
    fc.assert(fc.asyncProperty(fc.constantFrom('health', 'social'), lines, survives), {
      seed: 1,
      numRuns: 20 * Number(process.env.FUZZ_SCALE ?? 1),
    }),
  );
});
