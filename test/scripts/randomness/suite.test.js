import test from 'ava';
import { assessRandomness } from '../../../scripts/randomness/assess.ts';
import { binomialTail, chiSquareTail } from '../../../scripts/randomness/distributions.ts';
import { powerSpectrum } from '../../../scripts/randomness/fourier.ts';
import { SUITE } from '../../../scripts/randomness/suite.ts';
import { goodBits, millionBitsOfE, millionBitsOfPi } from './sources.js';

const run = (name, bits) => SUITE.find((each) => each.name === name).run(bits);
const near = (t, actual, expected, what) => t.true(Math.abs(actual - expected) < 2e-6, `${what}: ${actual}`);

/** SP 800-22, appendix B, as NIST's suite computes it: test, label, e and pi. */
const APPENDIX_B = [
  ['Frequency', undefined, 0.953749, 0.578211],
  ['Block frequency', undefined, 0.211072, 0.380615],
  ['Runs', undefined, 0.561917, 0.419268],
  ['Longest run', undefined, 0.718945, 0.02439],
  ['Rank', undefined, 0.306156, 0.083553],
  ['DFT', undefined, 0.847187, 0.010186],
  ['Non-overlapping template', '000000001', 0.07879, 0.165757],
  ['Overlapping template', undefined, 0.110434, 0.296897],
  ['Universal', undefined, 0.282568, 0.669012],
  ['Linear complexity', undefined, 0.826335, 0.255475],
  ['Serial', 'first', 0.766182, 0.143005],
  ['Serial', 'second', 0.462921, 0.034354],
  ['Approximate entropy', undefined, 0.700073, 0.361595],
  ['Cumulative sums', 'forward', 0.669886, 0.628308],
  ['Cumulative sums', 'reverse', 0.724265, 0.663369],
  ['Random excursions', 'x=+1', 0.786868, 0.844143],
  ['Random excursions variant', 'x=-1', 0.826009, 0.760966],
];

for (const [column, [constant, compute, start]] of [
  ['e', millionBitsOfE, 'adf85458'],
  ['pi', millionBitsOfPi, 'c90fdaa2'],
].entries()) {
  test(`a million bits of ${constant} give NIST's p-values, and pass`, async (t) => {
    const bytes = compute();
    t.is(bytes.toString('hex', 0, 4), start);
    const { tests, verdict } = await assessRandomness(bytes);
    t.deepEqual(
      tests.map(({ name }) => name),
      [...new Set(APPENDIX_B.map(([name]) => name))],
    );
    t.is(tests.flatMap(({ pValues }) => pValues).length, 188);
    for (const [name, label, ...expected] of APPENDIX_B) {
      const { pValues, statistics } = tests.find((each) => each.name === name);
      near(t, pValues[statistics.findIndex((each) => each.label === label)], expected[column], name);
    }
    t.is(verdict, 'passed');
  });
}

/** The last p-value that NIST's suite 2.1.2 prints for `goodBits`, at lengths where parameters or methods change. */
const OTHER_LENGTHS = {
  128: { 'Block frequency': 0.859684, Runs: 0.721539, 'Longest run': 0.856871, 'Cumulative sums': 0.499939 },
  1001: { Frequency: 0.974785, 'Longest run': 0.600872, DFT: 0.313499, 'Cumulative sums': 0.850793 },
  6272: { 'Longest run': 0.134024, DFT: 0.745603 },
  10007: { DFT: 0.540322 },
  100000: { Rank: 0.091145, 'Non-overlapping template': 0.54933, 'Approximate entropy': 0.817193 },
  387840: { 'Block frequency': 0.44683, Universal: 0.510149 },
  750000: { 'Longest run': 0.456625, Serial: 0.654703 },
  2068480: { Universal: 0.057355, 'Random excursions': 0.976211, 'Random excursions variant': 0.87267 },
  4654080: { Universal: 0.653345 },
};

test("other lengths give the p-values of NIST's suite", (t) => {
  for (const [length, expected] of Object.entries(OTHER_LENGTHS)) {
    const bits = goodBits(Number(length));
    for (const [name, pValue] of Object.entries(expected)) near(t, run(name, bits).at(-1), pValue, `${name} ${length}`);
  }
});

test('the power spectrum is that of the definition, at even, odd and prime lengths', (t) => {
  for (const length of [2, 3, 16, 35, 97, 100, 121, 194, 360]) {
    const bits = goodBits(length);
    const powers = powerSpectrum(bits);
    t.is(powers.length, Math.floor(length / 2));
    for (const [bin, power] of powers.entries()) {
      const part = (wave) =>
        bits.reduce((sum, bit, at) => sum + (2 * bit - 1) * wave((2 * Math.PI * at * bin) / length), 0);
      near(t, power, part(Math.cos) ** 2 + part(Math.sin) ** 2, `bin ${bin} of ${length}`);
    }
  }
});

// Version 0.3.1 of the gammainc package gives 0.787 for the first, which is why package.json pins 0.2.2.
test('the tails are those of SciPy, also for many degrees of freedom or trials', (t) => {
  near(t, chiSquareTail(7718, 7812), 0.7732892, 'chi-square');
  near(t, chiSquareTail(32_700, 32_768), 0.6038035, 'chi-square');
  near(t, binomialTail(5, 100, 0.01), 0.0034323, 'binomial');
  near(t, binomialTail(1550, 100_000, 0.015), 0.0993819, 'binomial');
});

test('constant and alternating streams give p-values from 0 to 1, never NaN', (t) => {
  for (const bit of [() => 0, () => 1, (at) => at & 1]) {
    const bits = new Uint8Array(40_000).map((_, at) => bit(at));
    for (const { name, run } of SUITE) for (const pValue of run(bits)) t.true(pValue >= 0 && pValue <= 1, name);
  }
});
