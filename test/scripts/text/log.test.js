import test from 'ava';
import fc from 'fast-check';
import { toHex } from '../../../hal/node/hex.ts';
import { readLog } from '../../../scripts/text/log.ts';
import { fuzzRuns, mutate } from '../issuer/support.js';
import { brief, collector, SAVED_AS } from './support.js';

const OWN = `# 读卡
> RESET
< 3B 80 80 01 01
> 00A40000023F00
< 9000 # 成功
＞ 00:84:00:00:08

> 0084000008
< 01020304050607089000
`;

const spaced = (bytes) => toHex(bytes).replace(/../g, '$& ');
const FORMATS = {
  own: (command, response) => `> ${toHex(command)}\n< ${toHex(response)}\n`,
  scriptor(command, response) {
    const rows = spaced(response)
      .trimEnd()
      .replace(/(.. ){16}/g, '$&\n');
    return `${toHex(command)}\n> ${spaced(command)}\n< ${rows} : Normal processing.\n`;
  },
  pcscd: (command, response) => `00000012 APDU: ${spaced(command)}\n00004410 SW: ${spaced(response)}\n`,
  journal: (command, response) =>
    FORMATS.pcscd(command, response).replace(/^(?=.)/gm, 'Jan 02 10:00:00 desk pcscd[812]: '),
};

test('our own log gives the same entries however it was saved', async (t) => {
  const read = collector(t, readLog, brief);
  const entries = ['2 reset 3B80800101', '4 00A40000023F00 9000', '6 0084000008', '8 0084000008 01020304050607089000'];
  for (const [form, save] of Object.entries(SAVED_AS)) t.deepEqual(await read(save(OWN)), entries, form);
});

test("scriptor's banners, echoes, resets and wrapped answers are understood", async (t) => {
  const log = `No reader given: using Virtual PCD 00 00
Using T=1 protocol
Using given file: read.apdu
reset
> RESET
< OK: 3B 80 80 01 01 
00 B0 00 \\
00 0F
> 00 B0 00 00 0F
< 01 02 03 04 05 06 07 08 09 0A 0B 0C 0D 0E 0F 90 
00 : Normal processing.
> RESET
< KO: Card was removed.
exit
`;
  t.deepEqual(await collector(t, readLog, brief)(log), [
    '5 reset 3B80800101',
    '9 00B000000F 0102030405060708090A0B0C0D0E0F9000',
    '12 reset',
  ]);
});

test("pcscd's other messages and its colours are passed over", async (t) => {
  const log = `00000000 pcscdaemon.c:352:main() pcscd set to foreground with debug send to stdout
00000031 [140241] Card ATR: 3B 80 80 01 01 
\x1b[36m00000102\x1b[0m [140241] APDU: 00 84 00 00 08 
00000007 ifdhandler.c:1408:IFDHTransmitToICC() usb:072f/2200 (lun: 0)
00000420 [140241] SW: 6A 81 
00000050 APDU: 00 84 00 00 04 
00000050 SW: 
`;
  t.deepEqual(await collector(t, readLog, brief)(log), ['2 reset 3B80800101', '3 0084000008 6A81', '6 0084000004']);
});

test('a line that cannot be read is named, and the rest is read', async (t) => {
  const log = '< 9000\nhello\n> 00A4 0\n>\n0084000008\n> 00B0000000\n< 90\n> 0084000008\n< 6A81';
  t.deepEqual(await collector(t, readLog, brief)(log), [
    '1 a response without a command',
    '2 not a command (>), a response (<) or a comment (#)',
    '3 odd number of hex digits in "0"; write two digits for each byte',
    '4 the command is empty',
    '5 hex without > or <',
    '6 00B0000000',
    '7 the response is a single byte',
    '8 0084000008 6A81',
  ]);
});

test('fuzz: any exchanges come back from each format', async (t) => {
  const read = collector(t, readLog, (entry) => brief({ ...entry, line: undefined }));
  const bytes = (minLength) => fc.uint8Array({ minLength, maxLength: 50, size: 'max' });
  const exchanges = fc.array(fc.tuple(bytes(4), bytes(2)), { maxLength: 4 });
  const property = fc.asyncProperty(fc.constantFrom(...Object.keys(FORMATS)), exchanges, async (format, pairs) => {
    const entries = await read(pairs.map((pair) => FORMATS[format](...pair)).join(''));
    return entries.join() === pairs.map((pair) => pair.map((part) => toHex(part)).join(' ')).join();
  });
  await t.notThrowsAsync(fc.assert(property, fuzzRuns(400)));
});

test('fuzz: damage to a log never costs the exchange that follows it', async (t) => {
  const read = collector(t, readLog, brief);
  const mixed = Object.values(FORMATS).map((format) => format(new Uint8Array(5), new Uint8Array(33)));
  const text = OWN + mixed.join('');
  const piece = fc.oneof(fc.constantFrom(...'<>\\\n#:0 ', 'SW:', 'RESET'), fc.string({ unit: 'grapheme' }));
  const edits = fc.array(fc.tuple(fc.nat(text.length), fc.nat(60), piece), { maxLength: 5 });
  const property = fc.asyncProperty(edits, async (changes) => {
    const entries = await read(`${mutate(text, changes)}\n> 00CA000000\n< 6D00`);
    return entries.at(-1).endsWith(' 00CA000000 6D00');
  });
  await t.notThrowsAsync(fc.assert(property, fuzzRuns(400)));
});
