/** A serial line that carries base64 text. Each platform brings its native conversions, as byte loops are slow. */
export interface TextLine {
  /** Stores the character codes of `text`, from `start` up to but not including `end`. */
  store(text: string, start: number, end: number, target: Uint8Array, offsetBytes: number): void;
  /**
   * Decodes the base64 at the start of a buffer in place, and returns the number of bytes that it gave.
   * The length is a multiple of 4, at least 4. What is not base64 may give any bytes, but never an error.
   */
  decode(buffer: Uint8Array, lengthBytes: number): number;
  /** Sends `prefix`, the first bytes of `bytes` in base64 with padding, then `suffix`. */
  send(prefix: string, bytes: Uint8Array, lengthBytes: number, suffix: string): void;
}
