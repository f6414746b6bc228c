// A card that cannot be renewed must come through a run as it went in, unless the user says otherwise.
import test from 'ava';
import { Counter } from '../../../cos/layout.ts';
import { toHex } from '../../../hal/node/hex.ts';
import { Card } from '../../../scripts/card/card.ts';
import { conform, SUITES } from '../../../scripts/conformance/conform.ts';
import { selectSteps } from '../../../scripts/conformance/selection.ts';
import { applicationBlock, cardBlock, getChallenge, Instruction } from '../../../scripts/terminal/apdus.ts';
import { Terminal } from '../../../scripts/terminal/terminal.ts';
import { LinkError } from '../../../transport/link.ts';
import { withRenewal } from '../../../transport/renewal.ts';
import { after, on } from './faults.js';
import { idsOf, newCard, physical, stepsOf } from './support.js';

const PIN = '123456';
const BYTE_BY_BYTE = ['6.4.2.7-1', '6.4.2.10-1'];

const quickSteps = ({ profile }) =>
  selectSteps(SUITES[profile.commandSet]).flatMap(({ id }) => (BYTE_BY_BYTE.includes(id) ? [] : id));
const reasonsOf = (report) => [...new Set(stepsOf(report).flatMap(({ reason }) => reason ?? []))];

for (const profile of ['health', 'social-sm4']) {
  test.serial(`${profile}: a plain run leaves every stored byte as it was, and says what it skipped`, async (t) => {
    const card = newCard(profile);
    const before = card.contents();
    const report = await conform(physical(card), { pin: PIN, only: quickSteps(card) });
    t.deepEqual(idsOf(report, 'failed'), []);
    t.true(report.passed > 100);
    t.deepEqual(card.contents(), before);
    for (const reason of reasonsOf(report)) t.regex(reason, /--destructive runs it|this link/);
  });

  test.serial(`${profile}: a destructive run orders its steps so that all pass on one card`, async (t) => {
    const card = newCard(profile);
    const only = quickSteps(card).filter((id) => !/^6\.4\.4\.(?![13]-)|-(6700|6A86|6E00)$/.test(id));
    const report = await conform(physical(card), { pin: PIN, only, destructive: true });
    t.deepEqual(idsOf(report, 'failed'), []);
    for (const reason of reasonsOf(report)) t.regex(reason, /this link/);
    t.is(toHex(card.transmit(getChallenge())), '6A81');
  });
}

test.serial('with the wrong keys no try is spent', async (t) => {
  const card = Card.create('health', { keys: { IRK_DDF1: '01'.repeat(16) } });
  const sent = new Set();
  on(undefined, ({ command, run }) => sent.add(command[1]) && run())(card);
  const report = await conform(physical(card), { only: quickSteps(card) });
  t.regex(report.warnings[0], /--keys/);
  t.true(idsOf(report, 'failed').includes('6.4.2.6-1'));
  t.false(sent.has(Instruction.externalAuthenticate) || sent.has(Instruction.applicationBlock));
});

test.serial('a key that the card refuses is tried once', async (t) => {
  const card = Card.create('health', { keys: { RK1_DF01: '01'.repeat(16) } });
  const report = await conform(physical(card), { only: ['6.4.1.3', '6.4.1.4', '6.4.2.4'] });
  t.deepEqual(idsOf(report, 'failed'), ['6.4.1.3']);
  t.regex(stepsOf(report)[0].failure.received, /^63CE/);
  t.regex(stepsOf(report)[1].reason, /refused RK1_DF01/);
});

test.serial('a refused key is named in a warning, also where no try needs sparing', async (t) => {
  const card = Card.create('health', { keys: { UK1_DF01: '01'.repeat(16), STK_DF02: '02'.repeat(16) } });
  const report = await conform(card, { only: ['6.4.1.4', '6.4.1.6', '6.4.2.4-1'] });
  t.is(report.failed, 3);
  t.deepEqual(report.warnings, [
    'the card has refused UK1_DF01, STK_DF02; if it holds other keys, give them with --keys',
  ]);
});

