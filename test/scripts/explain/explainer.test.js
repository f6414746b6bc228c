import test from 'ava';
import fc from 'fast-check';
import { fromHex, toHex } from '../../../hal/node/hex.ts';
import { createExplainer } from '../../../scripts/explain/explainer.ts';
import { formatExchange } from '../../../scripts/explain/format.ts';
import { builtInProfile } from '../../../scripts/issuer/built-in-profiles.ts';
import { planStore } from '../../../scripts/issuer/store-plan.ts';
import { MedicalAccount } from '../../../scripts/terminal/account.ts';
import { fuzzRuns } from '../issuer/support.js';
import { overhear } from './support.js';

const select = (fid) => `00A4000002${fid}`;
const wrongCryptogram = (keyId) => `008200${keyId}11${'00'.repeat(16)}01`;
const CHALLENGE = '0084000008';
const PIN = { pin: '123456' };

for (const name of ['health', 'social']) {
  test(`${name}: reading the whole card shows the holder, and nothing unexpected`, async (t) => {
    const { card, terminal, explanations } = await overhear(name, PIN);
    const files = card.profile.directories.flatMap((directory) => directory.files);
    for (const { path } of files) await terminal.readFields(path);
    const seen = explanations.flatMap(({ file, values }) => values.map((it) => [`${file}/${it.name}`, it.value]));
    t.like(Object.fromEntries(seen), card.profile.sample);
    t.false(explanations.some(({ surprise }) => surprise));
  });
}

test('a refusal comes with its likely cause', async (t) => {
  for (const [commands, status, hint] of [
    [[select('EF06'), '00B2010400'], 0x6982, 'to read DDF1/EF06 needs RK1_DDF1'],
    [['00B2010400'], 0x6986, 'select an EF first'],
    [[select('EF05'), '00B0000001'], 0x6981, 'the structure of DDF1/EF05 is tagged'],
    [[select('EE01')], 0x6a82, 'the current DF is DDF1'],
    [[wrongCryptogram('04')], 0x6984, 'a challenge serves once: send GET CHALLENGE first'],
    [[CHALLENGE, wrongCryptogram('0E')], 0x6a88, 'no key in DDF1 has the id 0E'],
    [[select('DF01'), CHALLENGE, '841E00000400000000'], 0x6982, 'authenticate LK_DF01 first'],
    [['00A4000005DDF1'], 0x6700, 'Lc does not match the bytes sent'],
  ]) {
    const { send } = await overhear('health');
    t.like(send(select('DDF1'), ...commands), { status, hint, outcome: 'refused' });
  }
});

test('rights end with the DF, while tries and blocks outlast a reset', async (t) => {
  const { terminal, explainer, send } = await overhear('health');
  await terminal.readField('address1');
  t.like(explainer.state(), { directory: 'DF01', file: 'DF01/EF05', challenge: undefined });
  t.deepEqual(explainer.state().rights, ['RK1_DF01']);
  await terminal.blockApplication('DF02', 'for now');
  t.deepEqual(explainer.state().rights, ['LK_DF02']);
  send(CHALLENGE, wrongCryptogram('04'));
  await terminal.reset();
  t.like(explainer.state(), { directory: 'MF', blocked: { DF02: 'for now' } });
  send(select('DDF1'), CHALLENGE, wrongCryptogram('04'));
  await terminal.reset();
  t.deepEqual(explainer.state().rights, []);
  t.is(explainer.state().triesLeft.RK1_DDF1, 13);
  await terminal.unblockApplication('DF02');
  t.deepEqual(explainer.state().blocked, {});
});

test('a write shows its fields, unless it is enciphered', async (t) => {
  const { terminal, values } = await overhear('health');
  await terminal.writeFields({ name: '王五', 'ED01/clinicName': '示例医院' });
  t.like(values(), { name: '(enciphered)', clinicName: '示例医院' });
});

test('a field that two reads share is shown with the second', async (t) => {
  const { card, terminal, explanations } = await overhear('health');
  await terminal.writeFields({ 'ED01/clinicName': '示例医院' });
  const file = card.profile.directories.flatMap(({ files }) => files).find(({ name }) => name === 'ED01');
  const { offsetBytes, lengthBytes } = file.fields.find(({ name }) => name === 'clinicName');
  await terminal.readBinary('ED01', offsetBytes, 3);
  t.deepEqual(explanations.at(-1).values, [{ name: 'part of clinicName', value: `bytes 0 to 2 of ${lengthBytes}` }]);
  await terminal.readBinary('ED01', offsetBytes + 3, lengthBytes - 3);
  t.like(explanations.at(-1).values, [{ name: 'clinicName', value: '示例医院' }]);
});

