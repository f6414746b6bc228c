import test from 'ava';
import fc from 'fast-check';
import { FAULTS, MEDIA, PowerCut } from '../../../hal/simulated/faults.ts';
import { MemoryMisuse, SimulatedMemory } from '../../../hal/simulated/memory.ts';

const filled = (length, value) => new Uint8Array(length).fill(value);
const countBits = (bytes) => [...bytes].reduce((sum, byte) => sum + byte.toString(2).replaceAll('0', '').length, 0);

/** What a cut leaves of 32 bytes of 0F, programmed into the second page. */
function torn(t, medium, fault, seed) {
  const memory = new SimulatedMemory(medium);
  const start = memory.pageBytes;
  if (medium === 'eeprom') memory.program(start, filled(start, 0xaa), 0, start);
  memory.arm({ operation: 1, fault, seed });
  t.throws(() => memory.program(start, filled(32, 0x0f), 0, 32), { instanceOf: PowerCut });
  t.true(memory.cells.every((byte, address) => byte === 0xff || Math.floor(address / start) === 1));
  const hex = (from, to) => Buffer.from(memory.cells.slice(start + from, start + to)).toString('hex');
  return { memory, written: hex(0, 32), rest: hex(32, start), ones: countBits(memory.cells.slice(start, start + 32)) };
}

