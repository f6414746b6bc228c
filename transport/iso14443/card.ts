// A type A card, frame by frame: the states of ISO/IEC 14443-3, 6.3, and the activation of ISO/IEC 14443-4, clause 5.
// It allocates nothing after start-up and keeps no time: the front end sends each answer when it is due.
import type { ByteOperations } from '../../hal/interfaces/bytes.ts';
import {
  type Application,
  type CardBlocks,
  createCardBlocks,
  startBlocks,
  Turn,
  takeAddress,
  takeBlock,
  writeBlock,
} from './card-blocks.ts';
import { Cascade, FrameCode, FrameSize, frameSizeBytes, Pcb, PcbFlag, Sak } from './codes.ts';
import { appendCrc, hasCrc } from './crc.ts';

export interface CardIdentity {
  /** 4, 7 or 10 bytes. */
  uid: Uint8Array;
  /** From its length byte on, without the CRC. It must offer a CID. */
  ats: Uint8Array;
}

const enum State {
  /** IDLE, or HALT once the card has been halted. */
  resting,
  ready,
  active,
  /** The ATS has gone out, and PPS may follow. */
  negotiating,
  protocol,
}

export interface TypeACard {
  readonly blocks: CardBlocks;
  readonly ats: Uint8Array;
  /** Each cascade level as it is sent. */
  readonly levels: Uint8Array;
  state: State;
  /** Marks HALT, READY* and ACTIVE*. Only loss of the field clears it. */
  halted: boolean;
  /** Where the current cascade level starts in `levels`. */
  levelOffset: number;
}

function createLevels(uid: Uint8Array): Uint8Array {
  const levels = new Uint8Array(((uid.length - 1) / 3) * Cascade.levelBytes);
  for (let at = 0, from = 0; at < levels.length; at += Cascade.levelBytes, from += 3) {
    if (from + 4 === uid.length) {
      levels.set(uid.subarray(from), at);
    } else {
      levels[at] = Cascade.tag;
      levels.set(uid.subarray(from, from + 3), at + 1);
    }
    levels[at + 4] = levels[at] ^ levels[at + 1] ^ levels[at + 2] ^ levels[at + 3];
  }
  return levels;
}

export function createTypeACard(identity: CardIdentity, application: Application, bytes: ByteOperations): TypeACard {
  return {
    blocks: createCardBlocks(application, bytes),
    ats: identity.ats,
    levels: createLevels(identity.uid),
    state: State.resting,
    halted: false,
    levelOffset: 0,
  };
}

/** Whether a reader has activated the card. */
export function inSession(card: TypeACard): boolean {
  return card.state >= State.negotiating;
}

function rest(card: TypeACard): number {
  const ends = inSession(card);
  card.state = State.resting;
  if (ends) card.blocks.application.reset();
  return Turn.silence;
}

/** Loss of the field is a power-off. */
export function loseField(card: TypeACard): void {
  card.halted = false;
  rest(card);
}

function takeRequest(card: TypeACard, frame: Uint8Array, lengthBits: number): number {
  const code = lengthBits === FrameSize.shortBits ? frame[0] & 0x7f : 0;
  if (code !== FrameCode.wupa && (code !== FrameCode.reqa || card.halted)) return Turn.silence;
  card.state = State.ready;
  card.levelOffset = 0;
  // The ATQA: the size of the UID, and one bit for bit frame anticollision.
  card.blocks.outgoing[0] = ((card.levels.length / Cascade.levelBytes - 1) << 6) | 0x04;
  card.blocks.outgoing[1] = 0;
  return 2;
}

function takeSelect(card: TypeACard, frame: Uint8Array): number {
  const blocks = card.blocks;
  if (!blocks.bytes.equal(frame, 2, card.levels, card.levelOffset, Cascade.levelBytes)) return rest(card);
  card.levelOffset += Cascade.levelBytes;
  if (card.levelOffset === card.levels.length) card.state = State.active;
  blocks.outgoing[0] = card.state === State.active ? Sak.protocol : Sak.incomplete;
  return appendCrc(blocks.outgoing, 1);
}