test('the account is followed through GET RESPONSE, and the PIN is not repeated', async (t) => {
  const { terminal, explainer, explanations, values } = await overhear('social', PIN);
  const account = new MedicalAccount(terminal);
  await account.load(10_000);
  await account.purchase({ accountFen: 2550, selfPaidFen: 100 });
  t.is(explainer.state().balanceFen, 7450);
  t.like(values(), { amount: '100.00 yuan', 'self-paid': '1.00 yuan', 'new balance': '74.50 yuan' });
  t.like(explanations.at(-1), { subject: 'for DEBIT FOR PURCHASE', values: [{ name: 'TAC' }, { name: 'MAC2' }] });
  await account.log();
  t.regex(values().transaction, /^load 0 of 100.00 yuan, at 20\d\d-/);
  t.true(explanations.some(({ command }) => command === 'VERIFY'));
  t.notRegex(JSON.stringify(explanations), /123456/);
});

test('an answer that contradicts the profile is pointed out, and not given field names', (t) => {
  const explainer = createExplainer(builtInProfile('health'));
  const explain = (command, response) => explainer.explain(fromHex(command), response && fromHex(response));
  explain(select('DDF1'), '9000');
  t.is(explain(select('EF05'), '6A82').surprise, 'the profile has this file');
  explain(select('EF06'), '9000');
  t.like(explain('00B2020400', '0D01019000'), {
    surprise: 'the profile has no such record in DDF1/EF06',
    values: [{ name: 'data', value: '0D0101' }],
  });
  t.like(explain(select('3F00')), { outcome: 'unanswered' });
  t.is(explainer.state().file, 'DDF1/EF06');
});

function likelyCommands({ directories }) {
  const fids = directories.flatMap((directory) => [directory, ...directory.files]).map(({ fid }) => fid.toString(16));
  const byte = (max) => fc.nat(max).map((value) => toHex(Uint8Array.of(value)));
  return fc.oneof(
    fc.constantFrom(...fids.map(select)),
    fc.constantFrom(...directories.map(({ dfName }) => `00A40400${toHex(Uint8Array.of(dfName.length / 2))}${dfName}`)),
    fc.tuple(fc.constantFrom('00B2', '00B0'), byte(12), byte(63), byte(3)).map((parts) => parts.join('')),
    fc.constantFrom(CHALLENGE, wrongCryptogram('04'), '0020000003123456', '0020000003654321', '00C0000000'),
  );
}

for (const name of ['health', 'social']) {
  test(`${name}: fuzz: the state told from the bytes is the card's own`, async (t) => {
    const profile = builtInProfile(name);
    const { places } = planStore(profile);
    const atRow = (row) => [...places].find(([, place]) => place.row === row)?.[0];
    const commands = fc.array(likelyCommands(profile), { maxLength: 60, size: 'max' });
    const property = fc.asyncProperty(commands, async (script) => {
      const { card, explainer, send } = await overhear(name);
      for (const command of script) {
        const { surprise } = send(command);
        const { directory, file, challenge, pinVerified } = explainer.state();
        const told = [surprise, directory, file, challenge !== undefined, pinVerified];
        const { df, ef, challengeBytes } = card.state;
        const real = [undefined, atRow(df).name, atRow(ef)?.path, challengeBytes > 0, card.state.pinVerified];
        if (told.join() !== real.join()) throw new Error(`${command}: told ${told}, but the card has ${real}`);
      }
    });
    await t.notThrowsAsync(fc.assert(property, fuzzRuns(60)));
  });

  test(`${name}: fuzz: any bytes are explained, in comment lines that are safe to print`, (t) => {
    const profile = builtInProfile(name);
    const instructions = fromHex('A4B0D6B2DC8482881E16C018D20C205E245052545C5A56');
    const header = fc.tuple(fc.constantFrom(0, 4), fc.constantFrom(...instructions), fc.nat(5), fc.nat(255));
    const shaped = fc
      .tuple(header, fc.uint8Array({ maxLength: 30, size: 'max' }))
      .map(([start, data]) => Uint8Array.of(...start, data.length, ...data));
    const command = fc.oneof(likelyCommands(profile).map(fromHex), shaped, fc.uint8Array());
    const answer = fc
      .tuple(fc.uint8Array({ maxLength: 40 }), fc.constantFrom('9000', '9000', '6110', '6C05', '6982', '63C1', ''))
      .map(([data, status]) => Uint8Array.of(...data, ...fromHex(status)));
    const exchanges = fc.array(fc.tuple(command, fc.option(answer, { nil: undefined })), {
      maxLength: 40,
      size: 'max',
    });
    const property = fc.property(exchanges, (pairs) => {
      const explainer = createExplainer(profile);
      const texts = pairs.map((pair) => formatExchange(...pair, explainer.explain(...pair)));
      return texts.every((text) => /^> \w*\n(< \w*\n)?( {2}# \P{Cc}+\n)+$/u.test(text) && !/undefined|NaN/.test(text));
    });
    t.notThrows(() => fc.assert(property, fuzzRuns(300)));
  });
}
