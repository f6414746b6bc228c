/** Bulk work on bytes. A loop over bytes is ruinous on an interpreter, so each platform brings its fastest form. */
export interface ByteOperations {
  /** The two stretches do not overlap, unless the target starts first. The length may be 0. */
  copy(source: Uint8Array, sourceOffset: number, target: Uint8Array, targetOffset: number, lengthBytes: number): void;
  fill(target: Uint8Array, offsetBytes: number, lengthBytes: number, value: number): void;
  /** Whether every byte has this value. Not for secrets. */
  isFilled(source: Uint8Array, offsetBytes: number, lengthBytes: number, value: number): boolean;
  /** Not for secrets: it may stop at the first difference. */
  equal(left: Uint8Array, leftOffset: number, right: Uint8Array, rightOffset: number, lengthBytes: number): boolean;
  /** The CRC-32 of ISO 3309 as a signed 32-bit number, which an engine need not box. The length is not 0. */
  crc32(source: Uint8Array, offsetBytes: number, lengthBytes: number): number;
}
