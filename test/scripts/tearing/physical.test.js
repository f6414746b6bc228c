import test from 'ava';
import { createJournal } from '../../../cos/journal/journal.ts';
import { nodeBytes } from '../../../hal/node/bytes.ts';
import { PowerCut } from '../../../hal/simulated/faults.ts';
import { Card } from '../../../scripts/card/card.ts';
import { tearPhysical } from '../../../scripts/tearing/physical.ts';
import { REVERSIBLE } from '../../../scripts/tearing/physical-care.ts';
import { formatPhysicalReport, physicalReportPage } from '../../../scripts/tearing/physical-report.ts';
import { sweep } from '../../../scripts/tearing/physical-rig.ts';
import { openPowerSwitch } from '../../../scripts/tearing/physical-switch.ts';
import { LinkError } from '../../../transport/link.ts';
import { chipToChip } from '../../transport/pn532/bench.js';

/**
 * A card that is reached as a physical one is. After a cut its supply lasts until the memory operation that
 * `lastOperation` names, but never for an answer. A sweep's first cut precedes the command, so it always lands there.
 */
function onSupply(card, lastOperation) {
  let cut = false;
  const powerOn = async () => {
    cut = false;
    return card.powerOn();
  };
  const transmit = async (command) => {
    if (!cut) return card.transmit(command);
    card.memory.arm({ operation: lastOperation(), fault: 'prefix' });
    try {
      card.transmit(command);
    } catch (error) {
      if (!(error instanceof PowerCut)) throw error;
    }
    card.memory.disarm();
    throw new LinkError('no answer');
  };
  const cutPower = async () => {
    cut = true;
  };
  return { powerOn, reset: powerOn, transmit, cutPower };
}

function counting() {
  let calls = 0;
  return () => 1 + (calls++ % 7);
}

const outcomes = ({ scenarios }) => scenarios.flatMap(({ cuts }) => cuts.map(({ outcome }) => outcome));
const tear = (card, options, link = onSupply(card, counting())) =>
  tearPhysical(link, card.profile, { pin: card.profile.pin?.initial, cuts: 1, ...options });

for (const profile of ['health', 'social']) {
  test.serial(`the ${profile} card survives, is spared what cannot be undone, and is put back`, async (t) => {
    const card = Card.create(profile, { seed: 1 });
    const issued = card.contents();
    const report = await tear(card);
    t.is(report.violations, 0, formatPhysicalReport(report));
    for (const { name, cuts, stopped } of report.scenarios) {
      t.deepEqual([cuts.length, stopped], REVERSIBLE.has(name) ? [1, undefined] : [0, 'needs --destructive'], name);
    }
    t.true(['before', 'after'].every((outcome) => outcomes(report).includes(outcome)));
    t.is(Buffer.compare(card.contents(), issued), 0);
  });

  test.serial(`a ${profile} card that can be renewed goes through every scenario`, async (t) => {
    const card = Card.create(profile, { seed: 1 });
    const report = await tear(card, {}, { ...onSupply(card, counting()), renew: card.link.renew });
    t.is(report.violations, 0, formatPhysicalReport(report));
    t.deepEqual(
      report.scenarios.filter(({ cuts }) => cuts.length !== 1),
      [],
    );
  });
}

test.serial('on a PN532 the field is the switch', async (t) => {
  const card = Card.create('health');
  const { link } = await chipToChip(t, card.responder);
  const report = await tear(card, { only: ['update-record'], cuts: 4 }, link);
  t.deepEqual([report.violations, outcomes(report).length], [0, 4], formatPhysicalReport(report));
});

test.serial('a destructive run ends with the card blocked', async (t) => {
  const card = Card.create('health');
  const options = { destructive: true, only: ['card-block', 'append-cyclic'], cuts: 2 };
  const report = await tear(
    card,
    options,
    onSupply(card, () => 99),
  );
  const [append, block] = report.scenarios;
  t.deepEqual([report.violations, append.cuts.length, block.cuts[0].outcome], [0, 2, 'after']);
  t.is(block.stopped, 'the card is blocked');
});

