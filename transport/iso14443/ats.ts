// The answer to select of ISO/IEC 14443-4, 5.2.
import { ApduLimit } from '../../hal/interfaces/responder.ts';
import { frameSizeBytes } from './codes.ts';

export interface Ats {
  /** The longest frame that the card takes, FSC. */
  frameBytes: number;
  historicalBytes: Uint8Array;
}

const DEFAULT_FORMAT = 0x02;
const INTERFACE_FLAGS = [0x10, 0x20, 0x40];

/** Undefined if the length byte is wrong, or interface bytes that are announced are missing. */
export function parseAts(ats: Uint8Array): Ats | undefined {
  const format = ats[1] ?? DEFAULT_FORMAT;
  const start = Math.min(ats.length, 2) + INTERFACE_FLAGS.filter((flag) => format & flag).length;
  if (ats[0] !== ats.length || start > ats.length) return undefined;
  return { frameBytes: frameSizeBytes(format & 0x0f), historicalBytes: ats.slice(start) };
}

/** `protocolBytes` are T0 and the interface bytes. */
export function buildAts(protocolBytes: readonly number[], historicalBytes: Uint8Array): Uint8Array {
  return Uint8Array.of(1 + protocolBytes.length + historicalBytes.length, ...protocolBytes, ...historicalBytes);
}

/** The ATR that PC/SC, part 3, makes up for a type A card. It has room for 15 historical bytes. */
export function contactlessAtr(historicalBytes: Uint8Array): Uint8Array {
  const kept = historicalBytes.subarray(0, ApduLimit.historicalBytes);
  const checked = [0x80 | kept.length, 0x80, 0x01, ...kept];
  return Uint8Array.of(
    0x3b,
    ...checked,
    checked.reduce((sum, byte) => sum ^ byte),
  );
}
