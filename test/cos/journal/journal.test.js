import { crc32 } from 'node:zlib';
import test from 'ava';
import fc from 'fast-check';
import { format } from '../../../cos/journal/format.ts';
import { createJournal } from '../../../cos/journal/journal.ts';
import { holds } from '../../../cos/journal/layout.ts';
import { Mount } from '../../../hal/interfaces/store.ts';
import { nodeBytes } from '../../../hal/node/bytes.ts';
import { RamMemory } from '../../../hal/node/ram-memory.ts';

const SCALE = Number(process.env.FUZZ_SCALE ?? 1);
const GEOMETRIES = {
  'EEPROM of 128-byte pages': { sizeBytes: 65536, pageBytes: 128, unitBytes: 128 },
  'EEPROM of 32-byte pages': { sizeBytes: 16384, pageBytes: 32, unitBytes: 32 },
  'flash of 4 KiB pages': { sizeBytes: 65536, pageBytes: 4096, unitBytes: 4 },
  'flash of 1 KiB pages': { sizeBytes: 8192, pageBytes: 1024, unitBytes: 4 },
  'flash of three 16 KiB pages': { sizeBytes: 49152, pageBytes: 16384, unitBytes: 4 },
};

function fullestCard(geometry) {
  let blocks = 1;
  while (holds(geometry, blocks + 1)) blocks++;
  return Uint8Array.from({ length: blocks * 128 }, (_, at) => 1 + (at % 251));
}

function personalised(geometry, contents) {
  const memory = new RamMemory(geometry);
  const journal = createJournal(memory, nodeBytes, contents.length / 128);
  format(journal, contents);
  journal.mount();
  return { memory, journal };
}

function readAll(journal, lengthBytes) {
  const bytes = Buffer.alloc(lengthBytes);
  return journal.read(0, bytes, 0, lengthBytes) ? bytes : undefined;
}

function change(journal, model, address, data) {
  model.set(data, address);
  journal.write(address, data, 0, data.length);
}

for (const [name, geometry] of Object.entries(GEOMETRIES)) {
  test(`${name}: a store as full as the formula allows equals the model after every remount`, (t) => {
    const model = fullestCard(geometry);
    const { journal } = personalised(geometry, model);
    const stretch = (most) =>
      fc.tuple(fc.nat(model.length - most), fc.uint8Array({ minLength: 1, maxLength: most, size: 'max' }));
    const transactions = fc.sample(fc.tuple(stretch(255), stretch(129)), { seed: 1, numRuns: 400 * SCALE });
    for (const writes of transactions) {
      for (const [address, data] of writes) change(journal, model, address, data);
      t.true(journal.commit());
      t.is(journal.mount(), Mount.ready);
      t.true(readAll(journal, model.length).equals(model));
    }
    t.true(journal.generation > 20);
  });

  test(`${name}: one flipped bit gives the newest data or an error, never older data`, (t) => {
    const model = fullestCard(geometry).slice(0, 1280);
    const { memory, journal } = personalised(geometry, model);
    for (let turn = 0; turn < 150; turn++) {
      change(journal, model, (turn * 97) % 1000, new Uint8Array(40).fill(turn));
      journal.commit();
    }
    const whole = memory.cells.slice();
    let refused = 0;
    for (const bit of fc.sample(fc.noBias(fc.nat(whole.length * 8 - 1)), { seed: 2, numRuns: 1500 * SCALE })) {
      memory.cells.set(whole);
      memory.cells[bit >> 3] ^= 1 << (bit & 7);
      const damaged = memory.cells.slice();
      const mounted = journal.mount() === Mount.ready;
      const found = mounted ? readAll(journal, model.length) : undefined;
      if (found === undefined) refused++;
      else if (!found.equals(model)) t.fail(`bit ${bit} gave other data`);
      if (!mounted && Buffer.compare(damaged, memory.cells) !== 0) t.fail(`bit ${bit}: a failed mount wrote`);
    }
    t.true(refused > 0);
  });
}

test('three bytes at offset 1 change only those, on word-aligned flash', (t) => {
  const model = new Uint8Array(256);
  const { journal } = personalised(GEOMETRIES['flash of 4 KiB pages'], model);
  change(journal, model, 1, Uint8Array.of(1, 2, 3));
  t.true(journal.commit());
  t.deepEqual([...readAll(journal, 5)], [0, 1, 2, 3, 0]);
});

test('a wiped commit with commits behind it is damage, not a torn end', (t) => {
  const model = new Uint8Array(256);
  const { memory, journal } = personalised(GEOMETRIES['flash of 4 KiB pages'], model);
  const starts = [1, 2, 3].map((value) => {
    const start = journal.tail;
    change(journal, model, 0, Uint8Array.of(value));
    journal.commit();
    return start;
  });
  memory.cells.fill(0xff, starts[1], starts[2]);
  t.is(journal.mount(), Mount.damaged);
});

test('blank memory, another geometry and a newer format are told apart', (t) => {
  const geometry = GEOMETRIES['flash of 4 KiB pages'];
  t.is(createJournal(new RamMemory(geometry), nodeBytes, 8).mount(), Mount.notPersonalised);
  const { memory, journal } = personalised(geometry, new Uint8Array(1024));
  const smaller = new RamMemory({ ...geometry, sizeBytes: 32768 }, memory.cells);
  t.is(createJournal(smaller, nodeBytes, 8).mount(), Mount.wrongGeometry);
  t.is(createJournal(memory, nodeBytes, 7).mount(), Mount.wrongGeometry);
  const header = Buffer.from(memory.cells.buffer, journal.active * 4096, 24);
  header.writeUInt16LE(2, 2);
  header.writeUInt32BE(crc32(header.subarray(0, 20)), 20);
  t.is(journal.mount(), Mount.newerFormat);
});

test('a commit that failed but lies whole in the log is never shown as undone', (t) => {
  for (const [failingSyncs, commits] of [
    [1, true],
    [Number.POSITIVE_INFINITY, false],
  ]) {
    const { memory, journal } = personalised(GEOMETRIES['flash of 4 KiB pages'], new Uint8Array(256));
    let left = failingSyncs;
    memory.sync = () => left-- <= 0;
    journal.write(0, Uint8Array.of(7), 0, 1);
    t.is(journal.commit(), commits);
    t.is(readAll(journal, 1)?.[0], commits ? 7 : undefined);
    left = 0;
    t.is(journal.mount(), Mount.ready);
    t.is(readAll(journal, 1)[0], 7);
  }
});
