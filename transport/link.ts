import type { FrameFrontEnd } from '../hal/interfaces/front-end.ts';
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
  /** On a link that can: puts the card back in the state in which it was opened, and leaves it as after a reset. */
  renew?(): Promise<void>;
  /**
   * On a link that can: takes the power away at once. It is the one call that may overlap `transmit`, which then
   * settles promptly: with the answer if that came first, or else with a LinkError. `powerOn` brings the card back.
   */
  cutPower?(): Promise<void>;
  /** @internal On a serial port: its DTR and RTS lines, which may switch the card's supply. True asserts a line. */
  setSignals?(signals: { dtr?: boolean; rts?: boolean }): Promise<void>;
  /** @internal On a contactless link that can: the frames below the APDUs. Using them ends the session until the next `powerOn`. */
  readonly frames?: FrameFrontEnd;
}

/** The card or its reader cannot be reached. The message is one line with a hint. */
export class LinkError extends InputError {
  override name = 'LinkError';
}
