// What a board has to know about a card, and the card's bytes as they lie in a board's memory.
import { Format } from '../../cos/journal/layout.ts';
import { Head, Layout } from '../../cos/layout.ts';
import type { Capacity } from '../../cos/state.ts';
import type { Geometry } from '../../hal/interfaces/memory.ts';
import { StoreLimit } from '../../hal/interfaces/store.ts';
import { nodeBytes } from '../../hal/node/bytes.ts';
import { InputError } from '../../hal/node/errors.ts';
import { RamMemory } from '../../hal/node/ram-memory.ts';
import type { Card } from '../card/card.ts';
import { personalise } from '../card/personalise.ts';
import type { Profile } from '../issuer/profile.ts';

/** All that the code depends on. The holder and the keys are not part of it. */
export interface Needs extends Capacity, Pick<Profile, 'commandSet' | 'algorithm'> {
  readonly blockCount: number;
}

function contentsOf(card: Card): Buffer {
  const contents = card.contents();
  if (!contents) throw new InputError('the card has a damaged block, so it cannot be copied to a board');
  return Buffer.from(contents);
}

export function needsOf(card: Card): Needs {
  const contents = contentsOf(card);
  return {
    commandSet: card.profile.commandSet,
    algorithm: card.profile.algorithm,
    directoryBytes: contents.readUInt16LE(2 * Head.directoryBytes),
    countersBytes: contents.readUInt16LE(2 * Head.countersBytes),
    blockCount: contents.length / StoreLimit.blockBytes,
  };
}

/** Equal for cards that one firmware can run. */
export function fingerprintOf(needs: Needs): number {
  const text = Buffer.from(JSON.stringify([Format.version, Layout.version, needs]));
  return nodeBytes.crc32(text, 0, text.length);
}

export function imageFor(card: Card, geometry: Geometry): Uint8Array {
  const memory = new RamMemory(geometry);
  personalise(memory, contentsOf(card));
  return memory.cells;
}
