import test from 'ava';
import { Card } from '../../../scripts/card/card.ts';
import { endure, endureLinked } from '../../../scripts/tearing/endure.ts';
import { changePin } from '../../../scripts/terminal/apdus.ts';

const FUZZ_SCALE = Number(process.env.FUZZ_SCALE ?? 1);
const verdicts = ({ checks }) => Object.fromEntries(checks.map(({ name, verdict }) => [name, verdict]));
const STAGES_PASS = { 'power-ups': 'passed', writes: 'passed', authentications: 'passed' };

for (const [profile, medium] of [
  ['health', 'nor'],
  ['social', 'eeprom'],
]) {
  test(`${profile} on ${medium} lasts, wears in proportion to its rating, and ends with 6581`, async (t) => {
    const cycles = Math.min(1200 * FUZZ_SCALE, 100_000);
    const report = await endure(Card.create(profile), { medium, cycles });
    t.deepEqual(verdicts(report), { ...STAGES_PASS, wear: 'passed', 'worn-loud': 'passed', 'worn-silent': 'passed' });
    t.true(Math.max(...report.memory.wear) / report.memory.ratedCycles < cycles / 100_000);
  });
}

test('a store that writes in place wears out a page of flash, and misses ignored writes', async (t) => {
  const report = await endure(Card.create('health'), {
    medium: 'nor',
    pageBytes: 128,
    broken: 'in-place',
    cycles: 4500,
  });
  t.like(verdicts(report), { ...STAGES_PASS, wear: 'failed', 'worn-silent': 'failed' });
});

test.serial('a card that writes at every boot fails', async (t) => {
  const { powerOn } = Card.prototype;
  t.teardown(() => {
    Card.prototype.powerOn = powerOn;
  });
  Card.prototype.powerOn = function () {
    const atr = powerOn.call(this);
    this.state.store.write(0, this.state.tableBytes, 0, 1);
    this.state.store.commit();
    return atr;
  };
  const { checks } = await endure(Card.create('health'), { medium: 'nor', cycles: 10 });
  t.like(checks, { length: 1, 0: { name: 'power-ups', verdict: 'failed' } });
  t.regex(checks[0].detail, /clean boots made \d+ memory operations/);
});

test('a card on a link that forgets its writes fails', async (t) => {
  const card = Card.create('health');
  t.deepEqual(verdicts(await endureLinked(card.link, card.profile, { cycles: 60 })), STAGES_PASS);
  const bytes = card.memoryBytes();
  const forgetful = { ...card.link, powerOff: async () => card.restore(bytes) };
  const report = await endureLinked(forgetful, card.profile, { cycles: 60, seed: 1000 });
  t.deepEqual(verdicts(report), { 'power-ups': 'passed', writes: 'failed' });
});

test('a card whose PIN was changed asks for it, and then lasts', async (t) => {
  const card = Card.create('social');
  card.transmit(changePin('123456', '654321'));
  await t.throwsAsync(endure(card, { cycles: 1 }), { name: 'InputError', message: /give it with --pin$/ });
  t.like(verdicts(await endure(card, { cycles: 1, pin: '654321' })), STAGES_PASS);
});
