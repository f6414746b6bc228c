// Codings of ISO/IEC 14443-3, type A, and ISO/IEC 14443-4.

export const enum FrameCode {
  reqa = 0x26,
  wupa = 0x52,
  hlta = 0x50,
  /** Of cascade level 1. Each further level adds 2. */
  select = 0x93,
  rats = 0xe0,
  pps = 0xd0,
}

export const enum Cascade {
  /** Opens a level that is not the last. */
  tag = 0x88,
  /** Four bytes of the UID and their check byte, the BCC. */
  levelBytes = 5,
  levelBits = 40,
  levels = 3,
  /** The NVB of a frame that carries a whole level. */
  wholeLevel = 0x70,
}

export const enum Sak {
  incomplete = 0x04,
  protocol = 0x20,
}

export const enum FrameSize {
  /** Of REQA and WUPA. */
  shortBits = 7,
  crcBytes = 2,
  largestBytes = 256,
}

/** The protocol control byte of each kind of block, with no flag set. */
export const enum Pcb {
  information = 0x02,
  ack = 0xa2,
  nak = 0xb2,
  deselect = 0xc2,
  wtx = 0xf2,
}

export const enum PcbFlag {
  number = 0x01,
  cid = 0x08,
  chaining = 0x10,
}

const FRAME_SIZES = new Uint16Array([16, 24, 32, 40, 48, 64, 96, 128, 256]);

/** The frame size that an FSDI or FSCI stands for. Larger codes count as 256. */
export function frameSizeBytes(code: number): number {
  return FRAME_SIZES[Math.min(code, FRAME_SIZES.length - 1)];
}
