import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import test from 'ava';
import { RamMemory } from '../../../hal/node/ram-memory.ts';
import { MEDIA } from '../../../hal/simulated/faults.ts';
import { SeededRandom } from '../../../hal/simulated/random.ts';
import { Card } from '../../../scripts/card/card.ts';
import { openImage } from '../../../scripts/card/open-image.ts';
import { scratchFolder } from '../../support/environment.js';
import { openCounter } from './counter.js';

const SCALE = Number(process.env.FUZZ_SCALE ?? 1);
const CHILD = fileURLToPath(new URL('counting.child.js', import.meta.url));

async function lastNumberBeforeKill(path, delayMs) {
  const child = spawn(process.execPath, [CHILD, path], { stdio: ['ignore', 'pipe', 'inherit'] });
  let output = '';
  child.stdout.on('data', (text) => (output += text));
  const closed = once(child, 'close');
  await Promise.race([once(child.stdout, 'data'), closed]);
  await setTimeout(delayMs);
  child.kill('SIGKILL');
  await closed;
  return Number(output.trim().split('\n').at(-1));
}

/** A disk's cache: until a sync, any of the writes may reach the platter, whatever came before them. */
class CachedMemory extends RamMemory {
  unsynced = [];
  durable = this.cells.slice();
  syncs = true;
  onWrite = () => {};

  program(address, source, offset, length) {
    this.unsynced.push([address, source.slice(offset, offset + length)]);
    this.onWrite();
    return super.program(address, source, offset, length);
  }

  erase(address) {
    return this.program(address, new Uint8Array(this.pageBytes).fill(0xff), 0, this.pageBytes);
  }

  sync() {
    if (this.syncs) for (const [address, bytes] of this.unsynced.splice(0)) this.durable.set(bytes, address);
    return true;
  }

  afterCrash(random) {
    const cells = this.durable.slice();
    const keptOfFour = random.below(4);
    for (const [address, bytes] of this.unsynced) if (random.below(4) <= keptOfFour) cells.set(bytes, address);
    return new RamMemory(this, cells);
  }
}

/** Crashes the host at each write of many updates. Returns how often that was tried, and how often it did harm. */
function crashes(medium, updates, syncs) {
  const fresh = Card.create('health', { medium });
  const memory = new CachedMemory(fresh.memory, fresh.memoryBytes());
  const counter = openCounter(new Card(fresh.profile, memory));
  const random = new SeededRandom(3);
  const tally = { tried: 0, harmed: 0 };
  let acknowledged = 0;
  memory.syncs = syncs;
  memory.onWrite = () => {
    tally.tried++;
    try {
      const found = openCounter(new Card(fresh.profile, memory.afterCrash(random))).read();
      if (found !== acknowledged && found !== acknowledged + 1) tally.harmed++;
    } catch {
      tally.harmed++;
    }
  };
  for (; acknowledged < updates; acknowledged++) counter.write(acknowledged + 1);
  return tally;
}

for (const medium of MEDIA) {
  test.serial(
    `${medium}: an image keeps what was answered when its process is killed, and is not left locked`,
    async (t) => {
      const path = join(scratchFolder(t), 'my.card');
      Card.create('health', { medium }).save(path);
      for (let round = 0; round < 4 * SCALE; round++) {
        const answered = await lastNumberBeforeKill(path, (round * 7) % 40);
        const card = openImage(path);
        const ahead = openCounter(card).read() - answered;
        card.close();
        t.true(answered > 0 && (ahead === 0 || ahead === 1), `the image is ${ahead} writes ahead of ${answered}`);
      }
    },
  );

  test.serial(`${medium}: no answered write is lost when unsynced ones are lost or overtaken`, (t) => {
    const { tried, harmed } = crashes(medium, 60 * SCALE, true);
    t.true(tried > 180);
    t.is(harmed, 0);
    t.true(crashes(medium, 10, false).harmed > 0, 'a disk that ignores sync must be noticed');
  });
}
