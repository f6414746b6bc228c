import test from 'ava';
import { createJournal } from '../../../cos/journal/journal.ts';
import { Mount } from '../../../hal/interfaces/store.ts';
import { nodeBytes } from '../../../hal/node/bytes.ts';
import { FAULTS, MEDIA, PowerCut } from '../../../hal/simulated/faults.ts';
import { SimulatedMemory } from '../../../hal/simulated/memory.ts';
import { SeededRandom } from '../../../hal/simulated/random.ts';
import { personalise } from '../../../scripts/card/personalise.ts';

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
