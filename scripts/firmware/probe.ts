// Asks a board what it is and what it has room for, before anything on it is changed.
import { BOARDS, type Board, type FlashArea } from './boards.ts';
import type { BoardConsole } from './console.ts';
import type { Firmware } from './firmware.ts';
import { StorageFile, storedBytes } from './storage.ts';

/** The first that runs tokenised numbers. */
const LEAST_VERSION = 226;

/** Code that Espruino would start in place of the card, or together with it. */
export const SAVED_PROGRAMS = [StorageFile.loader, '.bootrst', '.varimg'];
export const STORAGE = 'require("Storage")';

/** What `StorageFile.label` holds. */
export interface Label {
  /** Absent while a card is being written. */
  readonly profile?: string;
  /** Equal for cards that need the same code. */
  readonly needs?: number;
  /** Absent for an EEPROM. */
  readonly flash?: FlashArea;
}

export interface BoardState {
  readonly freeFlash: readonly { addr: number; length: number }[];
  readonly freeBlocks: number;
  /** Once the card's old files and any saved program are gone. */
  readonly freeStorageBytes: number;
  readonly files: readonly string[];
  readonly label?: Label;
}

/** Returns the version of Espruino. */
export async function checkIdentity(console: BoardConsole, board: Board): Promise<string> {
  const [identity, version] = await console.evaluate<string[]>('[process.env.BOARD,process.env.VERSION]');
  if (identity !== board.identity) {
    const actual = BOARDS.find((known) => known.identity === identity);
    const advice = actual ? `give --board ${actual.name}` : 'it is not supported';
    throw console.error(`the board calls itself ${identity}, not ${board.identity}; ${advice}`);
  }
  const [, major, minor] = /^(\d+)v(\d+)/.exec(version) ?? [];
  if (Number(major) * 100 + Number(minor) >= LEAST_VERSION) return version;
  throw console.error(`the board runs Espruino ${version}; update it to 2v26 or later`);
}

function parseLabel(text: string | null): Label | undefined {
  try {
    return JSON.parse(text ?? '') ?? undefined;
  } catch {
    return undefined;
  }
}

export async function probe(console: BoardConsole, board: Board): Promise<BoardState> {
  const replaced = [StorageFile.code, StorageFile.seed, StorageFile.label, ...SAVED_PROGRAMS];
  const freeBlocks = await console.evaluate<number>('process.memory().free');
  const [freeFlash, { totalBytes, fileBytes }, label] = await console.evaluate<
    [BoardState['freeFlash'], Record<string, number>, string | null]
  >(`[require("Flash").getFree(),${STORAGE}.getStats(),${STORAGE}.read("${StorageFile.label}")]`);
  const lengths = await console.evaluate<number[]>(
    `${JSON.stringify(replaced)}.map(function(name){return (${STORAGE}.read(name)||"").length})`,
  );
  const replacedBytes = lengths.filter(Boolean).reduce((sum, length) => sum + storedBytes(length), 0);
  return {
    freeFlash,
    freeBlocks: Number.isFinite(board.ramBlocks) ? freeBlocks : board.ramBlocks,
    freeStorageBytes: Math.min(totalBytes, board.storageBytes) - fileBytes + replacedBytes,
    files: replaced.filter((_, index) => lengths[index] > 0),
    label: parseLabel(label),
  };
}

/** The end of `wanted` that is really free. A large build of Espruino reaches into its start. */
export function freePartOf(wanted: FlashArea, state: BoardState): FlashArea {
  const end = wanted.address + wanted.sizeBytes;
  const area = state.freeFlash.find(({ addr, length }) => addr < end && addr + length >= end);
  const pages = Math.floor((end - Math.max(wanted.address, area?.addr ?? end)) / wanted.pageBytes);
  return { ...wanted, address: end - pages * wanted.pageBytes, sizeBytes: pages * wanted.pageBytes };
}

export function checkRoom(console: BoardConsole, firmware: Firmware, state: BoardState): void {
  if (firmware.ramBlocks > state.freeBlocks) {
    const numbers = `${firmware.ramBlocks} blocks of RAM, and ${state.freeBlocks} are free`;
    throw console.error(`the card needs ${numbers}; remove what the board loads at start (.boot0 to .boot3)`);
  }
  if (firmware.storageBytes > state.freeStorageBytes) {
    const numbers = `${firmware.storageBytes} bytes of Storage, and ${state.freeStorageBytes} are free`;
    throw console.error(`the code needs ${numbers}; erase other files from Storage`);
  }
}
