// `refcos rng` as users run it, from start to exit: the time for a million bits, and the memory for many streams.
import { createHash } from 'node:crypto';
import { type Cost, costOf } from './process-cost.ts';

const STREAM_BYTES = 125_000;
/** One whose first stream the two excursion tests apply to. */
const SEED = 'refcos';
const TURNS = 5;
const [FEW_STREAMS, MANY_STREAMS] = [20, 100];

function measure(streams: number): Cost {
  const input = createHash('shake128', { outputLength: streams * STREAM_BYTES })
    .update(SEED)
    .digest();
  const cost = costOf(['rng', '--file', '-'], { input, keeps: true });
  if (!cost.stdout.includes('PASSED: 15 tests')) throw new Error(`not all tests ran:\n${cost.stdout}`);
  return cost;
}

function show(streams: number, { seconds, cpuSeconds, peakMegabytes }: Cost): void {
  const figures = `${seconds.toFixed(2)} s, ${cpuSeconds.toFixed(2)} s of CPU, ${peakMegabytes.toFixed(0)} MB at the peak`;
  console.log(`  ${String(streams).padStart(3)} x 1,000,000 bits: ${figures}`);
}

const one = Array.from({ length: TURNS }, () => measure(1)).sort((a, b) => a.seconds - b.seconds)[TURNS >> 1];
const [few, many] = [measure(FEW_STREAMS), measure(MANY_STREAMS)];
console.log(`All 15 tests of SP 800-22, start to exit; for one stream, the median of ${TURNS} runs`);
show(1, one);
show(FEW_STREAMS, few);
show(MANY_STREAMS, many);
console.log(`a million bits / 1 s: ${one.seconds.toFixed(2)} (target: at most 1)`);
const growth = (many.peakMegabytes / few.peakMegabytes).toFixed(2);
console.log(`memory for ${MANY_STREAMS} streams / ${FEW_STREAMS}: ${growth} (target: flat)`);
