export const enum StoreLimit {
  blockBytes = 128,
  /** The most that one transaction changes: 255 bytes that straddle three blocks, and two of counters. */
  transactionBlocks = 5,
}

export const enum Mount {
  ready,
  /** No card has been written here, or the power went while one was. */
  notPersonalised,
  damaged,
  newerFormat,
  /** The card was written for a memory of another size or page, or holds more than there is RAM to map. */
  wrongGeometry,
}

/** The card's persistent bytes, changed in transactions. Bytes never written read as 00. */
export interface Store {
  /** Forgets all that was in RAM, and recovers from a cut. Anything but `ready` leaves the memory untouched. */
  mount(): Mount;
  /** Reads committed bytes, and never in the middle of a transaction. False if they are damaged. */
  read(address: number, target: Uint8Array, offsetBytes: number, lengthBytes: number): boolean;
  /** Adds to the open transaction, or opens one. */
  write(address: number, source: Uint8Array, offsetBytes: number, lengthBytes: number): void;
  /**
   * True once every write of the transaction will outlast a cut. False if none of them took effect; or else, as after a
   * cut, only the next `mount` can tell, and `read` fails until then.
   */
  commit(): boolean;
}
