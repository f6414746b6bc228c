// Runs of cuts that leave markers so faint that they read as blank on one boot and as begun on the next.
import test from 'ava';
import { trailerAddress } from '../../../cos/journal/device.ts';
import { format } from '../../../cos/journal/format.ts';
import { createJournal } from '../../../cos/journal/journal.ts';
import { Header, Trailer } from '../../../cos/journal/layout.ts';
import { rotate } from '../../../cos/journal/rotate.ts';
import { Mount } from '../../../hal/interfaces/store.ts';
import { nodeBytes } from '../../../hal/node/bytes.ts';
import { PowerCut } from '../../../hal/simulated/faults.ts';
import { SimulatedMemory } from '../../../hal/simulated/memory.ts';

const CONTENTS = Uint8Array.from({ length: 8 * 128 }, (_, at) => 1 + (at % 251));
const [READS_BLANK, READS_BEGUN, ALL_FLIP] = [0, 1, -1];

function bench(t) {
  const memory = new SimulatedMemory('nor', { sizeBytes: 8192 });
  const journal = createJournal(memory, nodeBytes, 8);
  format(journal, CONTENTS);
  journal.mount();
  const spare = journal.header[Header.spare];
  /** Cuts the erase of the spare, or the marker that lies this many units before its end. */
  function cut(unit, fault, seed, work) {
    memory.onOperation = (kind, address) => {
      const isThere = unit === 'erase' ? kind === 'erase' : address === trailerAddress(journal, spare, unit);
      if (isThere) memory.arm({ operation: 1, fault, seed });
    };
    t.throws(work, { instanceOf: PowerCut });
    memory.onOperation = undefined;
  }
  function boot() {
    const bytes = new Uint8Array(CONTENTS.length);
    return journal.mount() === Mount.ready && journal.read(0, bytes, 0, bytes.length) && bytes;
  }
  return { memory, journal, cut, boot };
}

test('a faint seal does not bring back a segment whose erase has begun', (t) => {
  for (const fault of ['onebit', 'weakstart', 'suffix']) {
    for (let seed = 0; seed < 40; seed++) {
      const { memory, journal, cut, boot } = bench(t);
      cut(Trailer.firstSeal, 'weakstart', READS_BLANK, () => rotate(journal));
      cut('erase', fault, seed, boot);
      for (let turn = 0; turn < 2; turn++) {
        memory.drift(turn === 0 ? 1 : ALL_FLIP);
        t.deepEqual(boot(), CONTENTS, `${fault} ${seed}`);
      }
    }
  }
});

test('an erase that has reached the vetoes, but not the witness, is not vetoed again', (t) => {
  const { memory, journal, cut, boot } = bench(t);
  const spare = journal.header[Header.spare];
  cut(Trailer.firstSeal, 'weakstart', READS_BLANK, () => rotate(journal));
  cut('erase', 'before', 0, boot);
  memory.cells.fill(0xff, spare * journal.segmentBytes, trailerAddress(journal, spare, Trailer.firstSeal));
  t.deepEqual(boot(), CONTENTS);
});

test('a commit outlasts three seals that all turn blank', (t) => {
  const { memory, journal, cut, boot } = bench(t);
  cut(Trailer.firstSeal, 'weakstart', READS_BEGUN, () => rotate(journal));
  cut(Trailer.firstSeal - 1, 'weakstart', READS_BEGUN, boot);
  cut(Trailer.lastSeal, 'weakstart', READS_BEGUN, boot);
  boot();
  journal.write(0, Uint8Array.of(0xaa), 0, 1);
  t.true(journal.commit());
  t.is(memory.weakBits.length, 3);
  memory.drift(ALL_FLIP);
  t.is(boot()[0], 0xaa);
});
