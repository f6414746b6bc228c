// CPU time of `back` at the prompt, output included, after a short history of writes and after a long one.
import { fromHex } from '../../hal/node/hex.ts';
import { Card } from '../card/card.ts';
import { Debugger } from '../debugger/debugger.ts';
import { Saver } from '../debugger/saver.ts';
import { Session } from '../debugger/session.ts';
import { updateBinary } from '../terminal/apdus.ts';

const HISTORIES = [100, 10_000, 100_000];
/** Three times the distance between checkpoints, so that every distance from one counts alike. */
const BACKS = 96;

async function cpuMs(work: () => Promise<unknown>): Promise<number> {
  const start = process.cpuUsage();
  await work();
  const { user, system } = process.cpuUsage(start);
  return (user + system) / 1000;
}

async function measure(apdus: number): Promise<number[]> {
  const target = new Debugger(Card.create('health', { seed: 1 }));
  const fail = (line: string): never => {
    throw new Error(line);
  };
  const session = new Session(target, new Saver(), { print: (): void => undefined, warn: fail });
  for (const line of ['select DDF1/EF07', 'auth UK1_DDF1']) await session.run(line);
  for (let count = 0; count < apdus; count++) {
    const response = target.send(updateBinary(2 + (count % 3000), new Uint8Array(32).fill(count)));
    if (Buffer.compare(response, fromHex('9000')) !== 0) fail('a write was refused');
  }
  const times: number[] = [];
  for (let count = 0; count < BACKS; count++) times.push(await cpuMs(() => session.run('back')));
  return times.sort((left, right) => left - right);
}

await measure(HISTORIES[0]);
let shortest: number | undefined;
for (const apdus of HISTORIES) {
  const times = await measure(apdus);
  const median = times[BACKS / 2];
  shortest ??= median;
  const figures = `median ${median.toFixed(1)} ms, worst ${times[BACKS - 1].toFixed(1)} ms`;
  console.log(`back after ${apdus} APDUs: ${figures}, ${(median / shortest).toFixed(2)} times the first median`);
}
