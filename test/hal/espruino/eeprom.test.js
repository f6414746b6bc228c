import test from 'ava';
import fc from 'fast-check';
import { createEeprom } from '../../../hal/espruino/eeprom.ts';
import { SimulatedI2cEeprom } from '../../../hal/simulated/i2c-eeprom.ts';

/** The driver's clock is the chip's, and each look at it takes as long as a statement on a board. */
function wire(sizeBytes, pageBytes, quietMs = 0) {
  const chip = new SimulatedI2cEeprom(sizeBytes, pageBytes);
  globalThis.getTime = () => {
    chip.nowMs += 0.2;
    return chip.nowMs / 1000;
  };
  return { chip, memory: createEeprom(chip, quietMs, sizeBytes, pageBytes) };
}

test.serial('the simulated chip wraps a write inside its page, and is deaf while it writes', (t) => {
  const chip = new SimulatedI2cEeprom(4096, 32);
  chip.writeTo(0x50, 0x10, 0x3e, Uint8Array.of(1, 2, 3));
  t.throws(() => chip.readFrom(0x50, 1));
  chip.nowMs += 5;
  t.deepEqual([chip.cells[0x3e], chip.cells[0x3f], chip.cells[0x20], chip.cells[0x40]], [1, 2, 3, 0xff]);
  t.throws(() => chip.readFrom(0x51, 1));
});

for (const [sizeBytes, pageBytes] of [
  [0x1000, 32],
  [0x8000, 64],
  [0x10000, 128],
]) {
  test.serial(`any writes, erases and reads agree with an array, on ${sizeBytes} bytes`, (t) => {
    const step = fc.record({
      page: fc.nat(sizeBytes / pageBytes - 1),
      bytes: fc.uint8Array({ maxLength: pageBytes }),
      readBytes: fc.nat(600),
    });
    const property = fc.property(fc.array(step), (steps) => {
      const { chip, memory } = wire(sizeBytes, pageBytes);
      const model = new Uint8Array(sizeBytes).fill(0xff);
      for (const { page, bytes, readBytes } of steps) {
        const end = (page + 1) * pageBytes;
        if (bytes.length < 2) {
          t.true(memory.erase(end - pageBytes));
          model.fill(0xff, end - pageBytes, end);
        } else {
          t.true(memory.program(end - bytes.length + 1, bytes, 1, bytes.length - 1));
          model.set(bytes.subarray(1), end - bytes.length + 1);
        }
        const from = Math.max(0, end - readBytes);
        const found = new Uint8Array(3 + end - from);
        t.true(memory.read(from, found, 3, end - from));
        t.deepEqual(found.subarray(3), model.subarray(from, end));
      }
      t.is(Buffer.compare(chip.cells, model), 0);
    });
    fc.assert(property, { seed: 7, numRuns: 15 * Number(process.env.FUZZ_SCALE ?? 1) });
  });
}

test.serial('a write returns as soon as the chip acknowledges again', (t) => {
  const { chip, memory } = wire(0x10000, 128);
  t.true(memory.program(0, new Uint8Array(4), 0, 4));
  t.true(chip.refusals > 0);
  t.true(chip.nowMs > 5 && chip.nowMs < 6);
});

test.serial('where a failed poll is costly, none fails', (t) => {
  const { chip, memory } = wire(0x10000, 128, 6);
  t.true(memory.erase(0));
  t.is(chip.refusals, 0);
});

test.serial('a missing chip is a failure, not an exception', (t) => {
  const { chip, memory } = wire(0x10000, 128);
  chip.connected = false;
  const bytes = new Uint8Array(4);
  t.deepEqual([memory.read(0, bytes, 0, 4), memory.program(0, bytes, 0, 4), memory.erase(0)], [false, false, false]);
});

test.serial('a chip that never finishes its write is given up', (t) => {
  const { chip, memory } = wire(0x10000, 128);
  const { writeTo } = chip;
  chip.writeTo = (...parts) => {
    writeTo.apply(chip, parts);
    chip.connected = false;
  };
  t.false(memory.erase(0));
  t.true(chip.nowMs < 40);
});
