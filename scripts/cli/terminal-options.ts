import { createInterface } from 'node:readline';
import { Writable } from 'node:stream';
import type { Command } from 'commander';
import { InputError } from '../../hal/node/errors.ts';
import { isReadOnly } from '../card/image-file.ts';
import { pinBytes } from '../terminal/apdus.ts';
import { PinNeededError, type PinSource } from '../terminal/credentials.ts';
import { toHalfWidth } from '../text/hex.ts';
import { addCardOptions, type CardOptions, type OpenedCard, withCard } from './open-card.ts';

export interface TerminalFlags extends CardOptions {
  readonly pin?: string;
}

export type TerminalWork = (card: OpenedCard & { readonly pin: PinSource | undefined }) => Promise<void>;

export const PIN_HINT = 'give it with --pin';

export function addTerminalOptions(command: Command): Command {
  return addCardOptions(command).option(
    '--pin <digits>',
    "the holder's PIN; without it, a terminal asks when it is needed",
  );
}

function typedPin(text: string): string {
  const pin = toHalfWidth(text).trim();
  pinBytes(pin);
  return pin;
}

/** Nothing is echoed. An empty line or the end of input declines. */
function askPin(triesLeft?: number): Promise<string | undefined> {
  const silence = new Writable({ write: (_chunk, _encoding, done): void => done() });
  const reader = createInterface({ input: process.stdin, output: silence, terminal: true });
  process.stderr.write(triesLeft === undefined ? 'PIN: ' : `PIN (tries left: ${triesLeft}): `);
  return new Promise<string>((resolve) => {
    reader.once('line', resolve).once('close', () => resolve(''));
    reader.once('SIGINT', () => {
      reader.close();
      process.kill(process.pid, 'SIGINT');
    });
  }).then((line) => {
    reader.close();
    process.stderr.write('\n');
    return typedPin(line) || undefined;
  });
}

/** A card that is kept is never tried with the profile's PIN: a wrong guess would cost its holder a try. */
function pinSource(card: OpenedCard, pin: string | undefined): PinSource | undefined {
  if (pin !== undefined) return pin;
  if (card.fresh) return card.profile.pin?.initial;
  return process.stdin.isTTY && process.stderr.isTTY ? askPin : undefined;
}

/** As `withCard`, with the card's PIN from wherever it may come. */
export async function withCardAndPin(
  spec: string,
  flags: TerminalFlags & { readonly copy?: boolean },
  work: TerminalWork,
): Promise<void> {
  const pin = flags.pin === undefined ? undefined : typedPin(flags.pin);
  try {
    await withCard(spec, flags, (card) => work({ ...card, pin: pinSource(card, pin) }));
  } catch (error) {
    throw error instanceof PinNeededError ? new InputError(`${error.message}; ${PIN_HINT}`) : error;
  }
}

/** For work that only reads. It may spend a try, so an image is opened for writing unless it is read-only. */
export function withCardToRead(spec: string, flags: TerminalFlags, work: TerminalWork): Promise<void> {
  return withCardAndPin(spec, { ...flags, copy: isReadOnly(spec) }, work);
}

/** After a change, which a newcomer would look for in vain with the next command. */
export function noteIfFresh({ fresh }: OpenedCard): void {
  if (fresh) console.error('note: this card was made for one command and is gone; "refcos new" makes one that lasts');
}
