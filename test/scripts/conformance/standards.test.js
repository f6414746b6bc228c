// The suites against the numbering and the tables of the standards.
import test from 'ava';
import fc from 'fast-check';
import { InputError } from '../../../hal/node/errors.ts';
import { SUITES } from '../../../scripts/conformance/conform.ts';
import { allSteps, selectSteps } from '../../../scripts/conformance/selection.ts';

/** The numbered steps under 检测方法 in each clause of the test standard; 1 where it is a single paragraph. */
const STEP_COUNTS = {
  '6.4.1': [1, 1, 1, 1, 1, 1, 1, 1, 1, 1],
  '6.4.2': [11, 9, 6, 7, 3, 3, 8, 8, 7, 9, 14, 10, 10],
  '6.4.3': [3, 7, 2, 2],
  '6.4.4': [4, 4, 4, 4, 4, 4, 2, 3, 4, 2, 3, 4, 4],
  '6.4.5': [1, 1, 1, 1, 1, 1],
};

/** The warning and error tables of the social command set. */
const STATUS_WORDS = {
  6.1: '6581 6700 6982 6984 6985 6988 6A86 6A81 6A88 6E00 9303',
  6.2: '6581 6700 6982 6984 6985 6988 6A81 6A86 6A88 6E00',
  6.3: '63Cx 6581 6700 6983 6A80 6A81 6A86 9303 6E00',
  6.4: '63Cx 6581 6700 6983 6984 6A81 6A86 6A88 6E00 9303',
  6.5: '6700 6A81 6A86 6E00 9303',
  6.6: '61xx 6700 6A81 6A86 6Cxx 6E00 6F00 9303',
  6.7: '6700 6A81 6A86 6A88 6E00 9303',
  6.8: '6581 6700 6982 6984 6985 6988 6A80 6A81 6A86 6A88 6E00 9303',
  6.9: '6981 6982 6986 6A81 6A82 6A86 6B00 6Cxx 6E00 9303',
  '6.10': '6981 6982 6986 6A81 6A82 6A83 6A86 6Cxx 6E00 9303',
  6.11: '6700 6A81 6A82 6A86 6E00 9303',
  6.12: '6581 6700 6981 6982 6984 6986 6988 6A81 6A82 6A86 6B00 6E00 9303',
  6.13: '6581 6700 6981 6982 6984 6986 6988 6A81 6A82 6A83 6A84 6A85 6A86 6E00 9303',
  6.14: '63Cx 6700 6983 6984 6A81 6A86 6A88 6E00 9303',
  7.1: '6581 6700 6901 6985 6A81 6A86 6E00 9302 9303',
  7.2: '6581 6700 6901 6985 6A81 6A86 6E00 9302 9303',
  7.3: '6700 6982 6985 6A81 6A86 6E00 9303',
  7.4: '6700 6985 6A81 6A86 6E00 9303 9406',
  7.5: '6581 6700 6982 6985 6A81 6A86 6E00 9303 9402 9403',
  7.6: '6581 6700 6982 6985 6A81 6A86 6E00 9303 9401 9402 9403',
  7.7: '6982 6985 6A81 6A86 6E00 9303',
  7.8: '6985 6A81 6A86 6E00 9303',
};

const selected = (profile, ...only) => selectSteps(SUITES[profile], only).map(({ id }) => id);

test('each clause of 6.4 has as many steps as the test standard', (t) => {
  const expected = Object.entries(STEP_COUNTS).flatMap(([group, counts]) =>
    counts.map((count, index) => [`${group}.${index + 1}`, count]),
  );
  const clauses = SUITES.health.clauses.filter(({ id }) => id.startsWith('6.4.'));
  t.deepEqual(
    clauses.map(({ id, steps }) => [id, steps.length]),
    expected,
  );
});

test("each status word of a social command's table has a step, or a reason why it has none", (t) => {
  const { outOfScope } = SUITES.social;
  const ids = [...allSteps(SUITES.social).map(({ id }) => id), ...outOfScope.map(({ clause }) => clause)];
  t.true(ids.includes('6581'));
  for (const [clause, table] of Object.entries(STATUS_WORDS)) {
    const covered = ids.flatMap((id) => (id.startsWith(`${clause}-`) ? (id.match(/(?<=-)\d\w{3}$/) ?? []) : []));
    const expected = ['9000', ...table.split(' ').filter((word) => word !== '6581')];
    t.deepEqual(covered.sort(), expected.sort(), clause);
  }
});

test('table 49 has a step for each of its 6 commands in each of its 3 states', (t) => {
  t.is(selected('social', 'table 49').length, 18);
});

test('no id stands twice', (t) => {
  for (const suite of Object.values(SUITES)) {
    const ids = allSteps(suite).map(({ id }) => id.toUpperCase());
    t.is(new Set(ids).size, ids.length);
  }
});

test('a clause selects its own steps, not those of a longer number', (t) => {
  t.is(selected('health', '6.4.2.1').length, 11);
  t.deepEqual(selected('health', '6.4.2.1-1'), ['6.4.2.1-1']);
  t.deepEqual(selected('health', '6.4.1.10', 'atr', '6.4.1.1', 'ATR'), ['ATR', '6.4.1.1', '6.4.1.10']);
});

test('a step may be typed as the standard prints it', (t) => {
  for (const typed of ['6. 4. 2. 11 (十二)', '６.４.２.１１（12）', '6.4.2.11–12']) {
    t.deepEqual(selected('health', typed), ['6.4.2.11-12'], typed);
  }
});

test('a step that takes long runs only by its own id', (t) => {
  t.false(selected('social', '7.5').includes('7.5-9402'));
  t.deepEqual(selected('social', '7.5-9402'), ['7.5-9402']);
});

test('an unknown clause is refused with the nearest one, and an excluded one with its reason', (t) => {
  t.throws(() => selected('health', '6.4.2.1-12'), { message: /no clause or step "6.4.2.1-12".*6\.4\.2\.1-1/ });
  t.throws(() => selected('health', '6.3'), { message: /out of scope.*refcos rng/ });
  t.throws(() => selected('health', ''), { instanceOf: InputError });
  t.throws(() => selected('health'), { instanceOf: InputError });
});

test('any text selects steps or is refused', (t) => {
  const text = fc.string({ unit: fc.constantFrom(...'6.4219-()（十一 ATR*\\\0') });
  const property = fc.property(text, (typed) => {
    try {
      return selected('health', typed).length > 0;
    } catch (error) {
      return error instanceof InputError;
    }
  });
  t.notThrows(() => fc.assert(property, { seed: 1, numRuns: 100 * Number(process.env.FUZZ_SCALE ?? 1) }));
});
