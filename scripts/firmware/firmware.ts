// Builds the code for a card on a board, and refuses what the board has no room for.
import { holds } from '../../cos/journal/layout.ts';
import type { Geometry } from '../../hal/interfaces/memory.ts';
import { InputError } from '../../hal/node/errors.ts';
import type { Card } from '../card/card.ts';
import { BOARDS, type Board } from './boards.ts';
import { compileForBoard } from './compiler/compile.ts';
import { tokenise } from './compiler/tokenise.ts';
import { entrySource } from './entry.ts';
import { type Needs, needsOf } from './payload.ts';
import { neededBlocks } from './ram.ts';
import { remember } from './remember.ts';
import { STORAGE_OVERHEAD_BYTES, storedBytes } from './storage.ts';
import { type Peripherals, type Wiring, wire } from './wiring.ts';

export interface Firmware {
  readonly board: Board;
  readonly wiring: Wiring;
  /** ES5. */
  readonly code: string;
  /** The code as it goes into Storage. */
  readonly stored: Uint8Array;
  /** With the small files that go with the code. */
  readonly storageBytes: number;
  /** At most, while a command runs. */
  readonly ramBlocks: number;
  /** The fewest in which every transaction finds room. The card spreads its wear over all that it is given. */
  readonly leastPages: number;
}

const MOST_PAGES = 2048;

function leastPagesFor(needs: Needs, geometry: Geometry): number {
  for (let pages = 1; pages <= MOST_PAGES; pages++) {
    if (holds({ ...geometry, sizeBytes: pages * geometry.pageBytes }, needs.blockCount)) return pages;
  }
  return Number.POSITIVE_INFINITY;
}

function checkMemory(needs: Needs, board: Board, { geometry, flash }: Wiring): void {
  if (holds(geometry, needs.blockCount)) return;
  const least = leastPagesFor(needs, geometry);
  const wanted = Number.isFinite(least) ? least : 'more';
  const found = `${flash ? `the ${board.title} has` : 'the EEPROM has'} ${geometry.sizeBytes / geometry.pageBytes}`;
  const waysOut = [
    flash && board.pins && 'add an I2C EEPROM with --eeprom',
    holds(geometry, 1) && 'use a smaller profile',
  ];
  const advice = waysOut.filter(Boolean).join(', or ') || 'use another board';
  throw new InputError(`the card needs ${wanted} pages of ${geometry.pageBytes} bytes, and ${found}; ${advice}`);
}

function checkCode(firmware: Firmware): void {
  const { board, wiring } = firmware;
  for (const [resource, unit] of [
    ['storageBytes', 'bytes of Storage'],
    ['ramBlocks', 'blocks of RAM'],
  ] as const) {
    if (firmware[resource] <= board[resource]) continue;
    const larger = BOARDS.filter((other) => other.pins && other[resource] >= firmware[resource]);
    const waysOut = [
      ...(wiring.pn532Source ? ['leave out --pn532'] : []),
      'use a smaller profile',
      `or take a larger board (${larger.map(({ name }) => name).join(', ')})`,
    ];
    const numbers = `${firmware[resource]} ${unit}, and the ${board.title} has ${board[resource]}`;
    throw new InputError(`the card needs ${numbers}; ${waysOut.join(', ')}`);
  }
}

const measure = remember((code: string, blockBytes: number) => {
  const stored = tokenise(code);
  const storageBytes = storedBytes(stored.length) + STORAGE_OVERHEAD_BYTES;
  return { code, stored, storageBytes, ramBlocks: neededBlocks(code, blockBytes) };
});

export async function buildFirmware(card: Card, board: Board, peripherals: Peripherals = {}): Promise<Firmware> {
  const needs = needsOf(card);
  const wiring = wire(board, peripherals);
  checkMemory(needs, board, wiring);
  const code = await compileForBoard(entrySource(needs, board, wiring));
  const leastPages = leastPagesFor(needs, wiring.geometry);
  const firmware = { ...measure(code, board.blockBytes), board, wiring, leastPages };
  checkCode(firmware);
  return firmware;
}

/** A table of what the firmware takes, against what the board has. */
export function describeFirmware(firmware: Firmware): string {
  const { board, wiring } = firmware;
  const { sizeBytes, pageBytes } = wiring.geometry;
  const row = (name: string, used: number, limit: number, unit: string): string =>
    `${name.padEnd(8)}${used}${Number.isFinite(limit) ? ` of ${limit}` : ''} ${unit}`;
  const place = wiring.flash
    ? `flash at 0x${wiring.flash.address.toString(16)}`
    : `EEPROM, SCL on ${wiring.eepromPins?.join(' and SDA on ')}`;
  const pn532 = wiring.pn532Pins ? `, PN532 on ${wiring.pn532Pins.join(' (TX) and ')}` : '';
  return [
    `board   ${board.title}`,
    row('code', firmware.storageBytes, board.storageBytes, 'bytes of Storage'),
    row('RAM', firmware.ramBlocks, board.ramBlocks, 'blocks'),
    row('card', firmware.leastPages, sizeBytes / pageBytes, `pages of ${pageBytes} bytes (${place})`),
    `links   serial on ${board.port}${pn532}${wiring.pn532Pins?.length === 2 ? ' (RX)' : ''}`,
  ].join('\n');
}