/** 6.5.3: if the reader's bits begin this level, the card sends the rest. */
function takeAnticollision(card: TypeACard, frame: Uint8Array, lengthBits: number): number {
  const blocks = card.blocks;
  const nvb = frame[1];
  if (lengthBits < 16 || frame[0] !== FrameCode.select + (2 * card.levelOffset) / Cascade.levelBytes) return rest(card);
  if (nvb === Cascade.wholeLevel && lengthBits === 9 * 8 && hasCrc(frame, 9)) return takeSelect(card, frame);
  if (nvb !== (((lengthBits >> 3) << 4) | (lengthBits & 7)) || nvb >= Cascade.wholeLevel) return rest(card);
  const knownBytes = (lengthBits >> 3) - 2;
  const knownMask = (1 << (lengthBits & 7)) - 1;
  const split = card.levelOffset + knownBytes;
  if (knownMask && (frame[2 + knownBytes] ^ card.levels[split]) & knownMask) return rest(card);
  if (!blocks.bytes.equal(frame, 2, card.levels, card.levelOffset, knownBytes)) return rest(card);
  blocks.bytes.copy(card.levels, split, blocks.outgoing, 0, Cascade.levelBytes - knownBytes);
  blocks.outgoing[0] &= ~knownMask;
  return Cascade.levelBytes - knownBytes;
}

function takeActivation(card: TypeACard, frame: Uint8Array, lengthBits: number): number {
  const blocks = card.blocks;
  if (lengthBits !== 4 * 8 || !hasCrc(frame, 4)) return rest(card);
  if (frame[0] === FrameCode.hlta && frame[1] === 0) card.halted = true;
  const cid = frame[1] & 0x0f;
  if (frame[0] !== FrameCode.rats || cid === 0x0f) return rest(card);
  card.state = State.negotiating;
  startBlocks(blocks, cid, frameSizeBytes(frame[1] >> 4));
  // The ATS cannot be chained, so a reader of small frames gets fewer historical bytes (5.2.2).
  const atsBytes = Math.min(card.ats.length, blocks.readerFrameBytes - FrameSize.crcBytes);
  blocks.bytes.copy(card.ats, 0, blocks.outgoing, 0, atsBytes);
  blocks.outgoing[0] = atsBytes;
  return appendCrc(blocks.outgoing, atsBytes);
}

/** Only 106 kbit/s is agreed to: PPS1 is absent, or 0. */
function takePps(card: TypeACard, frame: Uint8Array, lengthBytes: number): number {
  const agreed = lengthBytes === 2 ? frame[1] === 0x01 : lengthBytes === 3 && frame[1] === 0x11 && frame[2] === 0;
  card.blocks.outgoing[0] = frame[0];
  return agreed ? appendCrc(card.blocks.outgoing, 1) : Turn.silence;
}

function takeProtocolFrame(card: TypeACard, frame: Uint8Array, lengthBits: number): number {
  const blocks = card.blocks;
  const negotiating = card.state === State.negotiating;
  const cardFrameBytes = frameSizeBytes(card.ats[1] & 0x0f);
  card.state = State.protocol;
  if (lengthBits & 7 || lengthBits > cardFrameBytes * 8 || !hasCrc(frame, lengthBits >> 3)) return Turn.silence;
  const lengthBytes = (lengthBits >> 3) - FrameSize.crcBytes;
  if (negotiating && frame[0] === (FrameCode.pps | blocks.cid)) return takePps(card, frame, lengthBytes);
  if (!takeAddress(blocks, frame, lengthBytes)) return Turn.silence;
  if ((frame[0] & ~PcbFlag.cid) !== Pcb.deselect) return takeBlock(blocks, frame, lengthBytes);
  if (lengthBytes !== 1 + blocks.cidBytes) return Turn.silence;
  card.halted = true;
  rest(card);
  return writeBlock(blocks, Pcb.deselect, 0);
}

/**
 * Takes a frame as it came, CRC included. Returns the length of the answer in `card.blocks.outgoing`, or a `Turn`.
 * A negative turn is answered with `sendResponse` or `requestTime`. Give a frame with a parity error as 0 bits.
 */
export function receiveFrame(card: TypeACard, frame: Uint8Array, lengthBits: number): number {
  if (card.state === State.resting) return takeRequest(card, frame, lengthBits);
  if (card.state === State.ready) return takeAnticollision(card, frame, lengthBits);
  if (card.state === State.active) return takeActivation(card, frame, lengthBits);
  return takeProtocolFrame(card, frame, lengthBits);
}
