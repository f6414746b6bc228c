// The files that a card keeps in Espruino's Storage. The card's own data is never among them.
import type { Board } from './boards.ts';

export const enum StorageFile {
  code = 'refcos',
  seed = 'refcos.seed',
  /** Says which card the board holds, and where. */
  label = 'refcos.card',
  /** Espruino runs it at power-up. It is erased first and written last, so that a part of an upload never runs. */
  loader = '.bootcde',
}

const HEADER_BYTES = 32;
const WORD_BYTES = 4;
export const SEED_BYTES = 16;
/** For the three small files, with their headers. */
export const STORAGE_OVERHEAD_BYTES = 384;

export function storedBytes(lengthBytes: number): number {
  return HEADER_BYTES + Math.ceil(lengthBytes / WORD_BYTES) * WORD_BYTES;
}

/** The Linux program opens a file for every few bytes of flash that it reads, so there the code runs from RAM. */
export function loaderFor(board: Board): string {
  const code = `require("Storage").read("${StorageFile.code}")`;
  return `eval(${board.identity === 'LINUX' ? `E.toFlatString(${code})` : code})`;
}

/** Storage as Espruino lays it out: each file follows its length and its name. */
export function packStorage(files: Record<string, Uint8Array>): Uint8Array {
  return Buffer.concat(
    Object.entries(files).map(([name, bytes]) => {
      const packed = Buffer.alloc(storedBytes(bytes.length), 0xff).fill(0, 0, HEADER_BYTES);
      packed.writeUInt32LE(bytes.length);
      packed.write(name, WORD_BYTES);
      packed.set(bytes, HEADER_BYTES);
      return packed;
    }),
  );
}
