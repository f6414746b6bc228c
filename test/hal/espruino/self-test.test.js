import test from 'ava';
import { createEeprom } from '../../../hal/espruino/eeprom.ts';
import { createRawFlash } from '../../../hal/espruino/flash.ts';
import { checkPage, createSelfTest, markPage, Verdict } from '../../../hal/espruino/self-test.ts';
import { nodeBytes } from '../../../hal/node/bytes.ts';
import { SimulatedI2cEeprom } from '../../../hal/simulated/i2c-eeprom.ts';

globalThis.E = {
  toString: (bytes) => Buffer.from(bytes).toString('latin1'),
  variance: (bytes, mean) => bytes.reduce((sum, byte) => sum + (byte - mean) ** 2, 0),
};

function verdictOn(memory) {
  const selfTest = createSelfTest(memory, nodeBytes);
  for (const pass of [markPage, checkPage]) {
    for (let page = 0; page < memory.sizeBytes; page += memory.pageBytes) {
      const verdict = pass(selfTest, page);
      if (verdict !== Verdict.sound) return verdict;
    }
  }
  return Verdict.sound;
}

/** Driven as a 24xx512, whatever it is. */
function eeprom(sizeBytes, pageBytes, pins = {}) {
  const chip = Object.assign(new SimulatedI2cEeprom(sizeBytes, pageBytes), pins);
  globalThis.getTime = () => chip.nowMs++ / 1000;
  return createEeprom(chip, 0, 0x10000, 128);
}

/** Driven as four pages of 4 KiB, whatever it is. */
function flash(pageBytes, faults = {}) {
  const cells = new Uint8Array(0x4000).fill(0xff);
  const device = {
    read: (length, address) => cells.slice(address, address + length),
    write(bytes, address) {
      for (const [index, byte] of bytes.entries()) cells[address + index] &= byte;
    },
    erasePage: (address) => cells.fill(0xff, address & -pageBytes, (address & -pageBytes) + pageBytes),
    ...faults,
  };
  return createRawFlash(device, 0, cells.length, 4096);
}

for (const [title, create, verdict] of [
  ['a sound EEPROM', () => eeprom(0x10000, 128), Verdict.sound],
  ['an EEPROM of half the size', () => eeprom(0x8000, 128), Verdict.disturbed],
  ['an EEPROM with smaller pages', () => eeprom(0x10000, 64), Verdict.writeFailed],
  ['a write-protected EEPROM', () => eeprom(0x10000, 128, { writeProtected: true }), Verdict.writeFailed],
  ['no EEPROM', () => eeprom(0x10000, 128, { connected: false }), Verdict.eraseFailed],
  ['sound flash', () => flash(4096), Verdict.sound],
  ['flash with larger pages', () => flash(8192), Verdict.disturbed],
  ['flash with smaller pages', () => flash(1024), Verdict.eraseFailed],
  ['flash that drops writes', () => flash(4096, { write() {} }), Verdict.writeFailed],
  ['flash that drops erases', () => flash(4096, { erasePage() {} }), Verdict.eraseFailed],
]) {
  test.serial(`the self-test judges ${title}`, (t) => t.is(verdictOn(create()), verdict));
}

test('raw flash reports a dropped write and a dropped erase by itself', (t) => {
  const bytes = Uint8Array.of(9, 1, 2, 3, 4);
  t.false(flash(4096, { write() {} }).program(8, bytes, 1, 4));
  const stuck = flash(4096, { erasePage() {} });
  t.true(stuck.program(8188, bytes, 1, 4));
  t.false(stuck.erase(4096));
});
