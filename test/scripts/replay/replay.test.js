import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import test from 'ava';
import fc from 'fast-check';
import { Card } from '../../../scripts/card/card.ts';
import { replayLog } from '../../../scripts/replay/replay.ts';
import { showStep } from '../../../scripts/replay/report.ts';
import { MedicalAccount } from '../../../scripts/terminal/account.ts';
import * as apdus from '../../../scripts/terminal/apdus.ts';
import * as flows from '../../../scripts/terminal/flows.ts';
import { flip, OTHER_KEY, PIN, rig, tap } from '../terminal/rig.js';

const folder = mkdtempSync(join(tmpdir(), 'refcos-replay-'));
test.after.always(() => rmSync(folder, { recursive: true }));
let logs = 0;

const STRANGER = { seed: 2, holder: { name: '王五', serial: '00000007' } };
const FOREIGN_KEYS = { IRK_DDF1: OTHER_KEY, RK1_DDF1: OTHER_KEY, UK1_DDF1: OTHER_KEY, STK_DDF1: OTHER_KEY };

/** The log of a session with another holder's card. */
async function record(profile, session, keys = {}) {
  const { terminal, link } = await rig(profile, { pin: PIN, keys }, { ...STRANGER, keys });
  await session(terminal);
  return link.log;
}

async function replay(profile, lines, { meddle, card = Card.create(profile, { seed: 1 }), ...options } = {}) {
  const path = join(folder, `${++logs}.log`);
  writeFileSync(path, lines.join('\n'));
  const link = tap(card.link);
  if (meddle) link.meddle = meddle;
  const result = { link, steps: [], error: undefined };
  try {
    for await (const step of replayLog(link, card.profile, path, options)) result.steps.push(step);
  } catch (error) {
    result.error = error;
  }
  const reasons = result.steps.flatMap(({ verdict }) => verdict.reason ?? []);
  return { ...result, reasons, text: result.steps.flatMap(showStep).join('\n') };
}

const healthLog = await record('health', async (terminal) => {
  await flows.readHolder(terminal);
  await terminal.writeFields({ address1: '某路2号', photo: 'FFD8FFD9', allergen: '花粉' });
  await terminal.writeFields({ allergen: '青霉素' });
  for (const name of ['address1', 'photo', 'allergen@2']) await terminal.readField(name);
  await flows.recordVisit(terminal, 'inpatient', { hospitalName: '某院' });
  await flows.settleVisit(terminal, 'inpatient');
  await terminal.blockApplication('DF02', 'for now');
  await terminal.unblockApplication('DF02');
});

test('a health log from another card differs only in values, challenges and cryptograms', async (t) => {
  const { steps, reasons, error, text } = await replay('health', healthLog);
  t.deepEqual([reasons, error, steps.length], [[], undefined, healthLog.length / 2]);
  t.regex(text, /READ RECORD +DDF1\/EF06 +value differs: name \(log "王五", card "张三"\)/);
  t.regex(text, /GET CHALLENGE.*challenge differs/);
  t.regex(text, /INTERNAL AUTHENTICATE.*cryptogram differs/);
});

const changing = (start, change) => async (command, pass) =>
  command.startsWith(start) ? change(await pass(command)) : pass(command);
const dropping = (start) => (command, pass) => (command.startsWith(start) ? '9000' : pass(command));
const BROKEN_CARDS = [
  ['another FCI', changing('00A4000002DF01', (response) => flip(response, 9)), /FCI differs/],
  ['another tag', changing('00B2020403', (response) => flip(response, 0)), /a tag differs/],
  ['another length byte', changing('00B2020403', (response) => flip(response, 1)), /length after a tag/],
  ['a short challenge', changing('0084', (response) => response.slice(2)), /8 bytes of data, the card 7/],
  ['another status word', changing('840C', () => '6985'), /the log has 9000 \(success\), the card 6985/],
  ['a lost record write', dropping('04DC02'), /does not return what the log wrote/],
  ['a lost binary write', dropping('00D6000002'), /does not return what the log wrote/],
];

for (const [fault, meddle, reason] of BROKEN_CARDS) {
  test(`${fault} is a real difference`, async (t) => {
    t.regex((await replay('health', healthLog, { meddle })).reasons[0], reason);
  });
}

