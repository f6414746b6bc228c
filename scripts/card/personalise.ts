import { format } from '../../cos/journal/format.ts';
import { createJournal } from '../../cos/journal/journal.ts';
import { Format, holds, segmentBytesOf } from '../../cos/journal/layout.ts';
import type { Geometry, Memory } from '../../hal/interfaces/memory.ts';
import { StoreLimit } from '../../hal/interfaces/store.ts';
import { nodeBytes } from '../../hal/node/bytes.ts';
import { InputError } from '../../hal/node/errors.ts';
import type { Medium } from '../../hal/simulated/faults.ts';
import { SimulatedMemory } from '../../hal/simulated/memory.ts';

function fits(geometry: Geometry, contents: Uint8Array): boolean {
  return holds(geometry, contents.length / StoreLimit.blockBytes);
}

/** A blank memory of the usual size, doubled as often as the contents need. */
export function memoryFor(contents: Uint8Array, medium: Medium = 'eeprom'): SimulatedMemory {
  let memory = new SimulatedMemory(medium);
  while (!fits(memory, contents) && memory.sizeBytes < Format.mostMemoryBytes) {
    memory = new SimulatedMemory(medium, { sizeBytes: 2 * memory.sizeBytes });
  }
  return memory;
}

function tooSmall(geometry: Geometry, contents: Uint8Array): InputError {
  const { pageBytes, unitBytes } = geometry;
  const stepBytes = segmentBytesOf(geometry);
  let sizeBytes = stepBytes;
  while (sizeBytes <= Format.mostMemoryBytes && !fits({ sizeBytes, pageBytes, unitBytes }, contents)) {
    sizeBytes += stepBytes;
  }
  const remedy =
    sizeBytes <= Format.mostMemoryBytes ? `${sizeBytes} to ${Format.mostMemoryBytes} bytes` : 'smaller pages';
  return new InputError(
    `a card of ${contents.length} bytes does not fit a memory of ${geometry.sizeBytes} bytes in pages of ${pageBytes}; it needs ${remedy}`,
  );
}

/** Replaces whatever the memory holds by a card with these contents. */
export function personalise(memory: Memory, contents: Uint8Array): void {
  if (!fits(memory, contents)) throw tooSmall(memory, contents);
  const journal = createJournal(memory, nodeBytes, contents.length / StoreLimit.blockBytes);
  if (!format(journal, contents)) throw new InputError('the memory failed while the card was written to it');
}
