export const enum ApduLimit {
  /** Header, Lc, 255 bytes of data and Le. */
  commandBytes = 261,
  /** 256 bytes of data and the status word. */
  responseBytes = 258,
  atrBytes = 33,
  historicalBytes = 15,
}

/** A card as the card's end of a link sees it: synchronous, and working in buffers that exist from start-up. */
export interface Responder {
  /** The link writes a command here, then calls `process`. */
  readonly command: Uint8Array;
  /** Holds the answer, status word last, until the next call. */
  readonly response: Uint8Array;
  readonly atr: Uint8Array;
  /** For the ATS of a contactless link. */
  readonly historicalBytes: Uint8Array;
  /**
   * Runs a command and returns the length of the answer. A command too long for the buffer is passed
   * with its true length and as many bytes as fit, so that the card refuses it.
   */
  process(commandBytes: number): number;
  /** Reset, power-off or loss of the field: every right and challenge is gone. The card is ready again at once. */
  reset(): void;
}
