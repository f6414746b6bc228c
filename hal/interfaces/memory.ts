export const enum MemoryByte {
  erased = 0xff,
}

export interface Geometry {
  /** A whole number of pages. */
  readonly sizeBytes: number;
  /** What one `erase` clears, and what one `program` stays inside. A power of two. */
  readonly pageBytes: number;
  /**
   * The aligned stretch that a cut `program` may ruin, even where it wrote nothing: a 4-byte word of NOR flash,
   * a whole page of EEPROM. The journal keeps what is committed out of the units that it programs.
   */
  readonly unitBytes: number;
}

/** Non-volatile memory. A call returns false when the device reports a failure; a silent one shows on reading back. */
export interface Memory extends Geometry {
  read(address: number, target: Uint8Array, offsetBytes: number, lengthBytes: number): boolean;
  /** Covers whole, aligned 4-byte words that read as erased, and stays inside one page. */
  program(address: number, source: Uint8Array, offsetBytes: number, lengthBytes: number): boolean;
  /** Sets the page that starts here to FF. On EEPROM that is one ordinary write. */
  erase(address: number): boolean;
  /** Returns once all earlier calls would outlast a cut. Only a file has anything to do. */
  sync(): boolean;
}
