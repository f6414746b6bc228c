// What a board has to know about a card, and the card's bytes as they lie in a board's memory.
import { format } from '../../cos/journal/format.ts';
import { createJournal } from '../../cos/journal/journal.ts';
import { Format } from '../../cos/journal/layout.ts';
import { Head, Layout } from '../../cos/layout.ts';
import type { Capacity } from '../../cos/state.ts';
import type { Geometry } from '../../hal/interfaces/memory.ts';
import { StoreLimit } from '../../hal/interfaces/store.ts';
import { nodeBytes } from '../../hal/node/bytes.ts';
import { RamMemory } from '../../hal/node/ram-memory.ts';
import type { Profile } from '../issuer/profile.ts';

/** As much of a `Card` as goes to a board. */
export interface Payload {
  readonly profile: Profile;
  contents(): Uint8Array;
}

/** All that the code depends on. The holder and the keys are not part of it. */
export interface Needs extends Capacity, Pick<Profile, 'commandSet' | 'algorithm'> {
  readonly blockCount: number;
}

export function needsOf(card: Payload): Needs {
  const contents = Buffer.from(card.contents());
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

/** The memory must hold the card. */
export function imageFor(card: Payload, geometry: Geometry): Uint8Array {
  const contents = card.contents();
  const memory = new RamMemory(geometry);
  format(createJournal(memory, nodeBytes, contents.length / StoreLimit.blockBytes), contents);
  return memory.cells;
}
