import test from 'ava';
import { fromHex, toHex } from '../../../hal/node/hex.ts';
import { SUITES } from '../../../scripts/conformance/conform.ts';
import { selectSteps } from '../../../scripts/conformance/selection.ts';
import { conformWith, rewriting, testFaults } from './faults.js';
import { HEALTH_FAULTS } from './health-faults.js';
import { SOCIAL_FAULTS } from './social-faults.js';
import { stepsOf } from './support.js';

const STRANGE_WORD = '6F42';

/** The status words that a step's title says the card must give. Our card takes the other choice in 6.5-9303. */
function wordsOf({ id, step }) {
  if (id === '6.5-9303') return [];
  return step.title.match(/(?<=gives .*)\b(6[0-9A-F]{3}|6Cxx|9[34]0\d)\b/g) ?? [];
}

for (const [profile, faults] of Object.entries({ health: HEALTH_FAULTS, social: SOCIAL_FAULTS })) {
  const suite = SUITES[profile];
  // The anticollision clause has its faulty cards in a test of its own.
  const steps = selectSteps(suite).filter(({ clause }) => clause.id !== 'anticollision');
  testFaults(test, profile, faults);

  test.serial(`each ${profile} step that names a status word fails a card that gives another`, async (t) => {
    for (const planned of steps.filter((candidate) => wordsOf(candidate).length > 0)) {
      const words = wordsOf(planned);
      const fault = rewriting(undefined, (answer) =>
        words.some((word) => toHex(answer.subarray(-2)).startsWith(word.replace('xx', '')))
          ? fromHex(STRANGE_WORD)
          : answer,
      );
      const [{ failure }] = stepsOf(await conformWith(profile, fault, [planned.id]));
      t.true(failure?.received.startsWith(STRANGE_WORD), planned.id);
    }
  });

  test(`every other ${profile} step has a faulty card of its own`, (t) => {
    const caught = selectSteps(
      suite,
      faults.flatMap(([, , ...ids]) => ids),
    ).map(({ id }) => id);
    const unproven = steps.filter((planned) => wordsOf(planned).length === 0 && !caught.includes(planned.id));
    t.deepEqual(
      unproven.map(({ id }) => id),
      [],
    );
  });
}
