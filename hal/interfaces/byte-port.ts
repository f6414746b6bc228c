export const enum PortTiming {
  tickMs = 250,
}

/** A binary serial line with a slow clock, for a driver that neither allocates nor loops over bytes. */
export interface BytePort {
  /** The port appends what arrives. The driver removes what it has used, and must never leave the buffer full. */
  readonly received: Uint8Array;
  receivedBytes: number;
  /** `onBytes` follows each append. `onTick` comes every `tickMs`, counted from the last write. Called once. */
  listen(onBytes: () => void, onTick: () => void): void;
  /** The caller may reuse its buffer at once. The length is not 0. */
  write(bytes: Uint8Array, offsetBytes: number, lengthBytes: number): void;
  /** Adds up the bytes, for a checksum. The length is not 0. */
  sum(bytes: Uint8Array, offsetBytes: number, lengthBytes: number): number;
}
