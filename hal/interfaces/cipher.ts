export const enum CipherLimit {
  blockBytes = 16,
  blockWords = 4,
  keyBytes = 16,
  scheduleWords = 65,
}

/** A block cipher with no state of its own. A block is big-endian words, and changes in place. */
export interface BlockCipher {
  readonly blockBytes: number;
  /** The key is the first 16 bytes, or the first 8 for single DES. */
  expandKey(key: Uint8Array, keyBytes: number, schedule: Int32Array): void;
  encrypt(schedule: Int32Array, block: Int32Array): void;
  decrypt(schedule: Int32Array, block: Int32Array): void;
}
