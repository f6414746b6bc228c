// The power-cut lab: cut, recover and check cycles a second on one core, and the default campaign as users run it.
import { MEDIA } from '../../hal/simulated/faults.ts';
import { Card } from '../card/card.ts';
import { planOf, tear } from '../tearing/campaign.ts';
import { Lab } from '../tearing/lab.ts';
import type { TearReport } from '../tearing/results.ts';
import { costOf } from './process-cost.ts';

const TARGET_CUTS_A_SECOND = 5000;
const TARGET_SECONDS = 20;
const READINGS = 50;

async function cpuSecondsOf<Result>(work: () => Result | Promise<Result>): Promise<[number, Result]> {
  const start = process.cpuUsage();
  const result = await work();
  const { user, system } = process.cpuUsage(start);
  return [(user + system) / 1e6, result];
}

const card = Card.create('health');

console.log(`The health card's default campaign on one thread; the target is ${TARGET_CUTS_A_SECOND} cuts a second`);
for (const medium of MEDIA) {
  await tear(card, { medium, threads: 1, only: ['update-record'] });
  const [seconds, { cuts, violations }] = await cpuSecondsOf(() => tear(card, { medium, threads: 1 }));
  if (violations > 0) throw new Error(`${violations} violations on ${medium}`);
  const { specimen, setting } = await planOf(card, { medium });
  const lab = new Lab(specimen, setting, 'fresh');
  const [readingSeconds] = await cpuSecondsOf(() => Array.from({ length: READINGS }, () => lab.read([]).size));
  const ratio = readingSeconds / READINGS / (seconds / cuts);
  const rate = `${cuts} cuts, ${(cuts / seconds).toFixed(0)} a second of CPU`;
  console.log(
    `  ${medium.padEnd(7)}${rate}; ${ratio.toFixed(0)} cycles cost as much as one reading of the card by APDUs`,
  );
}

console.log(`refcos tear on all cores; the target is ${TARGET_SECONDS} s`);
for (const profile of ['health', 'social']) {
  for (const medium of MEDIA) {
    const { seconds, cpuSeconds, stdout } = costOf(['tear', profile, '--medium', medium, '--json'], { keeps: true });
    const { cuts }: TearReport = JSON.parse(stdout);
    console.log(
      `  ${profile} ${medium.padEnd(7)}${cuts} cuts: ${seconds.toFixed(1)} s, ${cpuSeconds.toFixed(1)} s of CPU`,
    );
  }
}
