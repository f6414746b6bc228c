// Faults that users of other emulators and flash stores have met. Those of links are tested beside each link.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import test from 'ava';
import { createJournal } from '../cos/journal/journal.ts';
import { Mount } from '../hal/interfaces/store.ts';
import { nodeBytes } from '../hal/node/bytes.ts';
import { RamMemory } from '../hal/node/ram-memory.ts';
import { FAULTS, MEDIA, PowerCut } from '../hal/simulated/faults.ts';
import { SimulatedMemory } from '../hal/simulated/memory.ts';
import { SeededRandom } from '../hal/simulated/random.ts';
import { Card } from '../scripts/card/card.ts';
import { personalise } from '../scripts/card/personalise.ts';
import { refcos, scratchFolder } from './support/environment.js';

const FUZZ_SCALE = Number(process.env.FUZZ_SCALE ?? 1);
const BLOCKS = 12;
const STORE_BYTES = BLOCKS * 128;
const SMALL = { eeprom: { sizeBytes: 16384 }, nor: { sizeBytes: 16384, pageBytes: 4096 } };

function mounted(memory) {
  const journal = createJournal(memory, nodeBytes, BLOCKS);
  return { journal, mount: journal.mount() };
}

/** The name of the state that a boot finds, among `states`. */
function found(memory, states) {
  const { journal, mount } = mounted(memory);
  if (mount !== Mount.ready) return mount === Mount.notPersonalised ? 'not personalised' : `mount ${mount}`;
  const bytes = Buffer.alloc(STORE_BYTES);
  if (!journal.read(0, bytes, 0, STORE_BYTES)) return 'unreadable';
  return Object.keys(states).find((name) => bytes.equals(states[name])) ?? 'mixed';
}

function writeSomething(journal, model, random) {
  const data = random.bytes(1 + random.below(255));
  const address = random.below(STORE_BYTES - data.length);
  model.set(data, address);
  journal.write(address, data, 0, data.length);
  return journal.commit();
}

for (const medium of MEDIA) {
  test(`${medium}: a cut in personalising leaves the old card, the new one or none, and a second try mends it`, (t) => {
    const random = new SeededRandom(1);
    const states = { old: random.bytes(STORE_BYTES), new: random.bytes(STORE_BYTES) };
    const used = new SimulatedMemory(medium, SMALL[medium]);
    personalise(used, states.old);
    // Earlier states of the old card lie about in a used memory, and must not come back.
    const { journal } = mounted(used);
    for (let turn = 0; turn < 60; turn++) writeSomething(journal, states.old, random);
    const seen = new Set();
    for (let operation = 1, cut = true; cut; operation++) {
      for (const fault of FAULTS[medium]) {
        const memory = new SimulatedMemory(medium, { ...SMALL[medium], contents: used.cells });
        memory.arm({ operation, fault, seed: operation });
        try {
          personalise(memory, states.new);
          cut = false;
        } catch (error) {
          if (!(error instanceof PowerCut)) throw error;
        }
        memory.disarm();
        seen.add(found(memory, states));
        personalise(memory, states.new);
        t.is(found(memory, states), 'new', `${fault} in operation ${operation}`);
      }
    }
    t.deepEqual([...seen].sort(), ['new', 'not personalised', 'old']);
  });
}

/** A file on a disk. Until a sync, any of its writes may reach the platter or not, in any order. */
class CachedMemory extends RamMemory {
  platter = this.cells.slice();
  unsynced = [];
  beforeSync = () => {};

  program(address, source, offsetBytes, lengthBytes) {
    this.unsynced.push([source.slice(offsetBytes, offsetBytes + lengthBytes), address]);
    return super.program(address, source, offsetBytes, lengthBytes);
  }

  erase(address) {
    return this.program(address, new Uint8Array(this.pageBytes).fill(0xff), 0, this.pageBytes);
  }

  sync() {
    this.beforeSync();
    for (const write of this.unsynced.splice(0)) this.platter.set(...write);
    return true;
  }

  afterCrash(random) {
    const [cells, left] = [this.platter.slice(), [...this.unsynced]];
    for (let count = random.below(left.length + 1); count > 0; count--) {
      cells.set(...left.splice(random.below(left.length), 1)[0]);
    }
    return new RamMemory(this, cells);
  }
}

/** Crashes before each sync and after each commit, and lists what the boots found. */
function crashOutcomes(medium, transactions, spoil = () => {}) {
  const random = new SeededRandom(2);
  const memory = new CachedMemory(new SimulatedMemory(medium, SMALL[medium]));
  const states = { after: random.bytes(STORE_BYTES) };
  personalise(memory, states.after);
  const { journal } = mounted(memory);
  const seen = new Set();
  const crash = (when) => {
    for (let turn = 0; turn < 6; turn++) seen.add(`${when}: ${found(memory.afterCrash(random), states)}`);
  };
  memory.beforeSync = () => crash('inside');
  spoil(memory);
  for (let turn = 0; turn < transactions; turn++) {
    states.before = states.after.slice();
    crash(writeSomething(journal, states.after, random) ? 'committed' : 'failed');
  }
  return [...seen].sort();
}

for (const medium of MEDIA) {
  test(`${medium}: when unsynced writes are lost or reordered, no commit outlives its data`, (t) => {
    t.deepEqual(crashOutcomes(medium, 100 * FUZZ_SCALE), ['committed: after', 'inside: after', 'inside: before']);
    const withoutSync = crashOutcomes(medium, 20, (memory) => (memory.sync = () => true));
    t.true(withoutSync.some((outcome) => outcome !== 'committed: after'));
  });
}

test('an image with a damaged header or a newer format is refused with the reason, and left as it is', (t) => {
  const path = join(scratchFolder(t), 'card.img');
  Card.create('health').save(path);
  const [damaged, newer] = [readFileSync(path), readFileSync(path)];
  damaged[13] ^= 4;
  newer.writeUInt32LE(2, 8);
  newer.writeUInt32LE(crc32(newer.subarray(0, 32)), 32);
  for (const [bytes, reason] of [
    [damaged, /header is damaged\n$/],
    [newer, /has format 2.*use a newer one\n$/],
  ]) {
    writeFileSync(path, bytes);
    const { status, stderr } = refcos(['write', path, 'name=李四']);
    t.is(status, 2);
    t.regex(stderr, reason);
    t.true(readFileSync(path).equals(bytes));
  }
});
