import { closeSync } from 'node:fs';
import { Mount } from '../../hal/interfaces/store.ts';
import { InputError } from '../../hal/node/errors.ts';
import { mediumOf, SimulatedMemory } from '../../hal/simulated/memory.ts';
import { builtInWithSource } from '../issuer/built-in-profiles.ts';
import type { Profile } from '../issuer/profile.ts';
import { Card } from './card.ts';
import { FileMemory } from './file-memory.ts';
import { lockImage } from './image-file.ts';

export interface OpenOptions {
  /** Work on a copy in memory, and leave the file as it is. */
  readonly copy?: boolean;
  /** Makes the card's random numbers repeat from run to run. */
  readonly seed?: number;
}

export type ProfileParser = (text: string, origin: string) => Profile;

const REFUSALS = {
  [Mount.ready]: "a block of the card's memory is damaged",
  [Mount.notPersonalised]: 'the memory holds no card',
  [Mount.damaged]: "the card's journal is damaged",
  [Mount.newerFormat]: 'the card was written by a newer refcos; use that one',
  [Mount.wrongGeometry]: 'the card does not suit the memory or the profile that the image names',
};

/**
 * Tries the whole card on a copy first, so that a file which is refused stays untouched. Without a parser it opens
 * only cards of built-in profiles, and returns nothing for others.
 */
export function mountImage(path: string, { copy, seed }: OpenOptions, parse?: ProfileParser): Card | undefined {
  const image = lockImage(path, !copy);
  let card: Card | undefined;
  try {
    const { profileSource, geometry, cells } = image;
    const profile = builtInWithSource(profileSource) ?? parse?.(profileSource, `${path} (its profile)`);
    if (!profile) return undefined;
    const memory = new SimulatedMemory(mediumOf(geometry), { pageBytes: geometry.pageBytes, contents: cells });
    const trial = new Card(profile, memory, { seed });
    if (!trial.contents()) throw new InputError(`${path}: ${REFUSALS[trial.state.mount]}`);
    if (copy) return trial;
    card = new Card(profile, new FileMemory(image), { seed });
    return card;
  } finally {
    if (!card) closeSync(image.descriptor);
  }
}
