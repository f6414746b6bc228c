// The lab has to be able to fail: each of its checks is shown a card that breaks that promise.
import test from 'ava';
import { MEDIA } from '../../../hal/simulated/faults.ts';
import { Card } from '../../../scripts/card/card.ts';
import { planStore } from '../../../scripts/issuer/store-plan.ts';
import { tear } from '../../../scripts/tearing/campaign.ts';
import { Explorer } from '../../../scripts/tearing/explore.ts';
import { replayCut } from '../../../scripts/tearing/replay.ts';
import { experimentOn } from './support.js';

const CATCHES = [
  ['in-place', 'health', 'update-record', /neither before nor after|cannot|no longer/],
  ['early-seal', 'health', 'write-record', /no longer starts/],
  ['no-crc', 'health', 'update-binary', /neither before nor after/],
  ['compare-first', 'health', 'wrong-key', /a free guess/],
  ['compare-first', 'social', 'wrong-pin', /a free guess/],
];

for (const medium of MEDIA) {
  for (const [broken, profile, scenario, reason] of CATCHES) {
    test(`${medium}: ${broken} on ${profile} works with no cut, is caught with one, and its id says the same`, async (t) => {
      const card = Card.create(profile);
      const shard = { index: 1, count: broken === 'no-crc' && medium === 'nor' ? 1 : 4 };
      const report = await tear(card, { medium, broken, only: [scenario], depth: 1, threads: 1, shard });
      const [{ id, failures }] = report.scenarios;
      t.true(failures.length > 0 && failures.every((failure) => failure.id !== id));
      t.regex(failures[0].reason, reason);
      t.like(await replayCut(card, failures[0].id), { outcome: 'violation', reason: failures[0].reason });
    });
  }
}

async function reasonsWith(scenario, sabotage, profile = 'health') {
  const experiment = await experimentOn(profile, scenario, { medium: 'nor' }, sabotage);
  if (experiment.uncut.outcome === 'violation') return `with no cut: ${experiment.uncut.reason}`;
  const reasons = new Set();
  new Explorer(experiment, { depth: 1 }, (_, { reason }) => reasons.add(reason)).run({ index: 0, count: 1 });
  return [...reasons].join('\n');
}

/** Does something more at each boot that finds a torn commit. */
const onRecovery = (misdeed) => (journal, lab) => {
  const { mount } = journal;
  journal.mount = () => {
    const before = lab.memory.operations;
    const found = mount.call(journal);
    if (lab.memory.operations > before) misdeed(journal, lab);
    return found;
  };
};

const overwriting = (addressIn) =>
  onRecovery((journal, lab) => {
    journal.write(addressIn(planStore(lab.specimen.profile)), Uint8Array.of(0x5a), 0, 1);
    journal.commit();
  });

test('a recovery that spoils another file is caught', async (t) => {
  t.regex(
    await reasonsWith(
      'write-record',
      overwriting(({ storeBytes }) => storeBytes - 1000),
    ),
    /DF03\/ED0\d .* has 5A/,
  );
});

test('a recovery that spoils a byte which no command shows is caught', async (t) => {
  t.regex(
    await reasonsWith(
      'write-record',
      overwriting(({ storeBytes }) => storeBytes - 1),
    ),
    /no command shows/,
  );
});

test('a card that answers before its commit is safe is caught', async (t) => {
  const reasons = await reasonsWith('update-binary', (journal) => {
    const { commit } = journal;
    journal.commit = () => {
      if (journal.pendingCount > 2) journal.pendingCount = 0;
      return commit.call(journal);
    };
  });
  t.regex(reasons, /^with no cut: DF03\/ED01/);
});

test('money that moves without its log is caught', async (t) => {
  const committingEachWrite = (journal) => {
    const { write } = journal;
    journal.write = (...stretch) => {
      write.apply(journal, stretch);
      journal.commit();
    };
  };
  t.regex(await reasonsWith('load', committingEachWrite, 'social'), /neither before nor after.*(record 1|balance)/);
});

test('a card that takes no write after a cut is caught', async (t) => {
  const stuck = onRecovery((journal) => {
    journal.pendingSpoilt = true;
  });
  t.regex(await reasonsWith('write-record', stuck), /after a further write/);
});

test('a boot that always writes is caught', async (t) => {
  const reasons = await reasonsWith('write-record', (journal) => {
    const { mount } = journal;
    const byte = new Uint8Array(1);
    journal.mount = () => {
      const found = mount.call(journal);
      journal.read(0, byte, 0, 1);
      journal.write(0, byte, 0, 1);
      journal.commit();
      return found;
    };
  });
  t.regex(reasons, /it writes again/);
});

test('a card that leaves a commit with a weak bit where it lies is caught', async (t) => {
  const leavingItThere = (journal, { memory }) => {
    const { mount } = journal;
    journal.mount = () => {
      memory.program = memory.erase = () => false;
      const found = mount.call(journal);
      delete memory.program;
      delete memory.erase;
      return found;
    };
  };
  t.regex(
    await reasonsWith('update-binary', leavingItThere),
    /the state after at first, but on the next boot: the state before/,
  );
});
