// The reader's side of ISO/IEC 14443-3, type A, and the activation of ISO/IEC 14443-4, on a front end that carries frames.
import type { FrameFrontEnd } from '../../hal/interfaces/front-end.ts';
import { LinkError } from '../link.ts';
import { parseAts } from './ats.ts';
import { Cascade, FrameCode, FrameSize, frameSizeBytes, Sak } from './codes.ts';
import { appendCrc, hasCrc } from './crc.ts';

export interface SelectedCard {
  atqa: Uint8Array;
  uid: Uint8Array;
  sak: number;
}

/** An activated card, as `exchangeBlocks` needs it. */
export interface Session {
  readonly ats: Uint8Array;
  readonly cardFrameBytes: number;
  readonly readerFrameBytes: number;
  /** 0 for a card that is addressed without one. */
  readonly cid: number;
  blockNumber: number;
}

export function withCrc(bytes: ArrayLike<number>): Uint8Array {
  const frame = new Uint8Array(bytes.length + FrameSize.crcBytes);
  frame.set(bytes);
  appendCrc(frame, bytes.length);
  return frame;
}

/** Adds the CRC, and takes it off the answer. Undefined for silence, a collision or a wrong CRC. */
export async function transceiveChecked(
  front: FrameFrontEnd,
  bytes: ArrayLike<number>,
): Promise<Uint8Array | undefined> {
  const frame = withCrc(bytes);
  const heard = await front.transceive(frame, frame.length * 8);
  if (!heard || heard.collisionBit !== undefined || !hasCrc(heard.bytes, heard.bytes.length)) return undefined;
  return heard.bytes.subarray(0, -FrameSize.crcBytes);
}

/** The ANTICOLLISION frame that gives the first bits of a cascade level, counted from 0, and its length in bits. */
export function anticollisionFrame(level: number, levelBytes: Uint8Array, knownBits: number): [Uint8Array, number] {
  const lengthBits = 16 + knownBits;
  const known = levelBytes.slice(0, Math.ceil(knownBits / 8));
  if (knownBits & 7) known[known.length - 1] &= (1 << (knownBits & 7)) - 1;
  return [
    Uint8Array.of(FrameCode.select + 2 * level, ((lengthBits >> 3) << 4) | (lengthBits & 7), ...known),
    lengthBits,
  ];
}

/** 6.5.3.1: at each collision the reader goes on with the cards that sent a 1. */
async function resolveLevel(front: FrameFrontEnd, level: number): Promise<Uint8Array | undefined> {
  const levelBytes = new Uint8Array(Cascade.levelBytes);
  for (let knownBits = 0; knownBits < Cascade.levelBits; ) {
    const [frame, lengthBits] = anticollisionFrame(level, levelBytes, knownBits);
    const heard = await front.transceive(frame, lengthBits);
    const split = knownBits >> 3;
    if (heard?.bytes.length !== Cascade.levelBytes - split) return undefined;
    levelBytes.set(heard.bytes, split);
    levelBytes[split] |= frame[2 + split] ?? 0;
    if (heard.collisionBit === undefined) return levelBytes.reduce((sum, byte) => sum ^ byte) ? undefined : levelBytes;
    const collision = split * 8 + heard.collisionBit;
    if (collision < knownBits) return undefined;
    levelBytes[collision >> 3] |= 1 << (collision & 7);
    knownBits = collision + 1;
  }
  return undefined;
}

/** Singles out one of the cards that answer the request. Undefined if there is none, or an answer is wrong. */
export async function selectCard(
  front: FrameFrontEnd,
  request: FrameCode.reqa | FrameCode.wupa,
): Promise<SelectedCard | undefined> {
  const atqa = (await front.transceive(Uint8Array.of(request), FrameSize.shortBits))?.bytes;
  if (atqa?.length !== 2) return undefined;
  const uid: number[] = [];
  for (let level = 0; level < Cascade.levels; level++) {
    const levelBytes = await resolveLevel(front, level);
    const sak =
      levelBytes && (await transceiveChecked(front, [FrameCode.select + 2 * level, Cascade.wholeLevel, ...levelBytes]));
    if (!levelBytes || sak?.length !== 1) return undefined;
    const incomplete = sak[0] & Sak.incomplete;
    uid.push(...levelBytes.subarray(incomplete ? 1 : 0, 4));
    if (!incomplete) return { atqa, uid: Uint8Array.from(uid), sak: sak[0] };
  }
  return undefined;
}

export async function haltCard(front: FrameFrontEnd): Promise<void> {
  await transceiveChecked(front, [FrameCode.hlta, 0]);
}

/** Sends RATS to the selected card. `sizeCode` is the FSDI, which limits the card's frames. */
export async function activateCard(front: FrameFrontEnd, sizeCode: number = 8, cid: number = 0): Promise<Session> {
  const ats = await transceiveChecked(front, [FrameCode.rats, (sizeCode << 4) | cid]);
  const parsed = ats && parseAts(ats);
  if (!ats || !parsed) throw new LinkError('the card gave no valid ATS');
  return { ats, cardFrameBytes: parsed.frameBytes, readerFrameBytes: frameSizeBytes(sizeCode), cid, blockNumber: 0 };
}