test.serial('what was blocked before the run is named once, and stays blocked', async (t) => {
  const cases = [
    ['DF01', 'LK_DF01', 'STK_DF01', applicationBlock(false), /"select DF01" gave 6283/],
    ['MF', 'BK_MF', 'STK_MF', cardBlock(), /"select MF" gave 6A81/],
  ];
  for (const [directory, right, messaging, command, warning] of cases) {
    const card = newCard('health');
    const terminal = await Terminal.connect(card.link, card.profile);
    await terminal.select(directory);
    await terminal.authenticate(right);
    await terminal.send(terminal.sam.secure(command, messaging, await terminal.challenge(), 'mac'));
    const before = card.contents();
    const { warnings } = await conform(physical(card), { only: ['6.4.2.1', '6.4.2.2', '6.4.3.4'] });
    t.is(warnings.length, 1);
    t.regex(warnings[0], warning);
    t.deepEqual(card.contents(), before);
  }
});

test.serial('a PIN is never guessed, and a wrong one is tried once and not shown', async (t) => {
  const card = newCard('social');
  const only = ['6.14', '7.3'];
  t.true(reasonsOf(await conform(physical(card), { only })).includes('it needs the PIN; give it with --pin'));
  t.is(card.state.counters[Counter.pinTries], 6);
  const report = await conform(physical(card), { only, pin: '0000' });
  t.deepEqual(idsOf(report, 'failed'), ['6.14-9000']);
  t.deepEqual(stepsOf(report)[0].failure.exchanges.at(-1), { command: '0020000002****', response: '63C5' });
  t.is(card.state.counters[Counter.pinTries], 5);
});

test.serial('data is put back after a step that fails', async (t) => {
  const card = newCard('health');
  const before = card.contents();
  let reads = 0;
  on(Instruction.readBinary, ({ command, run }) =>
    command[4] === 1 && ++reads === 50 ? Uint8Array.of(0x6f, 0) : run(),
  )(card);
  t.is((await conform(physical(card), { only: ['6.4.2.7-1'] })).failed, 1);
  t.deepEqual(card.contents(), before);
});

test.serial('an interrupted run puts its data back, and skips the rest', async (t) => {
  const card = newCard('health');
  const before = card.contents();
  const interruption = new AbortController();
  after(Instruction.updateRecord, () => interruption.abort())(card);
  const report = await conform(physical(card), { only: ['6.4.1'], signal: interruption.signal });
  t.deepEqual(idsOf(report, 'passed'), ['6.4.1.1']);
  t.deepEqual(reasonsOf(report), ['the run was interrupted']);
  t.deepEqual(card.contents(), before);
});

test.serial('a card that is pulled fails one step, and the warning holds what was not put back', async (t) => {
  const card = newCard('health');
  const { link, profile } = physical(card);
  let pulled = false;
  after(Instruction.updateRecord, () => {
    pulled = true;
  })(card);
  for (const name of ['transmit', 'reset', 'powerOn']) {
    link[name] = (command) => (pulled ? Promise.reject(new LinkError('no card')) : card.link[name](command));
  }
  const report = await conform({ link, profile }, { only: ['6.4.1.4', '6.4.1.5'] });
  t.like(stepsOf(report), [{ verdict: 'failed' }, { verdict: 'skipped', reason: 'the card was lost: no card' }]);
  t.regex(report.warnings.at(-1), /could not put back the contents of DF01\/EF05: 1501/);
});

test.serial('a card that is wrongly said to be renewable is refused before any step', async (t) => {
  const { link, profile } = physical(newCard('health'));
  await t.throwsAsync(conform({ link: withRenewal(link), profile }), { message: /--renewable/ });
});

test.serial('a link that can cut the power gets ever later cuts, until the card answers', async (t) => {
  const card = newCard('health');
  const { link, profile } = physical(card);
  let cuts = 0;
  let cut = () => {};
  link.cutPower = async () => cut();
  link.transmit = (command) => {
    if (command[1] !== Instruction.writeRecord || cuts === 4) return card.link.transmit(command);
    if (++cuts > 2) card.transmit(command);
    return new Promise((_, reject) => {
      cut = () => reject(new LinkError('no power'));
    });
  };
  const report = await conform({ link, profile }, { only: ['6.4.5.5'], destructive: true });
  t.like(stepsOf(report), [{ verdict: 'passed', note: '4 cuts left the old state 2 times and the new 2 times' }]);
});
