// Installs a card on a board. Each step leaves a state that the next run understands, so an interruption does no harm.
import { randomBytes } from 'node:crypto';
import { MemoryByte } from '../../hal/interfaces/memory.ts';
import { type ByteStream, openSerialPort } from '../../hal/node/serial-port.ts';
import { linkOverStream, SERIAL_BAUD_RATE } from '../../transport/serial/host-end.ts';
import type { Card } from '../card/card.ts';
import { CardError } from '../terminal/card-error.ts';
import { type Board, findBoard } from './boards.ts';
import { BoardConsole, type ConsoleTiming } from './console.ts';
import { buildFirmware, type Firmware } from './firmware.ts';
import type { FlashOptions } from './library.ts';
import { fingerprintOf, imageFor, needsOf } from './payload.ts';
import {
  type BoardState,
  checkIdentity,
  checkRoom,
  freePartOf,
  type Label,
  probe,
  SAVED_PROGRAMS,
  STORAGE,
} from './probe.ts';
import { loaderFor, SEED_BYTES, StorageFile } from './storage.ts';
import { type Advance, BoardMemory, writeFile } from './upload.ts';

interface Options extends FlashOptions {
  readonly timing?: Partial<ConsoleTiming>;
}

export interface Flashed {
  readonly firmware: Firmware;
  /** Espruino's version. */
  readonly version: string;
  /** As the card on the board gave it. */
  readonly atr: Uint8Array;
}

/**
 * The Linux program reads its input every 50 ms, but every millisecond while it also has something to send. And its
 * input queue breaks if one thread empties it while another fills it, so this holds the first until a line is in.
 */
const PACE_LINUX = `Serial6.setup(9600, { path: "/dev/null" }), setInterval(function () {
  for (var queued = 0, until = getTime() + 0.5, now; getTime() < until; queued = now) {
    if (!process.memory(false).tx.used) Serial6.write(" ");
    now = process.memory(false).rx.used;
    if (now > queued) until = getTime() + 0.004;
  }
}, 0)`.replace(/\s*\n\s*/g, '');

const SELECT_MASTER_FILE = Uint8Array.of(0x00, 0xa4, 0x00, 0x00, 0x02, 0x3f, 0x00);
const MEMORY_FAILURE = 0x6581;

interface Plan {
  readonly firmware: Firmware;
  readonly memory: BoardMemory;
  readonly label: Label;
}

/** Refuses to lose a card or a program unasked, and to keep a card that the code does not suit. */
async function checkPermission(console: BoardConsole, plan: Plan, state: BoardState, options: Options): Promise<void> {
  const { label, files } = state;
  const wasInterrupted = label !== undefined && label.profile === undefined && !files.includes(StorageFile.loader);
  const erased = new Uint8Array(plan.firmware.wiring.geometry.sizeBytes).fill(MemoryByte.erased);
  const isBlank = await plan.memory.holds(erased);
  if (options.keepCard) {
    if (isBlank || wasInterrupted) throw console.error('there is no whole card to keep; flash without --keep-card');
    if (label?.profile !== undefined && label.needs !== plan.label.needs) {
      throw console.error(`the board holds a ${label.profile} card, which needs other code; name that card`);
    }
  }
  if (options.force || wasInterrupted) return;
  if (!label && files.some((name) => SAVED_PROGRAMS.includes(name))) {
    throw console.error('the board starts a program of its own; --force erases it');
  }
  if (!options.keepCard && (label || !isBlank)) {
    const held = label?.profile ? `a ${label.profile} card` : 'data where the card would go';
    throw console.error(`the board holds ${held}; --force replaces it, and --keep-card replaces only the code`);
  }
}

