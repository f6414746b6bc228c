/** How a card is presented to others. Serving resolves once it is stopped, and rejects if it cannot go on. */
export interface ServingOptions {
  /** Stops it. */
  signal: AbortSignal;
  /** Told in one line when the card is ready, and of each later change. */
  onStatus(line: string): void;
}