test('ciphertext under unknown keys is skipped, or stood in for on a card that is thrown away', async (t) => {
  const log = await record('health', (terminal) => terminal.writeFields({ phone1: '1' }), FOREIGN_KEYS);
  const kept = await replay('health', log);
  t.deepEqual([kept.steps.at(-1).verdict.kind, kept.link.count(/^04DC/)], ['skipped', 0]);
  const fresh = await replay('health', log, { blankStandIns: true });
  t.deepEqual([fresh.reasons, fresh.link.count(/^04DC/)], [[], 1]);
});

test('wrong keys cost no try, or one where only that key is wrong', async (t) => {
  const all = await replay('health', healthLog, { keys: FOREIGN_KEYS });
  t.deepEqual([all.error.name, all.link.count(/^0082/)], ['WrongKeysError', 0]);
  const one = await replay('health', healthLog, { keys: { RK1_DDF1: OTHER_KEY } });
  t.regex(one.error.message, /\.log:\d+: stopped/);
  t.is(one.link.count(/^0082/), 1);
});

test('a failure in the log fails again, unless the card is to be spared', async (t) => {
  const log = ['> 0084000008', '< 01020304050607089000', `> 0082000311${'00'.repeat(16)}01`, '< 63CE'];
  t.like(await replay('health', log), { reasons: [], error: undefined });
  const spared = await replay('health', log, { spareCard: true });
  t.regex(spared.error.message, /\.log:3: this would spend one of the card's tries/);
  t.deepEqual(spared.link.sent, []);
});

test('a damaged or empty log is refused before anything is sent', async (t) => {
  const damaged = await replay('health', [...healthLog, '> 00A4 0G']);
  t.like(damaged.error, { name: 'InputError' });
  t.regex(damaged.error.message, new RegExp(`\\.log:${healthLog.length + 1}: "G" is not a hex digit`));
  t.deepEqual(damaged.link.sent, []);
  t.regex((await replay('health', ['# nothing'])).error.message, /holds no commands/);
});

for (const profile of ['social', 'social-sm4']) {
  const log = await record(profile, async (terminal) => {
    const account = new MedicalAccount(terminal);
    await account.load(500);
    await account.purchase({ accountFen: 100, pooledFen: 7 }, { keyIndex: 2 });
    await account.log();
    await terminal.send(apdus.getTransactionProof(0x32, 0));
    await terminal.changePin(PIN, '2468');
    await terminal.unblockPin('13579');
    await terminal.verifyPin();
    await terminal.send(apdus.readRecord(1, 0, apdus.RecordMode.fromNumber, 6));
  });

  test(`${profile}: transactions are signed afresh, and the card is given its own PIN`, async (t) => {
    const { card, terminal } = await rig(profile);
    await terminal.changePin(PIN, '999999');
    const { reasons, error, text } = await replay(profile, log, { card, pin: '999999' });
    t.deepEqual([reasons, error], [[], undefined]);
    t.regex(text, /SSSE\/EF06 .*name \(log "王五", card "张三"\)/);
    t.notRegex(text, /999999/);
    const withoutPin = await replay(profile, log);
    t.deepEqual([withoutPin.error.name, withoutPin.link.count(/^0020000003/)], ['PinNeededError', 0]);
  });

  test(`${profile}: a wrong TAC is a real difference`, async (t) => {
    const card = Card.create(profile, { keys: { DTK_DF04: OTHER_KEY } });
    t.is((await replay(profile, log, { card, pin: PIN })).reasons[0], "the card's cryptogram is wrong");
  });

  test(`${profile}: a log with any bytes changed is replayed or refused, and never crashes`, async (t) => {
    const edit = fc.tuple(fc.nat(log.length - 1), fc.nat(8), fc.constantFrom('', '00', '04', '84', 'FF', '0102'));
    const property = fc.asyncProperty(fc.array(edit, { minLength: 3, maxLength: 12 }), async (edits) => {
      const lines = [...log];
      for (const [line, at, hex] of edits) {
        if (lines[line] !== '> RESET')
          lines[line] = lines[line].slice(0, 2 + 2 * at) + hex + lines[line].slice(4 + 2 * at);
      }
      const { error } = await replay(profile, lines, { pin: PIN });
      if (error && !['InputError', 'CardError'].includes(error.name)) throw error;
    });
    await t.notThrowsAsync(fc.assert(property, { seed: 1, numRuns: 40 * Number(process.env.FUZZ_SCALE ?? 1) }));
  });
}
