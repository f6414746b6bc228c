import test from 'ava';
import fc from 'fast-check';
import { readLines } from '../../../scripts/text/lines.ts';
import { readScript } from '../../../scripts/text/script.ts';
import { fuzzRuns, mutate } from '../issuer/support.js';
import { brief, collector, SAVED_AS } from './support.js';

const SCRIPT = `# 选择主文件, then exit
00 A4 00 00 02 3F 00

Reset
00:84:00:00:08 # 取随机数
00 D6 00 00 \\
  # the data
  02 \\
  0x01, 0x02
００Ｂ０００００００
EXIT
never read
`;
const STEPS = ['2 00A40000023F00', '4 reset', '5 0084000008', '6 00D60000020102', '10 00B0000000'];
const refusal = (message) => ({ name: 'InputError', message });

test('a script gives the same steps however it was saved', async (t) => {
  const read = collector(t, readScript, brief);
  for (const [form, save] of Object.entries(SAVED_AS)) t.deepEqual(await read(save(SCRIPT)), STEPS, form);
  t.deepEqual(await read(''), []);
  t.deepEqual(await read('0084000008'), ['1 0084000008']);
});

test('a bad line is named, after the steps before it', async (t) => {
  const read = collector(t, readScript, brief);
  for (const [line, message] of [
    ['00A4 000', /input:2: odd number of hex digits in "000"/],
    ['rest', /input:2: "r" is not a hex digit; a line holds an APDU in hex, "reset"/],
    ['00 A4 \\\nreset', /input:2: the APDU ends in a backslash/],
    ['00 A4 \\', /input:2: the APDU ends in a backslash/],
  ]) {
    const steps = [];
    await t.throwsAsync(read(`0084000008\n${line}\n`, steps), refusal(message));
    t.deepEqual(steps, ['1 0084000008']);
  }
});

test('an APDU and a line are refused one past their limits', async (t) => {
  const read = collector(t, readScript, ({ command }) => command.length);
  t.deepEqual(await read('0x00, '.repeat(65_544)), [65_544]);
  await t.throwsAsync(read('00'.repeat(65_545)), refusal(/input:1: the APDU is longer than 65544 bytes/));
  await t.throwsAsync(read(`${'00'.repeat(1000)}\\\n`.repeat(66)), refusal(/input:1: the APDU is longer/));
  t.deepEqual(await read(`\n${'#'.repeat(1_000_000)}\n00`), [1]);
  await t.throwsAsync(read(`\n${'#'.repeat(1_000_001)}\n`), refusal(/input:2: the line is longer than 1000000/));
});

test('a character or a CRLF that two chunks share stays whole', async (t) => {
  const read = collector(t, readLines, ({ text }) => text.replace(/^x+/, ''));
  for (const [form, save] of Object.entries(SAVED_AS)) {
    const chunkCharacters = form.includes('16') ? 32_768 : 65_536;
    for (let before = 1; before <= 12; before++) {
      t.deepEqual(await read(save(`${'x'.repeat(chunkCharacters - before)}张三\n李四\n`)), ['张三', '李四'], form);
    }
  }
});

test('fuzz: a damaged script gives steps in order, or an input error of one line', async (t) => {
  const read = collector(t, readScript);
  const piece = fc.oneof(fc.constantFrom(...'\\\n\r#0 \0', 'reset', '0x'), fc.string({ unit: 'binary', maxLength: 3 }));
  const edits = fc.array(fc.tuple(fc.nat(SCRIPT.length), fc.nat(4), piece), { maxLength: 4 });
  const saved = fc.tuple(fc.constantFrom(...Object.values(SAVED_AS)), edits);
  const contents = fc.oneof(
    saved.map(([save, changes]) => save(mutate(SCRIPT, changes))),
    fc.uint8Array({ maxLength: 200 }),
  );
  const property = fc.asyncProperty(contents, (bytes) =>
    read(bytes).then(
      (steps) => steps.every(({ line, command }, at) => line > (steps[at - 1]?.line ?? 0) && command?.length !== 0),
      (error) => error.name === 'InputError' && /^[^\n]*input:[^\n]+$/.test(error.message),
    ),
  );
  await t.notThrowsAsync(fc.assert(property, fuzzRuns(500)));
});