test('each device enforces its rules', (t) => {
  const data = filled(8192, 0);
  const [eeprom, nor] = MEDIA.map((medium) => new SimulatedMemory(medium));
  const refused = (call, message) => t.throws(call, { instanceOf: MemoryMisuse, message });
  refused(() => eeprom.program(0, data, 0, 132), /leaves its page/);
  refused(() => eeprom.program(5, data, 0, 4), /aligned/);
  refused(() => nor.program(2, data, 0, 4), /aligned/);
  refused(() => nor.program(0, data, 0, 6), /whole/);
  refused(() => nor.erase(128), /page's start/);
  refused(() => nor.read(65535, data, 0, 2), /leaves the memory/);
  refused(() => nor.read(0, data, 8191, 2), /leaves the buffer/);
  nor.program(8, filled(4, 0xff), 0, 4);
  refused(() => nor.program(4, data, 0, 8), /word at 8 is programmed twice/);
  t.true(nor.erase(0) && nor.program(4, data, 0, 8));
  t.true(eeprom.program(0, data, 0, 8) && eeprom.program(0, filled(4, 7), 0, 4));
  t.deepEqual([...eeprom.cells.slice(3, 5)], [7, 0]);
});

test('a geometry, medium or cut that cannot be is refused', (t) => {
  t.throws(() => new SimulatedMemory('nor', { pageBytes: 100 }), { message: /power of two/ });
  t.throws(() => new SimulatedMemory('nor', { sizeBytes: 5000 }), { message: /whole pages/ });
  t.throws(() => new SimulatedMemory('tape'), { message: /eeprom or nor/ });
  t.throws(() => new SimulatedMemory('nor').arm({ operation: 1, fault: 'page' }), { message: /no fault "page"/ });
  t.throws(() => new SimulatedMemory('nor').arm({ operation: 0, fault: 'after' }), { message: /count from 1/ });
});

test('EEPROM tears as each fault says', (t) => {
  for (let seed = 0; seed < 4; seed++) {
    t.is(torn(t, 'eeprom', 'before', seed).written, 'aa'.repeat(32));
    t.is(torn(t, 'eeprom', 'after', seed).written, '0f'.repeat(32));
    t.regex(torn(t, 'eeprom', 'prefix', seed).written, /^(0f)+(aa)+$/);
    t.regex(torn(t, 'eeprom', 'erased', seed).written, /^(0f)*(ff)+$/);
    const noise = torn(t, 'eeprom', 'noise', seed);
    t.notRegex(noise.written, /^(0f|aa|ff)+$/);
    t.regex(noise.rest, /^(aa)+$/);
    t.notRegex(torn(t, 'eeprom', 'page', seed).rest, /^(0f|aa|ff)+$/);
  }
});

test('flash changes only bits that were due', (t) => {
  for (let seed = 0; seed < 4; seed++) {
    for (const fault of FAULTS.nor) t.regex(torn(t, 'nor', fault, seed).written, /^(.f)+$/);
    t.regex(torn(t, 'nor', 'suffix', seed).written, /^(ff)+(0f)+$/);
    t.is(torn(t, 'nor', 'onebit', seed).ones, 255);
    t.is(torn(t, 'nor', 'lastbit', seed).ones, 129);
    t.true(Math.abs(torn(t, 'nor', 'bits', seed).ones - 192) < 30);
    t.is(torn(t, 'nor', 'weakstart', seed).ones, 256 - (seed % 2));
    t.is(torn(t, 'nor', 'weakend', seed).ones, 129 - (seed % 2));
  }
});

test('a weak bit drifts until it is driven', (t) => {
  const { memory } = torn(t, 'nor', 'weakstart', 0);
  const [{ address, mask }] = memory.weakBits;
  memory.program(4096, filled(32, 0xff), 0, 32);
  memory.drift(1);
  t.is(memory.cells[address], 0xff ^ mask);
  memory.erase(4096);
  memory.drift(1);
  t.is(memory.cells[address], 0xff);
});

test('a page whose erase was cut is not erased, though it reads so', (t) => {
  const memory = new SimulatedMemory('nor');
  memory.program(0, filled(4, 0), 0, 4);
  memory.arm({ operation: 1, fault: 'weakend', seed: 1 });
  t.throws(() => memory.erase(0), { instanceOf: PowerCut });
  t.true(memory.cells.every((byte) => byte === 0xff));
  t.throws(() => memory.program(0, filled(4, 0), 0, 4), { instanceOf: MemoryMisuse });
});

test('a page past its rating fails, loudly or silently', (t) => {
  for (const wornCells of ['loud', 'silent']) {
    const memory = new SimulatedMemory('eeprom', { ratedCycles: 2, wornCells });
    const answers = [1, 2, 3].map((value) => memory.program(128, filled(4, value), 0, 4));
    t.deepEqual(answers, [true, true, wornCells === 'silent']);
    t.deepEqual([memory.cells[128], ...memory.wear.slice(0, 3)], [2, 0, 3, 0]);
  }
  const flash = new SimulatedMemory('nor');
  flash.program(0, filled(4, 0), 0, 4);
  flash.erase(4096);
  t.deepEqual([...flash.wear.slice(0, 2)], [0, 1]);
});

test('a snapshot takes back any operations and cuts', (t) => {
  const step = fc.record({ page: fc.nat(3), erase: fc.boolean(), fault: fc.nat(), seed: fc.nat() });
  const play = (memory, steps) =>
    steps.map(({ page, erase, fault, seed }) => {
      const faults = FAULTS[memory.medium];
      memory.arm({ operation: 1 + (seed % 2), fault: faults[fault % faults.length], seed });
      memory.drift(seed);
      try {
        return erase ? memory.erase(page * 32) : memory.program(page * 32, filled(16, seed), 0, 16);
      } catch (error) {
        return error.name;
      }
    });
  const property = fc.property(fc.constantFrom(...MEDIA), fc.array(step), fc.array(step), (medium, first, second) => {
    const [memory, twin] = [0, 1].map(() => new SimulatedMemory(medium, { sizeBytes: 128, pageBytes: 32 }));
    for (const each of [memory, twin]) play(each, first);
    const snapshot = memory.snapshot();
    play(memory, second);
    memory.restore(snapshot);
    t.deepEqual(play(memory, first), play(twin, first));
    t.deepEqual([memory.cells, memory.wear, memory.weakBits], [twin.cells, twin.wear, twin.weakBits]);
  });
  fc.assert(property, { seed: 1, numRuns: 100 * Number(process.env.FUZZ_SCALE ?? 1) });
});

test('a weak bit is firm once a later cut has driven it', (t) => {
  const memory = new SimulatedMemory('nor');
  const oneBit = Uint8Array.of(0xfe, 0xff, 0xff, 0xff);
  for (const [fault, weakBits] of [
    ['weakstart', 1],
    ['onebit', 0],
  ]) {
    memory.arm({ operation: 1, fault });
    t.throws(() => memory.program(0, oneBit, 0, 4), { instanceOf: PowerCut });
    t.is(memory.weakBits.length, weakBits);
  }
});
