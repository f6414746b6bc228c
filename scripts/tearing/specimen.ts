// The card under test as plain data, which worker threads can be sent.
import { InputError } from '../../hal/node/errors.ts';
import { mediumOf } from '../../hal/simulated/memory.ts';
import type { Card } from '../card/card.ts';
import { memoryFor } from '../card/personalise.ts';
import type { Profile } from '../issuer/profile.ts';
import { pinBytes } from '../terminal/apdus.ts';
import type { RootKeys } from '../terminal/root-keys.ts';
import type { Factors } from '../terminal/sam.ts';
import { Terminal } from '../terminal/terminal.ts';
import type { ScriptStep } from '../text/script.ts';
import type { Setting } from './cut-id.ts';

export interface Secrets {
  /** The test keys by default. */
  readonly keys?: RootKeys;
  /** By default the profile's first PIN is tried. */
  readonly pin?: string;
}

export interface SpecimenOptions extends Secrets {
  /** Commands to tear in place of the built-in scenarios. */
  readonly script?: readonly ScriptStep[];
}

export interface Specimen extends SpecimenOptions {
  readonly profile: Profile;
  readonly contents: Uint8Array;
  readonly factors: Factors;
}

/** The card itself is only read. */
export async function specimenOf(card: Card, { keys, pin, script }: SpecimenOptions = {}): Promise<Specimen> {
  if (pin !== undefined) pinBytes(pin);
  const copy = card.clone();
  const contents = copy.contents();
  if (!contents) throw new InputError('the card is damaged already, so there is nothing to compare with');
  const { sam } = await Terminal.connect(copy.link, card.profile, { keys });
  return { profile: card.profile, contents, factors: sam.factors, keys, pin, script };
}

export interface MemoryChoice extends Partial<Pick<Setting, 'medium'>> {
  readonly pageBytes?: number;
  readonly sizeBytes?: number;
}

/** What is left open is as on the card, or on another medium as usual there. */
export function chooseMemory(
  card: Card,
  { contents }: Specimen,
  choice: MemoryChoice,
): Pick<Setting, 'medium' | 'geometry'> {
  const medium = choice.medium ?? mediumOf(card.memory);
  const usual = memoryFor(contents, medium);
  const model = medium === mediumOf(card.memory) ? card.memory : usual;
  const geometry = { pageBytes: choice.pageBytes ?? model.pageBytes, sizeBytes: choice.sizeBytes ?? model.sizeBytes };
  const isUsual = geometry.pageBytes === usual.pageBytes && geometry.sizeBytes === usual.sizeBytes;
  return isUsual ? { medium } : { medium, geometry };
}
