import test from 'ava';
import { assessRandomness } from '../../../scripts/randomness/assess.ts';
import { formatRandomnessReport } from '../../../scripts/randomness/format.ts';
import { Tally } from '../../../scripts/randomness/tally.ts';
import { biasedBytes, goodBytes } from './sources.js';

const named = (report, status) => report.tests.filter((each) => each.status === status).map(({ name }) => name);
const failuresOf = (report, name) => report.tests.find((each) => each.name === name).statistics[0].failures;
const evenlySpread = (count, from = 0.01) =>
  Array.from({ length: count }, (_, index) => from + ((1 - from) * (index + 0.5)) / count);

function judge(pValues, statistics = 188) {
  const tally = new Tally();
  for (const pValue of pValues) tally.add(pValue);
  return tally.judge(statistics, 1_000_000);
}

test("NIST's bounds are 96 of 100 and 980 of 1000, and the verdict allows for 188 statistics", (t) => {
  const failing = (count, streams) => judge([...Array(count).fill(0.005), ...evenlySpread(streams - count)]);
  t.like(failing(4, 100), { passedStreams: 96, withinNistBounds: true, failures: [] });
  t.like(failing(5, 100), { passedStreams: 95, withinNistBounds: false, failures: [] });
  t.true(failing(20, 1000).withinNistBounds);
  t.false(failing(21, 1000).withinNistBounds);
  t.deepEqual(failing(10, 100).failures, []);
  // By SciPy, 11 is the least count that a share of 1.5% reaches with a chance below 0.0001 / 188.
  t.deepEqual(failing(11, 100).failures, ['proportion']);
});

test('uniformity is judged from 55 streams on', (t) => {
  t.like(judge(evenlySpread(54, 0.8)), { uniformity: undefined, failures: [] });
  t.deepEqual(judge(evenlySpread(55, 0.8)).failures, ['uniformity']);
  const histogram = [6, 12, 9, 12, 8, 7, 8, 12, 15, 11];
  const result = judge(histogram.flatMap((count, tenth) => Array(count).fill(tenth / 10 + 0.05)));
  t.deepEqual(result.histogram, histogram);
  // Chi-square is 7.2, with 9 degrees of freedom.
  t.is(result.uniformity.toFixed(6), '0.616305');
});

test('one p-value fails a source only if it is extreme among all that were looked at', (t) => {
  t.deepEqual(judge([1e-6]).failures, []);
  t.deepEqual(judge([1e-6], 7).failures, ['extreme']);
  t.deepEqual(judge([1e-7]).failures, ['extreme']);
  t.deepEqual(judge([1e-7, ...evenlySpread(99)]).failures, []);
  t.deepEqual(judge([1e-9, ...evenlySpread(99)]).failures, ['extreme']);
});

test('a counter fails', async (t) => {
  const counter = Buffer.alloc(125_000);
  for (let at = 0; at < counter.length; at += 8) counter.writeUInt32BE(at / 8, at + 4);
  const report = await assessRandomness(counter);
  t.is(report.verdict, 'failed');
  for (const name of ['Frequency', 'Rank', 'Universal', 'Serial']) t.true(named(report, 'failed').includes(name), name);
  t.regex(formatRandomnessReport(report), /Random excursions +skipped, does not apply: .* fewer than 500 cycles/);
});

test('a byte counter fails, although half of its bits are ones', async (t) => {
  const report = await assessRandomness(new Uint8Array(12_800).map((_, at) => at));
  t.true(named(report, 'passed').includes('Frequency'));
  t.true(['Rank', 'DFT', 'Approximate entropy'].every((name) => named(report, 'failed').includes(name)));
});

test('a source with 50.4% ones fails on one stream', async (t) => {
  const report = await assessRandomness(biasedBytes(125_000, 7));
  t.deepEqual(named(report, 'failed'), ['Frequency', 'Runs', 'Cumulative sums']);
  t.regex(formatRandomnessReport(report), /Cumulative sums .* FAILED: extreme \(2 of 2\)/);
});

