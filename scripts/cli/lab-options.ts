// What `tear` and `endure` share.
import { type Command, Option } from 'commander';
import { InputError } from '../../hal/node/errors.ts';
import { MEDIA, type Medium } from '../../hal/simulated/faults.ts';
import { FLAW_NAMES, type Flaw } from '../tearing/broken.ts';
import type { MemoryChoice, Secrets } from '../tearing/specimen.ts';
import { toHalfWidth } from '../text/hex.ts';
import { wholeNumber } from './arguments.ts';
import { addCardOptions, type CardOptions, type OpenedCard } from './open-card.ts';

export interface LabFlags extends CardOptions {
  readonly medium?: Medium;
  readonly page?: number;
  readonly size?: number;
  readonly broken?: Flaw;
  readonly pin?: string;
  readonly json?: boolean;
  readonly html?: string;
  readonly destructive?: boolean;
}

export const SIMULATION_FLAGS = ['medium', 'page', 'size', 'broken'] as const;

export function addLabOptions(command: Command, defaultMedium: string): Command {
  command
    .addOption(new Option('--medium <medium>', `the simulated memory (default: ${defaultMedium})`).choices(MEDIA))
    .option('--page <bytes>', "the simulated memory's page size", wholeNumber(1))
    .option('--size <bytes>', "the simulated memory's size", wholeNumber(1))
    .addOption(new Option('--broken <flaw>', 'show what happens to a card with this flaw').choices(FLAW_NAMES))
    .option('--pin <digits>', "the holder's PIN (default: the profile's, except on a physical card)")
    .option('--json', 'print the report as JSON')
    .option('--html <file>', 'also write the report as one HTML page');
  return addCardOptions(command);
}

export function labOptions(
  card: OpenedCard,
  flags: LabFlags,
): Secrets & MemoryChoice & Pick<LabFlags, 'broken' | 'seed'> {
  const { medium, page, size, broken, seed } = flags;
  const pin = flags.pin === undefined ? undefined : toHalfWidth(flags.pin).trim();
  const usualPin = card.fresh && !card.emulated ? card.profile.pin?.initial : undefined;
  return { keys: card.keys, pin: pin ?? usualPin, medium, pageBytes: page, sizeBytes: size, broken, seed };
}

/** A flag that would do nothing is refused, so that nobody believes it was obeyed. */
export function refuseFlags<Flags>(flags: Flags, names: readonly (keyof Flags & string)[], cause: string): void {
  const given = names.find((name) => flags[name] !== undefined);
  if (given) throw new InputError(`--${given} ${cause}`);
}
