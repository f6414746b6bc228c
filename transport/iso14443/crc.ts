// CRC_A of ISO/IEC 14443-3, 6.2.4 and annex B.
import { FrameSize } from './codes.ts';

function crcA(bytes: Uint8Array, lengthBytes: number): number {
  let crc = 0x6363;
  for (let index = 0; index < lengthBytes; index++) {
    crc ^= bytes[index];
    for (let bit = 0; bit < 8; bit++) crc = (crc >> 1) ^ (crc & 1 ? 0x8408 : 0);
  }
  return crc;
}

/** Returns the new length. */
export function appendCrc(frame: Uint8Array, lengthBytes: number): number {
  const crc = crcA(frame, lengthBytes);
  frame[lengthBytes] = crc;
  frame[lengthBytes + 1] = crc >> 8;
  return lengthBytes + FrameSize.crcBytes;
}

/** Whether the frame holds at least one byte and its right CRC. */
export function hasCrc(frame: Uint8Array, lengthBytes: number): boolean {
  return lengthBytes > FrameSize.crcBytes && crcA(frame, lengthBytes) === 0;
}