test.serial('a card that writes in two commits is caught, and the reports say where', async (t) => {
  const { profile, memory } = Card.create('social');
  const createStore = () => {
    const journal = createJournal(memory, nodeBytes, 1024);
    const write = (address, source, offsetBytes, lengthBytes) => {
      const half = lengthBytes > 200 ? 100 : 0;
      if (half) journal.write(address, source, offsetBytes, half);
      if (half) journal.commit();
      journal.write(address + half, source, offsetBytes + half, lengthBytes - half);
    };
    return {
      write,
      mount: () => journal.mount(),
      read: (...all) => journal.read(...all),
      commit: () => journal.commit(),
    };
  };
  const card = new Card(profile, memory, { createStore });
  let report;
  for (let operation = 1; operation < 20 && !report?.violations; operation++) {
    report = await tear(
      card,
      { only: ['update-binary'] },
      onSupply(card, () => operation),
    );
  }
  t.is(report.violations, 1);
  const line = /update-binary at -[\d.]+ ms: neither before nor after; .*EF0\w from byte/;
  t.regex(formatPhysicalReport(report), line);
  t.regex(physicalReportPage(report), line);
});

test.serial('a dead switch, a wrong PIN and an unknown scenario stop the run before any cut', async (t) => {
  const card = Card.create('social');
  const link = { ...onSupply(card, counting()), cutPower: async () => {} };
  await t.throwsAsync(tear(card, {}, link), { message: /still answers with its power cut/ });
  await t.throwsAsync(tear(card, { only: ['update-binery'] }), { message: /no scenario.*update-binary/ });
  await t.throwsAsync(tear(card, { pin: '9999' }), { message: /PIN/ });
  t.deepEqual([...card.transmit(Uint8Array.of(0, 0x20, 0, 0))], [0x63, 0xc5]);
});

test.serial('an interrupted run puts the card back, and says that its cuts prove little', async (t) => {
  const card = Card.create('health');
  const [issued, stop] = [card.contents(), new AbortController()];
  const options = { signal: stop.signal, onProgress: () => stop.abort() };
  const text = formatPhysicalReport(
    await tear(
      card,
      options,
      onSupply(card, () => 1),
    ),
  );
  t.regex(text, /update-binary .* every cut came before the writing\nupdate-record +skipped: interrupted/);
  t.is(Buffer.compare(card.contents(), issued), 0);
});

test('a sweep closes in on the writing, and moves towards one that it has missed', (t) => {
  const secondHalf = (writingMs) => {
    const done = [];
    for (const delayMs of sweep({ switchingMs: 0, power: { offMs: 0 } }, 100, 10, done)) {
      done.push({ delayMs, outcome: delayMs < writingMs ? 'before' : 'answered' });
    }
    return done.slice(5).map(({ delayMs }) => delayMs);
  };
  t.deepEqual(secondHalf(70), [65, 70, 75, 80, 85]);
  t.deepEqual(secondHalf(200), [140, 160, 180, 200, 220]);
  t.deepEqual(secondHalf(-50), [-100, -80, -60, -40, -20]);
});

test('a switch is a line or a command, and one that cannot work says why', async (t) => {
  const set = [];
  const power = await openPowerSwitch({ setSignals: async (signals) => set.push(signals) }, ' RTS ');
  await power.cut();
  await power.restore();
  t.deepEqual(set, [{ rts: false }, { rts: true }]);
  await t.throwsAsync(openPowerSwitch({}), { message: /cannot cut the power itself; give --power/ });
  await t.throwsAsync(openPowerSwitch({}, 'dtr'), { message: /no DTR line; give --power dtr:PORT/ });
  await t.throwsAsync(openPowerSwitch({}, 'dtr:'), { message: /port has no name/ });
  await t.throwsAsync(openPowerSwitch({}, ' '), { message: /--power is empty/ });
  const command = await openPowerSwitch({}, 'test on =');
  await command.restore();
  await t.throwsAsync(command.cut(), { message: 'the power command `test on = off` failed with 1' });
});
