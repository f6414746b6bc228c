import test from 'ava';
import fc from 'fast-check';
import { Card } from '../../../scripts/card/card.ts';
import { parseItems } from '../../../scripts/conformance/checks/selection.ts';
import { conform, SUITES } from '../../../scripts/conformance/conform.ts';
import { selectSteps } from '../../../scripts/conformance/selection.ts';
import { parseProfile } from '../../../scripts/issuer/parse-profile.ts';
import { changePin, Instruction } from '../../../scripts/terminal/apdus.ts';
import { answering, both, conformWith, on } from './faults.js';
import { idsOf, newCard, stepsOf } from './support.js';

const problemsOf = (report) => [...report.warnings, ...stepsOf(report).filter(({ verdict }) => verdict !== 'passed')];

for (const [profile, medium] of [
  ['health', 'eeprom'],
  ['health', 'nor'],
  ['social', 'eeprom'],
  ['social-sm4', 'nor'],
]) {
  test.serial(`${profile} on ${medium} passes every step, and is itself left alone`, async (t) => {
    const card = Card.create(profile, { medium, seed: 1 });
    const before = card.memoryBytes();
    const report = await conform(card);
    t.deepEqual(problemsOf(report), []);
    t.is(report.passed, selectSteps(SUITES[card.profile.commandSet]).length);
    t.deepEqual(card.memoryBytes(), before);
  });
}

test.serial('health-2012 fails only where it lacks EE04 and where its issuer file is read-only', async (t) => {
  const report = await conform(newCard('health-2012'));
  const missing = ['6.4.1.7', '6.4.1.9', '6.4.2.7-1', '6.4.2.7-2', '6.4.2.10-1'];
  t.deepEqual(
    problemsOf(report).map(({ id, failure }) => `${id}: ${failure.check}: ${failure.received.slice(0, 4)}`),
    ['6.4.1.2: write DDF1/EF05: 6982', ...missing.map((id) => `${id}: select DF03/EE04: 6A82`)],
  );
});

test.serial('the sweeps send every value of their ranges', async (t) => {
  const sent = [new Set(), new Set(), new Set(), new Set()];
  const watch = on(Instruction.applicationUnblock, ({ command, run }) => {
    for (const [place, index] of [0, 2, 3, 4].entries()) sent[place].add(command[index]);
    return run();
  });
  await conformWith('health', watch, ['6.4.4.2']);
  t.deepEqual(
    sent.map(({ size }) => size),
    [255, 256, 256, 256],
  );
});

test.serial("a card passes with the standard's other choices, where it leaves one", async (t) => {
  const { applicationBlock, updateRecord, readRecord, readBinary, updateBinary } = Instruction;
  const otherChoices = both(
    answering(applicationBlock, 0x6700, 0x6987),
    answering(updateRecord, 0x6a83, 0x6a84),
    answering([readRecord, readBinary, updateRecord, updateBinary], 0x6985, 0x6a81),
    answering([readRecord, readBinary], 0x6982, 0x6985),
  );
  const only = ['6.4.2.1-3', '6.4.2.1-8', '6.4.2.1-9', '6.4.2.11-5', '6.4.2.11-14', '6.4.3.2-1', '6.4.3.3-2'];
  t.deepEqual(idsOf(await conformWith('health', otherChoices, only), 'passed'), only);
});

test.serial('a step that the profile gives nothing to work on is skipped with the reason', async (t) => {
  const text =
    'format: 1\nextends: health\nname: small\ndirectories: { DF02: { files: { EF07: remove, EF08: remove } } }';
  const report = await conform(Card.create(parseProfile(text, 'small.yaml')), { only: ['6.4.2.11-2'] });
  t.like(stepsOf(report), [{ verdict: 'skipped', reason: 'the profile has no cyclic file that can be written' }]);
  t.like(report, { passed: 0, skipped: 1, clauses: [{ verdict: 'skipped' }] });
});

test.serial('a social card whose holder uses no PIN fails nothing', async (t) => {
  const card = newCard('social');
  card.transmit(changePin('123456', ''));
  const report = await conform(card, { only: ['6.4-others', '6.9', '6.10', '6.14', '7.3'] });
  t.deepEqual([...new Set(problemsOf(report).map(({ reason }) => reason))], ['the card has no PIN set']);
});

test.serial('records are appended where a social profile leaves room', async (t) => {
  const text = 'format: 1\nextends: social\nname: roomy\ndirectories: { DF03: { files: { EF07: { issued: 3 } } } }';
  const report = await conform(Card.create(parseProfile(text, 'roomy.yaml')), { only: ['6.13-6A84'] });
  t.like(stepsOf(report), [{ verdict: 'passed', note: 'appended 3 records' }]);
});

test.serial('whatever a card answers, each step gets a verdict', async (t) => {
  const word = fc.constantFrom([0x90, 0], [0x61, 4], [0x63, 0xc0], [0x6a, 0x83], [0x6c, 1], [0x94, 6], [0x90], []);
  const noise = fc.tuple(fc.array(fc.nat(255), { maxLength: 24 }), word).map((parts) => Uint8Array.from(parts.flat()));
  for (const profile of ['health', 'social']) {
    const ids = selectSteps(SUITES[profile]).map(({ id }) => id);
    const property = fc.asyncProperty(fc.constantFrom(...ids), fc.nat(40), noise, async (id, rightAnswers, answer) => {
      let count = 0;
      const fault = on(undefined, ({ run }) => (count++ < rightAnswers ? run() : answer));
      return stepsOf(await conformWith(profile, fault, [id])).length === 1;
    });
    await t.notThrowsAsync(fc.assert(property, { seed: 1, numRuns: 60 * Number(process.env.FUZZ_SCALE ?? 1) }));
  }
});

test('any bytes are TLV items that lie inside them, or none', (t) => {
  const bytes = fc
    .array(fc.constantFrom(0, 1, 2, 0x1f, 0x6f, 0x80, 0x81, 0x9f, 0xff))
    .map((list) => Uint8Array.from(list));
  const property = fc.property(bytes, (input) =>
    [...(parseItems(input) ?? [])].every(([tag, value]) => tag >= 0 && value.length + 2 <= input.length),
  );
  t.notThrows(() => fc.assert(property, { seed: 1, numRuns: 300 * Number(process.env.FUZZ_SCALE ?? 1) }));
});
