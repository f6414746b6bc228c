// `refcos conform` as users run it, from start to exit.
import type { ConformanceReport } from '../conformance/results.ts';
import { costOf } from './process-cost.ts';

const TURNS = 3;
const TARGET_SECONDS = 10;

console.log(`The whole suite, the median of ${TURNS} runs; the target for health is ${TARGET_SECONDS} s`);
for (const profile of ['health', 'social', 'social-sm4']) {
  const costs = Array.from({ length: TURNS }, () => costOf(['conform', profile, '--json'], { keeps: true }));
  const { seconds, cpuSeconds, peakMegabytes, stdout } = costs.sort((a, b) => a.seconds - b.seconds)[TURNS >> 1];
  const { passed, skipped, apdus }: ConformanceReport = JSON.parse(stdout);
  if (skipped > 0) throw new Error(`${profile} skipped ${skipped} steps`);
  const cost = `${seconds.toFixed(2)} s, ${cpuSeconds.toFixed(2)} s of CPU, ${peakMegabytes.toFixed(0)} MB at the peak`;
  console.log(`  ${profile.padEnd(10)} ${passed} steps, ${apdus} APDUs: ${cost}`);
}