test('a bias that no single stream proves fails on proportion', async (t) => {
  const report = await assessRandomness(biasedBytes(50_000, 5), { streamBits: 4000 });
  t.true(failuresOf(report, 'Frequency').includes('proportion'));
  t.false(failuresOf(report, 'Frequency').includes('extreme'));
});

test('a source that starts again with each stream fails on uniformity', async (t) => {
  const report = await assessRandomness(Buffer.alloc(60 * 1250, goodBytes(1250)), { streamBits: 10_000 });
  t.deepEqual(failuresOf(report, 'Frequency'), ['uniformity']);
});

test('a source that sticks once in 100 streams fails', async (t) => {
  const report = await assessRandomness(goodBytes(50_000).fill(0, 20_000, 20_064), { streamBits: 4000 });
  t.deepEqual(failuresOf(report, 'Block frequency'), ['extreme']);
});

test("a good source passes where it leaves NIST's bounds because short streams have few p-values", async (t) => {
  const report = await assessRandomness(goodBytes(250_000), { streamBits: 1000 });
  t.like(report, { streams: 2000, verdict: 'incomplete' });
  t.like(report.tests[5], { name: 'DFT', status: 'passed', statistics: [{ withinNistBounds: false }] });
  t.regex(formatRandomnessReport(report), /outside the bounds of SP 800-22, 4.2: \d of 7/);
});

test('the 0 of a stream that just misses the prerequisite of the runs test is not extreme', async (t) => {
  const bytes = goodBytes(12_500);
  // 71 ones in 100 bits are 4.2 standard deviations too many: rare, but due in this many streams.
  bytes.set([0xdb, 0x6d, 0xb6, 0xdb, 0x6d, 0xb6, 0xdb, 0x6d, 0xb6, 0xdb, 0x7f, 0xff, 0x6d]);
  const { tests } = await assessRandomness(bytes, { streamBits: 100 });
  t.like(tests[2], { name: 'Runs', pValues: [0], status: 'passed' });
});

test('each test for which the input is too short is named, with what it needs', async (t) => {
  const report = await assessRandomness(goodBytes(12_500));
  t.is(report.verdict, 'incomplete');
  const skipped = report.tests.filter(({ status, pValues }) => status === 'skipped' && pValues.length === 0);
  t.deepEqual(Object.fromEntries(skipped.map(({ name, reason }) => [name, reason])), {
    'Overlapping template': 'too short: needs 1,000,000 bits',
    Universal: 'too short: needs 387,840 bits',
    'Linear complexity': 'too short: needs 1,000,000 bits',
    Serial: 'too short: needs 524,288 bits',
    'Random excursions': 'too short: needs 1,000,000 bits',
    'Random excursions variant': 'too short: needs 1,000,000 bits',
  });
  t.regex(formatRandomnessReport(report), /INCOMPLETE: 9 tests passed, 0 failed, 6 skipped/);
});

test('input is cut into streams at any bit, and what was asked for must be there', async (t) => {
  const bytes = goodBytes(100);
  t.like(await assessRandomness(bytes, { streamBits: 101 }), { streams: 7, streamBits: 101, unusedBits: 93 });
  t.like(await assessRandomness(bytes, { streamBits: 101, streams: 2 }), { streams: 2, unusedBits: 0 });
  const refused = (input, options, message) =>
    t.throwsAsync(assessRandomness(input, options), { name: 'InputError', message });
  await refused(bytes, { streamBits: 101, streams: 8 }, /holds 800 bits, too short for 8 streams of 101 bits/);
  await refused(bytes, { streamBits: 1000 }, /holds 800 bits, too short for 1 stream of 1,000 bits/);
  await refused(bytes, { streams: 2 }, /too short for 2 streams of 1,000,000 bits/);
  await refused(goodBytes(12), {}, /holds 96 bits, too short for all 15 tests/);
  await refused(bytes, { streams: 0 }, /number of streams/);
  await refused(bytes, { streamBits: 10_000_008 }, /100 to 10,000,000 bits/);
  await refused(bytes, { streamBits: 1_000_003 }, /whole bytes/);
});
