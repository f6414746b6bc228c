// The card's side of the block protocol, ISO/IEC 14443-4, clause 7. Rules go by the standard's letters and numbers.
import type { ByteOperations } from '../../hal/interfaces/bytes.ts';
import type { Responder } from '../../hal/interfaces/responder.ts';
import { FrameSize, Pcb, PcbFlag } from './codes.ts';
import { appendCrc } from './crc.ts';

export type Application = Pick<Responder, 'command' | 'response' | 'reset'>;

/** What a frame leads to, where that is not simply an answer of some length. Either one is owed a block. */
export const enum Turn {
  silence = 0,
  /** A whole command is in the application's buffer. */
  command = -1,
  /** The reader has granted the time asked for. */
  granted = -2,
}

const enum Phase {
  receiving,
  working,
  /** S(WTX) has gone out. */
  asking,
  /** More of the response is to come. */
  sending,
}

export interface CardBlocks {
  readonly application: Application;
  readonly bytes: ByteOperations;
  /** The frame to send, with its CRC. */
  readonly outgoing: Uint8Array;
  phase: Phase;
  blockNumber: number;
  cid: number;
  /** 1 if the reader's last block carried a CID, which the answer then does too. */
  cidBytes: number;
  readerFrameBytes: number;
  /** The true length of the command, of which the buffer holds what fits. */
  commandBytes: number;
  responseBytes: number;
  /** The last block, kept for rule 11: its PCB or 0, and its stretch of the response or its multiplier. */
  lastPcb: number;
  lastOffset: number;
  lastBytes: number;
  multiplier: number;
}

export function createCardBlocks(application: Application, bytes: ByteOperations): CardBlocks {
  return {
    application: application,
    bytes: bytes,
    outgoing: new Uint8Array(FrameSize.largestBytes),
    phase: Phase.receiving,
    blockNumber: 0,
    cid: 0,
    cidBytes: 0,
    readerFrameBytes: 0,
    commandBytes: 0,
    responseBytes: 0,
    lastPcb: 0,
    lastOffset: 0,
    lastBytes: 0,
    multiplier: 0,
  };
}

export function startBlocks(blocks: CardBlocks, cid: number, readerFrameBytes: number): void {
  blocks.cid = cid;
  blocks.readerFrameBytes = readerFrameBytes;
  blocks.phase = Phase.receiving;
  blocks.blockNumber = 1; // Rule C.
  blocks.commandBytes = blocks.lastPcb = 0;
}

export function writeBlock(blocks: CardBlocks, pcb: number, informationBytes: number): number {
  const frame = blocks.outgoing;
  const start = 1 + blocks.cidBytes;
  frame[0] = pcb | (blocks.cidBytes ? PcbFlag.cid : 0);
  frame[1] = blocks.cid;
  if (pcb === Pcb.wtx) frame[start] = blocks.multiplier;
  else blocks.bytes.copy(blocks.application.response, blocks.lastOffset, frame, start, informationBytes);
  return appendCrc(frame, start + informationBytes);
}

function sendBlock(blocks: CardBlocks, pcb: number, informationBytes: number): number {
  blocks.lastPcb = pcb;
  blocks.lastBytes = informationBytes;
  return writeBlock(blocks, pcb, informationBytes);
}

function sendPart(blocks: CardBlocks, offsetBytes: number): number {
  // A card whose CID is 0 may be asked for the block again with a CID, so there is always room for one.
  const roomBytes = blocks.readerFrameBytes - FrameSize.crcBytes - 2;
  const leftBytes = blocks.responseBytes - offsetBytes;
  const chaining = leftBytes > roomBytes ? PcbFlag.chaining : 0;
  blocks.phase = chaining ? Phase.sending : Phase.receiving;
  blocks.lastOffset = offsetBytes;
  return sendBlock(blocks, Pcb.information | chaining | blocks.blockNumber, Math.min(leftBytes, roomBytes));
}

/** Answers a turn with the application's response. Returns the length of the frame. */
export function sendResponse(blocks: CardBlocks, responseBytes: number): number {
  blocks.commandBytes = 0;
  blocks.responseBytes = responseBytes;
  return sendPart(blocks, 0);
}

/** Answers a turn by asking for 1 to 59 frame waiting times (rule 9). Returns the length of the frame. */
export function requestTime(blocks: CardBlocks, multiplier: number): number {
  blocks.phase = Phase.asking;
  blocks.multiplier = multiplier;
  return sendBlock(blocks, Pcb.wtx, 1);
}

function takeInformation(blocks: CardBlocks, frame: Uint8Array, start: number, lengthBytes: number): number {
  if (blocks.phase !== Phase.receiving) return Turn.silence;
  const command = blocks.application.command;
  const fittingBytes = Math.min(lengthBytes, command.length - blocks.commandBytes);
  if (fittingBytes > 0) blocks.bytes.copy(frame, start, command, blocks.commandBytes, fittingBytes);
  blocks.commandBytes += lengthBytes;
  blocks.blockNumber ^= 1; // Rule D.
  if (frame[0] & PcbFlag.chaining) return sendBlock(blocks, Pcb.ack | blocks.blockNumber, 0); // Rule 2.
  // An empty block only asks whether the card is still there.
  if (blocks.commandBytes === 0) return sendResponse(blocks, 0);
  blocks.phase = Phase.working;
  blocks.lastPcb = 0;
  return Turn.command;
}

function takeAcknowledgement(blocks: CardBlocks, pcb: number): number {
  if ((pcb & PcbFlag.number) === blocks.blockNumber) {
    return blocks.lastPcb ? writeBlock(blocks, blocks.lastPcb, blocks.lastBytes) : Turn.silence; // Rule 11.
  }
  if ((pcb & ~PcbFlag.number) === Pcb.nak) return writeBlock(blocks, Pcb.ack | blocks.blockNumber, 0); // Rule 12.
  if (blocks.phase !== Phase.sending) return Turn.silence;
  blocks.blockNumber ^= 1; // Rules E and 13.
  return sendPart(blocks, blocks.lastOffset + blocks.lastBytes);
}

/** Whether the block is for this card. If so, the answer will carry a CID as the block does. */
export function takeAddress(blocks: CardBlocks, frame: Uint8Array, lengthBytes: number): boolean {
  const cidBytes = frame[0] & PcbFlag.cid ? 1 : 0;
  if (lengthBytes <= cidBytes || (cidBytes ? frame[1] & 0x3f : 0) !== blocks.cid) return false;
  blocks.cidBytes = cidBytes;
  return true;
}

/** Takes a block for this card, without its CRC. A block with a NAD, or one that breaks the protocol, is ignored. */
export function takeBlock(blocks: CardBlocks, frame: Uint8Array, lengthBytes: number): number {
  const start = 1 + blocks.cidBytes;
  const informationBytes = lengthBytes - start;
  const pcb = frame[0] & ~PcbFlag.cid;
  const kind = pcb & ~(PcbFlag.chaining | PcbFlag.number);
  if (kind === Pcb.information) return takeInformation(blocks, frame, start, informationBytes);
  if (kind === Pcb.ack && informationBytes === 0) return takeAcknowledgement(blocks, pcb);
  if (pcb !== Pcb.wtx || blocks.phase !== Phase.asking) return Turn.silence;
  if (informationBytes !== 1 || frame[start] !== blocks.multiplier) return Turn.silence;
  blocks.phase = Phase.working;
  blocks.lastPcb = 0;
  return Turn.granted;
}
