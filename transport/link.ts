import { InputError } from '../hal/node/errors.ts';

/** The terminal's end of a connection to a card, emulated or physical. One call at a time. */
export interface Link {
  /** Resolves to the ATR. A card that already has power is reset. */
  powerOn(): Promise<Uint8Array>;
  powerOff(): Promise<void>;
  /** Resolves to the ATR. */
  reset(): Promise<Uint8Array>;
  /** Resolves to the response data and status word, with 61xx and 6Cxx as the card sent them. */
  transmit(command: Uint8Array): Promise<Uint8Array>;
  /** Releases the port, file or process. */
  close(): Promise<void>;
}

/** The card or its reader cannot be reached. The message is one line with a hint. */
export class LinkError extends InputError {
  override name = 'LinkError';
}
