// `firmware` and `flash` for programs. The compiler is slow to load, so it comes with the first call.
import type { Card } from '../card/card.ts';
import { findBoard } from './boards.ts';
import type { Peripherals } from './wiring.ts';

export interface FirmwareOptions extends Peripherals {
  /** As for `--board`. */
  readonly board: string;
}

export interface FlashOptions extends FirmwareOptions {
  /** Replaces a card, or another saved program, that the board holds. */
  readonly force?: boolean;
  /** Replaces only the code. */
  readonly keepCard?: boolean;
  /** `share` runs from 0 to 1 in each step. */
  readonly onProgress?: (step: string, share: number) => void;
}

/** Rejects with an InputError if the card does not fit the board. */
export async function buildFirmware(
  card: Card,
  options: FirmwareOptions,
): Promise<{ code: string; storageBytes: number; ramBlocks: number }> {
  const compiler = await import('./firmware.ts');
  const { code, storageBytes, ramBlocks } = await compiler.buildFirmware(card, findBoard(options.board), options);
  return { code, storageBytes, ramBlocks };
}

/** Resolves to the ATR, as the card on the board gave it. */
export async function flashBoard(card: Card, port: string, options: FlashOptions): Promise<Uint8Array> {
  return (await (await import('./flash.ts')).flashBoard(card, port, options)).atr;
}