async function prepare(console: BoardConsole, card: Card, nominal: Firmware, options: Options): Promise<Plan> {
  const { board } = nominal;
  const state = await probe(console, board);
  const kept = options.keepCard && state.label?.profile !== undefined ? state.label : undefined;
  if (kept && !kept.flash !== Boolean(options.eeprom)) {
    throw console.error(`the card is ${kept.flash ? 'in flash; leave out' : 'on an EEPROM; give'} --eeprom to keep it`);
  }
  const flash = freePartOf(kept?.flash ?? board.flash, state);
  if (kept?.flash && flash.address !== kept.flash.address) {
    throw console.error("this build of Espruino reaches into the card's pages, so the card cannot be kept");
  }
  const fitted: Board = { ...board, flash };
  const firmware =
    options.eeprom || flash.address === board.flash.address ? nominal : await buildFirmware(card, fitted, options);
  checkRoom(console, firmware, state);
  const label = { profile: card.profile.name, needs: fingerprintOf(needsOf(card)), flash: firmware.wiring.flash };
  const plan = { firmware, label, memory: await BoardMemory.open(console, firmware.wiring) };
  await checkPermission(console, plan, state, options);
  return plan;
}

async function install(console: BoardConsole, card: Card, plan: Plan, options: Options): Promise<void> {
  const { firmware, memory } = plan;
  const step = (name: string): Advance => {
    options.onProgress?.(name, 0);
    return (share): void => options.onProgress?.(name, share);
  };
  const write = (name: string, text: string): string => `${STORAGE}.write("${name}",${JSON.stringify(text)})`;
  const label = write(StorageFile.label, JSON.stringify(plan.label));
  const stale = JSON.stringify([...SAVED_PROGRAMS, StorageFile.code, StorageFile.seed]);
  const firstLabel = options.keepCard ? label : write(StorageFile.label, '{}');
  await console.evaluate(`${firstLabel},${stale}.forEach(function(name){${STORAGE}.erase(name)}),${STORAGE}.compact()`);
  if (!options.keepCard) {
    await memory.selfTest(step('testing the memory'));
    await memory.write(imageFor(card, firmware.wiring.geometry), step('writing the card'));
  }
  await writeFile(console, StorageFile.code, firmware.stored, step('writing the code'));
  // A new card counts its boots from 0 again, so under the old seed it would repeat the old card's challenges.
  await writeFile(console, StorageFile.seed, randomBytes(SEED_BYTES));
  await console.evaluate(`${write(StorageFile.loader, loaderFor(firmware.board))},${label}`);
}

async function askCard(stream: ByteStream, name: string): Promise<Uint8Array> {
  const link = linkOverStream(stream, name);
  try {
    const atr = await link.powerOn();
    const answer = Buffer.from(await link.transmit(SELECT_MASTER_FILE));
    if (answer.readUInt16BE(answer.length - 2) !== MEMORY_FAILURE) return atr;
    throw new CardError(`${name}: the code runs, but finds no sound card in the memory; flash again with --force`);
  } finally {
    await link.close();
  }
}

/** `port` is the name of a serial port, or a stream, which is closed at the end. */
export async function flashBoard(card: Card, port: string | ByteStream, options: Options): Promise<Flashed> {
  const board = findBoard(options.board);
  const nominal = await buildFirmware(card, board, options);
  const name = typeof port === 'string' ? port : board.title;
  const stream = typeof port === 'string' ? await openSerialPort(port, SERIAL_BAUD_RATE) : port;
  const console = new BoardConsole(stream, name, options.timing);
  try {
    await console.connect();
    let version: string;
    let plan: Plan;
    try {
      version = await checkIdentity(console, board);
      await console.reset();
      if (board.identity === 'LINUX') await console.evaluate(PACE_LINUX);
      plan = await prepare(console, card, nominal, options);
    } catch (refusal) {
      // Nothing has changed, so whatever the board ran before runs again.
      await console.restart().catch(() => {});
      throw refusal;
    }
    await install(console, card, plan, options);
    await console.restart();
    return { firmware: plan.firmware, version, atr: await askCard(stream, name) };
  } finally {
    await stream.close();
  }
}
