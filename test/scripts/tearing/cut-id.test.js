import test from 'ava';
import fc from 'fast-check';
import { InputError } from '../../../hal/node/errors.ts';
import { FAULTS, MEDIA } from '../../../hal/simulated/faults.ts';
import { FLAW_NAMES } from '../../../scripts/tearing/broken.ts';
import { formatCutId, parseCutId } from '../../../scripts/tearing/cut-id.ts';

const FUZZ_SCALE = Number(process.env.FUZZ_SCALE ?? 1);
const RUNS = { seed: 1, numRuns: 300 * FUZZ_SCALE };
const word = fc.nat(0xffffffff);
const ids = fc.constantFrom(...MEDIA).chain((medium) =>
  fc.record(
    {
      flaw: fc.constantFrom(...FLAW_NAMES),
      medium: fc.constant(medium),
      geometry: fc.record({ pageBytes: word, sizeBytes: word }),
      scenario: fc.constantFrom('block', 'update-binary', 'line-12'),
      start: fc.constantFrom('fresh', 'aged'),
      seed: word,
      steps: fc.array(
        fc.record({
          operation: fc.integer({ min: 1 }),
          fault: fc.constantFrom(...FAULTS[medium]),
          seed: word,
          flips: fc.nat(7),
        }),
      ),
    },
    { requiredKeys: ['medium', 'scenario', 'start', 'seed', 'steps'] },
  ),
);

test('an id reads back as it was written, also in capitals', (t) => {
  for (const id of fc.sample(ids, RUNS)) {
    t.deepEqual(parseCutId(` ${formatCutId(id).toUpperCase()} `), JSON.parse(JSON.stringify(id)));
  }
});

test('a mangled id is either still one, or refused as input', (t) => {
  for (const [id, at, cut, text] of fc.sample(
    fc.tuple(ids, fc.nat(60), fc.nat(9), fc.string({ maxLength: 3 })),
    RUNS,
  )) {
    const whole = formatCutId(id);
    try {
      const parsed = parseCutId(whole.slice(0, at) + text + whole.slice(at + cut));
      t.deepEqual(parseCutId(formatCutId(parsed)), parsed);
    } catch (error) {
      t.true(error instanceof InputError, `${error}`);
    }
  }
});

test('a refusal names the part that is wrong', (t) => {
  t.throws(() => parseCutId('eeprom/block/fresh/0/1-bits-1'), {
    message: /the fault must be one of before, weakstart, prefix/,
  });
  t.throws(() => parseCutId('nor/block/fresh/0/0-bits-1'), { message: /the operation must be a number from 1/ });
  t.throws(() => parseCutId('nor/block'), { message: /the start must be one of fresh, aged/ });
});
