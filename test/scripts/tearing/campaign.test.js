import test from 'ava';
import { FAULTS, MEDIA } from '../../../hal/simulated/faults.ts';
import { Card } from '../../../scripts/card/card.ts';
import { tear } from '../../../scripts/tearing/campaign.ts';
import { formatCutId } from '../../../scripts/tearing/cut-id.ts';
import { Explorer } from '../../../scripts/tearing/explore.ts';
import { replayCut } from '../../../scripts/tearing/replay.ts';
import { Terminal } from '../../../scripts/terminal/terminal.ts';
import { experimentOn } from './support.js';

const FUZZ_SCALE = Number(process.env.FUZZ_SCALE ?? 1);
const quick = (card, options) =>
  tear(typeof card === 'string' ? Card.create(card) : card, { medium: 'nor', depth: 1, threads: 1, ...options });
const names = ({ scenarios }) => [...new Set(scenarios.map(({ name }) => name))];
const failures = ({ scenarios }) => scenarios.flatMap((scenario) => scenario.failures);
/** Two readings of each weak fault, and no cut before an operation that follows another. */
const waysPerOperation = (medium) => FAULTS[medium].length + 1;

function assertTornThrough(t, report) {
  t.deepEqual(failures(report), []);
  for (const { id, name, start, skipped, operations, outcomes, cutsByDepth } of report.scenarios) {
    t.is(skipped, undefined, id);
    t.is(cutsByDepth[0], operations.length * waysPerOperation(report.medium) + 1, id);
    t.true(outcomes.after > 0 && outcomes.before + outcomes.blank > 0, id);
    t.is(outcomes.spent > 0, ['right-key', 'right-pin', 'change-pin'].includes(name), id);
    if (start === 'aged') t.true(operations.some(({ kind }) => kind === 'erase'));
  }
}

test('the health card survives every cut of the commands of clause 6.4.5, and of all else that writes', async (t) => {
  const report = await quick('health');
  const clause = ['block', 'unblock', 'update-binary', 'update-record', 'write-record', 'erase-record'];
  for (const name of [...clause, 'card-block', 'wrong-key', 'wrong-mac', 'personalise']) {
    t.true(names(report).includes(name), name);
  }
  assertTornThrough(t, report);
});

test('the social card keeps money, log, proof and PIN together', async (t) => {
  const only = ['load', 'purchase', 'new-year', 'starting-day', 'change-pin', 'wrong-pin', 'reload-pin', 'card-block'];
  assertTornThrough(t, await quick('social-sm4', { only }));
  assertTornThrough(t, await quick('social', { only: ['purchase'], medium: 'eeprom' }));
});

test('the geometry is a setting, which an id carries', async (t) => {
  const options = { only: ['update-binary'], pageBytes: 16384, sizeBytes: 81920 };
  const report = await quick('health', options);
  assertTornThrough(t, report);
  t.like(report, { pageBytes: 16384, wear: { length: 5 } });
  const replay = await replayCut(Card.create('health'), `${report.scenarios[1].id}/2-bits-1`);
  t.like(replay, { outcome: 'before', steps: { 0: { kind: 'erase', lengthBytes: 16384 } } });
  await t.throwsAsync(quick('health', { sizeBytes: 8192 }), { message: /does not fit a memory of 8192 bytes/ });
});

for (const medium of MEDIA) {
  test(`${medium}: each recovery is cut at each of its operations, and the real card agrees with the recording`, async (t) => {
    const experiment = await experimentOn('health', 'wrong-key', { medium });
    const cuts = [];
    const effort = { depth: 5, exhaustive: false, samples: 60 * FUZZ_SCALE };
    new Explorer(experiment, effort, (steps, finding) => cuts.push({ steps, finding })).run({ index: 0, count: 1 });
    const idOf = (steps) => formatCutId({ medium, scenario: 'wrong-key', start: 'fresh', seed: 0, steps });
    t.is(new Set(cuts.map(({ steps }) => idOf(steps))).size, cuts.length);
    t.deepEqual(
      cuts.filter(({ finding }) => finding.outcome === 'violation'),
      [],
    );
    const first = cuts.find(({ steps }) => steps[0].operation === 2 && steps[0].fault === 'prefix').steps[0];
    const cutAgain = new Set(cuts.filter(({ steps }) => steps[0] === first).map(({ steps }) => steps[1]?.operation));
    const card = Card.create('health');
    const pastTheEnd = replayCut(card, idOf([first, { ...first, operation: 9999 }]));
    await t.throwsAsync(pastTheEnd, { message: new RegExp(`there are only ${cutAgain.size - 1};`) });
    const samples = [2, 3, 4].flatMap((depth) =>
      ['before', 'after'].map((outcome) =>
        cuts.findLast(({ steps, finding }) => steps.length === depth && finding.outcome === outcome),
      ),
    );
    t.true(samples.filter(Boolean).length >= 4);
    for (const { steps, finding } of samples.filter(Boolean)) t.like(await replayCut(card, idOf(steps)), finding);
  });
}

test('shards are disjoint, and together make the campaign', async (t) => {
  const options = { only: ['write-record'], depth: 1 };
  const points = ({ scenarios }) =>
    scenarios.flatMap(({ id, points }) => points.map((point) => id + JSON.stringify(point))).sort();
  const shards = await Promise.all(
    [1, 2, 3].map((index) => quick('health', { ...options, shard: { index, count: 3 } })),
  );
  t.deepEqual(shards.flatMap(points).sort(), points(await quick('health', options)));
  t.true(shards.every(({ cuts }) => cuts > 0));
});

test('a card with another PIN is torn as far as it can be without it, and is itself left alone', async (t) => {
  const card = Card.create('social');
  await (await Terminal.connect(card.link, card.profile)).changePin('123456', '9999');
  const bytes = card.memoryBytes();
  const without = await quick(card, { only: ['load'] });
  t.regex(without.scenarios[0].skipped, /PIN is not known; give it with --pin/);
  assertTornThrough(t, await quick(card, { only: ['load'], pin: '9999' }));
  await t.throwsAsync(quick(card, { pin: '1111' }), { name: 'InputError', message: /not the card's PIN/ });
  t.deepEqual(card.memoryBytes(), bytes);
});

test('options that cannot be are refused by name', async (t) => {
  const refusals = [
    [{ depth: 0 }, /the depth is 0/],
    [{ seed: 2 ** 32 }, /the seed is 4294967296/],
    [{ shard: { index: 3, count: 2 } }, /the shard is 3/],
    [{ broken: 'rusty' }, /no flaw "rusty"/],
    [{ keys: { RK1_DDF1: '11'.repeat(16) } }, /RK1_DDF1.*give the card's keys with --keys/],
    [{ medium: 'tape' }, /no medium "tape"/],
    [{ only: ['update-binry'] }, /update-binary/],
  ];
  for (const [options, message] of refusals)
    await t.throwsAsync(quick('health', options), { name: 'InputError', message });
});
