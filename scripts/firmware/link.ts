// A card whose firmware runs on Espruino's Linux program.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { MemoryByte } from '../../hal/interfaces/memory.ts';
import { type Link, LinkError } from '../../transport/link.ts';
import { linkOverStream } from '../../transport/serial/host-end.ts';
import type { Card } from '../card/card.ts';
import { Seeds } from '../card/seeds.ts';
import { findBoard } from './boards.ts';
import { buildFirmware, type Firmware } from './firmware.ts';
import { startInterpreter } from './interpreter.ts';
import { imageFor } from './payload.ts';
import { loaderFor, packStorage, SEED_BYTES, StorageFile } from './storage.ts';

const FLASH_ADDRESS = 0x1000_0000;
const FLASH_BYTES = 0x4_0000;
/** A pipe loses nothing, so a request need hardly be repeated; and under a profiler the program is very slow. */
const TIMING = { repeatMs: 30_000, resetTimeoutMs: 120_000, commandTimeoutMs: 120_000 };

export interface InterpretedCard {
  /** The program, after any wrapper and its options. */
  readonly command: readonly string[];
  readonly firmware: Pick<Firmware, 'board' | 'stored'>;
  readonly image: Uint8Array;
  readonly seeds: Seeds;
}

/** Each power-on is a new process. */
export class InterpreterLink implements Link {
  private readonly folder = mkdtempSync(join(tmpdir(), 'refcos-espruino-'));
  private running?: Link;
  /** The end of the last process, which must not write to the flash once the next has started. */
  private stopped: Promise<void> = Promise.resolve();
  /** The folder holds the card's keys. */
  private readonly removeFolder = (): void => rmSync(this.folder, { recursive: true, force: true });

  constructor(private readonly card: InterpretedCard) {
    process.once('exit', this.removeFolder);
    this.issue();
  }

  async powerOn(): Promise<Uint8Array> {
    await this.stopped;
    this.running ??= linkOverStream(startInterpreter(this.card.command, this.folder), 'espruino', TIMING);
    return this.running.powerOn();
  }

  reset(): Promise<Uint8Array> {
    return this.powerOn();
  }

  /** Only the flash is left, as on a board that is unplugged. */
  powerOff(): Promise<void> {
    this.stopped = this.running?.close() ?? this.stopped;
    this.running = undefined;
    return this.stopped;
  }

  cutPower(): Promise<void> {
    return this.powerOff();
  }

  transmit(command: Uint8Array): Promise<Uint8Array> {
    return this.running?.transmit(command) ?? Promise.reject(new LinkError('espruino: the card has no power'));
  }

  async renew(): Promise<void> {
    await this.powerOff();
    this.issue();
    await this.powerOn();
  }

  async close(): Promise<void> {
    await this.powerOff();
    process.off('exit', this.removeFolder);
    this.removeFolder();
  }

  /** Writes the flash as `refcos flash` would leave it, with a new seed each time. */
  private issue(): void {
    const { firmware, image, seeds } = this.card;
    const seed = new Uint8Array(SEED_BYTES);
    seeds.fill(seed);
    const flash = new Uint8Array(FLASH_BYTES).fill(MemoryByte.erased);
    const files = {
      [StorageFile.code]: firmware.stored,
      [StorageFile.seed]: seed,
      [StorageFile.loader]: Buffer.from(loaderFor(firmware.board)),
    };
    flash.set(packStorage(files));
    flash.set(image, firmware.board.flash.address - FLASH_ADDRESS);
    writeFileSync(join(this.folder, 'espruino.flash'), flash);
  }
}

export async function openInterpretedCard(card: Card, program: string, seed?: number): Promise<Link> {
  const firmware = await buildFirmware(card, findBoard('linux'));
  return new InterpreterLink({
    command: [program],
    firmware,
    image: imageFor(card, firmware.wiring.geometry),
    seeds: new Seeds(seed),
  });
}
