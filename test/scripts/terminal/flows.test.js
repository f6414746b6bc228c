import test from 'ava';
import * as flows from '../../../scripts/terminal/flows.ts';
import { rig } from './rig.js';

test('6.4.1.1 to 6.4.1.6: each data area is written and read, and keeps to itself', async (t) => {
  const { terminal } = await rig('health');
  const areas = [
    [flows.writeHolder, flows.readHolder, { issuerName: '某局', name: '王五', photo: 'FFD8FFD9' }],
    [flows.writeIdentification, flows.readIdentification, { address2: '某路2号', documentNumber: 'E1' }],
    [flows.writeBasicHealth, flows.readBasicHealth, { asthma: '1', mentalIllness: '0', vaccine: '乙肝' }],
  ];
  for (const [write, read, values] of areas) {
    await write(terminal, values);
    t.like(await read(terminal), values);
  }
  await t.throwsAsync(flows.writeHolder(terminal, { asthma: '0' }), { name: 'InputError' });
  await t.throwsAsync(flows.readIdentification((await rig('social')).terminal), { name: 'InputError' });
});

for (const [kind, place, profile, slots] of [
  ['inpatient', 'hospitalName', 'health-2012', 3],
  ['outpatient', 'clinicName', 'health', 5],
]) {
  test(`6.4.1.7 to 6.4.1.10: ${kind} visits fill the slots of ${profile}, and settling frees one`, async (t) => {
    const { terminal } = await rig(profile);
    await t.throwsAsync(flows.settleVisit(terminal, kind), { message: `there is no ${kind} visit to settle` });
    for (let slot = 1; slot <= slots; slot++) {
      t.is(await flows.recordVisit(terminal, kind, { [place]: `医院${slot}`, 'charge1.amount': '100' }), slot);
    }
    await t.throwsAsync(flows.recordVisit(terminal, kind, {}), { message: /slots are in use/ });
    t.like(await flows.settleVisit(terminal, kind, { slot: 2 }), { slot: 2, fields: { [place]: '医院2' } });
    t.is((await flows.readVisits(terminal, kind)).length, slots - 1);
    t.is(await flows.recordVisit(terminal, kind, { [place]: '新' }), 2);
    t.like((await flows.readVisits(terminal, kind))[1].fields, { [place]: '新', 'charge1.amount': '' });
  });
}

test('a visit that is cut short is not on the card, and one that is not reimbursed stays', async (t) => {
  const { terminal, link } = await rig('health');
  link.meddle = (command, pass) => (command.startsWith('00D601FE') ? Promise.reject(new Error('gone')) : pass(command));
  await t.throwsAsync(flows.recordVisit(terminal, 'outpatient', { clinicName: 'a' }));
  t.deepEqual(await flows.readVisits(terminal, 'outpatient'), []);
  link.meddle = (command, pass) => pass(command);
  await flows.recordVisit(terminal, 'outpatient', { clinicName: 'b' });
  await t.throwsAsync(flows.settleVisit(terminal, 'outpatient', { reimburse: () => Promise.reject(new Error('no')) }));
  t.is((await flows.readVisits(terminal, 'outpatient')).length, 1);
});
