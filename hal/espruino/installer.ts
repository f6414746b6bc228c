// What `refcos flash` loads into a board's RAM, to reach the card's memory through the driver that the card will use.
import type { Memory } from '../interfaces/memory.ts';
import { espruinoBytes } from './bytes.ts';
import { checkPage, createSelfTest, markPage, type Verdict } from './self-test.ts';

export const enum Install {
  checksumBytes = 1024,
}

export interface Installer {
  markPage(page: number): Verdict;
  checkPage(page: number): Verdict;
  /** One character a byte, inside one page. */
  put(address: number, text: string): boolean;
  /** The CRC-32 of `checksumBytes` bytes, or null if the memory does not answer. */
  checksum(address: number): number | null;
}

export function createInstaller(memory: Memory): Installer {
  const test = createSelfTest(memory, espruinoBytes);
  const buffer = new Uint8Array(Install.checksumBytes);
  return {
    markPage: (page): Verdict => markPage(test, page),
    checkPage: (page): Verdict => checkPage(test, page),
    put: (address, text): boolean => {
      // Espruino's typed arrays take a string as their source.
      buffer.set(text as unknown as Uint8Array);
      return memory.program(address, buffer, 0, text.length);
    },
    checksum: (address): number | null =>
      memory.read(address, buffer, 0, buffer.length) ? espruinoBytes.crc32(buffer, 0, buffer.length) : null,
  };
}
