export const enum StreamBits {
  /** No test takes fewer. */
  least = 100,
  /** The fewest that all 15 tests take. */
  usual = 1_000_000,
  most = 10_000_000,
}

/** Spreads packed bytes, high bit first, to one bit a byte, which is the form that every test takes. */
export function unpackBits(bytes: Uint8Array): Uint8Array {
  const bits = new Uint8Array(8 * bytes.length);
  for (let index = 0; index < bits.length; index++) bits[index] = (bytes[index >> 3] >> (7 - (index & 7))) & 1;
  return bits;
}

/** Regroups bits into streams, each in the same buffer. What is left at the end comes last, as a shorter stream. */
export async function* cutStreams(chunks: AsyncIterable<Uint8Array>, streamBits: number): AsyncGenerator<Uint8Array> {
  const stream = new Uint8Array(streamBits);
  let filled = 0;
  for await (const chunk of chunks) {
    for (let offset = 0; offset < chunk.length; ) {
      const piece = chunk.subarray(offset, offset + streamBits - filled);
      stream.set(piece, filled);
      offset += piece.length;
      filled = (filled + piece.length) % streamBits;
      if (filled === 0) yield stream;
    }
  }
  if (filled > 0) yield stream.subarray(0, filled);
}

export type OnProgress = (doneBytes: number, totalBytes: number) => void;
