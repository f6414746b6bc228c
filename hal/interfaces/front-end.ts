// NFC front ends. Some run ISO/IEC 14443 themselves and hand over APDUs, as a card or as a reader; others carry frames.

export const enum CardModeState {
  /** The chip does not answer. The driver keeps trying. */
  absent,
  waiting,
  selected,
}

/** Presents a Responder to readers, and resets it when a session begins or ends. */
export interface CardFrontEnd {
  start(): void;
  stop(): void;
}

/** How an operation of a reader ended. */
export const enum Outcome {
  done,
  /** The chip did not acknowledge the command. */
  absent,
  /** The chip took the command, but no usable reply came. */
  unanswered,
  noCard,
  /** The card does not speak ISO/IEC 14443-4. */
  wrongCard,
  /** The answer does not fit in `answer`. */
  tooLong,
  /** The chip reported a fault, and the number beside the outcome is its code. */
  fault,
}

/** With `done`, the number is the length of what `answer` holds. */
export type OutcomeListener = (outcome: Outcome, value: number) => void;

/** Each call ends in one outcome, unless another call comes first: that abandons it. */
export interface ReaderFrontEnd {
  readonly answer: Uint8Array;
  /** Puts the chip in a known state with its field off. Needed first, and after `absent` or `unanswered`. */
  start(): void;
  /** Turns the field on and looks briefly for a card. The answer is its ATS. */
  activate(): void;
  /** The command must stay as it is until the outcome. */
  exchange(command: Uint8Array, commandBytes: number): void;
  setField(on: boolean): void;
  /** One frame, as for a `FrameFrontEnd`. Silence is `noCard`. The chip needs `start` before it activates a card again. */
  transceive(frame: Uint8Array, lengthBits: number): void;
}

/** What a reader hears after a frame of its own. */
export interface Reception {
  /** An answer that completes a split byte starts with that byte, in which the reader's own bits are 0. */
  bytes: Uint8Array;
  /** Where the answers of several cards first differ, counted from 0. Later bits mean nothing. */
  collisionBit?: number;
}

/** A reader of type A frames. Bits go lowest first. Parity is the front end's business, and CRC_A the caller's. */
export interface FrameFrontEnd {
  setField(on: boolean): Promise<void>;
  /** Resolves to undefined if no card answers in time. */
  transceive(bytes: Uint8Array, lengthBits: number): Promise<Reception | undefined>;
}
