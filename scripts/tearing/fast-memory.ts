// The lab reads far more than a card in service, and may allocate, so here long stretches go through native calls.
import type { ByteOperations } from '../../hal/interfaces/bytes.ts';
import { nodeBytes } from '../../hal/node/bytes.ts';
import { SimulatedMemory } from '../../hal/simulated/memory.ts';

/** Below this, a loop is faster than making a view. */
const NATIVE_BYTES = 64;

/** Byte operations for one journal, which keeps to a few buffers. */
export function createFastBytes(): ByteOperations {
  const views = new Map<Uint8Array, Int32Array>();
  const wordsOf = (bytes: Uint8Array): Int32Array => {
    const words = views.get(bytes) ?? new Int32Array(bytes.buffer, bytes.byteOffset, bytes.length >> 2);
    views.set(bytes, words);
    return words;
  };
  return {
    ...nodeBytes,
    copy(source, sourceOffset, target, targetOffset, lengthBytes): void {
      if (lengthBytes < NATIVE_BYTES) nodeBytes.copy(source, sourceOffset, target, targetOffset, lengthBytes);
      else target.set(source.subarray(sourceOffset, sourceOffset + lengthBytes), targetOffset);
    },
    isFilled(source, offsetBytes, lengthBytes, value): boolean {
      if (lengthBytes < NATIVE_BYTES || (source.byteOffset | offsetBytes | lengthBytes) & 3) {
        return nodeBytes.isFilled(source, offsetBytes, lengthBytes, value);
      }
      const [words, filled] = [wordsOf(source), Math.imul(value, 0x01010101)];
      for (let at = offsetBytes >> 2; at < (offsetBytes + lengthBytes) >> 2; at++)
        if (words[at] !== filled) return false;
      return true;
    },
  };
}

export class FastMemory extends SimulatedMemory {
  override read(address: number, target: Uint8Array, offsetBytes: number, lengthBytes: number): boolean {
    const inside = address >= 0 && address + lengthBytes <= this.sizeBytes;
    if (lengthBytes < NATIVE_BYTES || !inside) return super.read(address, target, offsetBytes, lengthBytes);
    target.set(this.cells.subarray(address, address + lengthBytes), offsetBytes);
    return true;
  }

  protected override overwrite(address: number, source: Uint8Array, offsetBytes: number, lengthBytes: number): void {
    if (lengthBytes < NATIVE_BYTES) super.overwrite(address, source, offsetBytes, lengthBytes);
    else this.cells.set(source.subarray(offsetBytes, offsetBytes + lengthBytes), address);
  }
}
