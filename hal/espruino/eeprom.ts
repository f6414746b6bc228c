// A 24-series I2C EEPROM with two address bytes, from the 24xx32 to the 24xx512.
import { type Memory, MemoryByte } from '../interfaces/memory.ts';
import type { I2cBus } from './globals.ts';

/** In seconds. */
declare function getTime(): number;

const enum Chip {
  /** With the pins A0 to A2 at ground. */
  device = 0x50,
  /** An nRF52 counts the bytes of a transfer in eight bits. */
  readBytes = 128,
  /** The chips promise 5 ms for a write, and old ones 10 ms. */
  patienceMs = 25,
}

interface Eeprom extends Memory {
  readonly bus: I2cBus;
  /**
   * The wait between a write and the first poll. It is 0 unless a poll that fails is costly: an STM32 spends
   * most of a second on one.
   */
  readonly quietMs: number;
  readonly erasedPage: Uint8Array;
}

/** Points the chip at an address. While it is busy writing, it does not acknowledge. */
function seek(bus: I2cBus, address: number): boolean {
  try {
    bus.writeTo(Chip.device, address >> 8, address & 0xff);
    return true;
  } catch {
    return false;
  }
}

/** Acknowledge polling: returns as soon as the write has ended. */
function awaitWrite(chip: Eeprom): boolean {
  const startMs = getTime() * 1000;
  let waitedMs = 0;
  while (waitedMs <= Chip.patienceMs) {
    waitedMs = getTime() * 1000 - startMs;
    if (waitedMs >= chip.quietMs && seek(chip.bus, 0)) return true;
  }
  return false;
}

function read(this: Eeprom, address: number, target: Uint8Array, offsetBytes: number, lengthBytes: number): boolean {
  if (!seek(this.bus, address)) return false;
  try {
    for (let done = 0; done < lengthBytes; done += Chip.readBytes) {
      target.set(this.bus.readFrom(Chip.device, Math.min(lengthBytes - done, Chip.readBytes)), offsetBytes + done);
    }
    return true;
  } catch {
    return false;
  }
}

function program(this: Eeprom, address: number, source: Uint8Array, offsetBytes: number, lengthBytes: number): boolean {
  try {
    this.bus.writeTo(
      Chip.device,
      address >> 8,
      address & 0xff,
      source.subarray(offsetBytes, offsetBytes + lengthBytes),
    );
  } catch {
    return false;
  }
  return awaitWrite(this);
}

function erase(this: Eeprom, address: number): boolean {
  return this.program(address, this.erasedPage, 0, this.pageBytes);
}

function sync(): boolean {
  return true;
}

export function createEeprom(bus: I2cBus, quietMs: number, sizeBytes: number, pageBytes: number): Memory {
  const erasedPage = new Uint8Array(pageBytes).fill(MemoryByte.erased);
  const unitBytes = pageBytes;
  const chip: Eeprom = { read, bus, program, erase, sync, quietMs, erasedPage, sizeBytes, pageBytes, unitBytes };
  return chip;
}
