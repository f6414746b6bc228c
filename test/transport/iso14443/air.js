// What the tests of ISO/IEC 14443 share. Frames are written in hex, and their CRC is worked out apart from the product's.
import { fromHex, toHex } from '../../../hal/node/hex.ts';
import { transponderFor } from '../../../transport/iso14443/transponder.ts';
import { createMirrorCard } from '../../support/mirror-card.js';

export const SINGLE_UID = '10203040';
export const DOUBLE_UID = '04A1B2C3D4E5F6';
export const TRIPLE_UID = '0102030405060708090A';
export const MIRROR_ATS = '08788080024D4F4B';

export const bytesOf = (hex) => fromHex(hex.replaceAll(' ', ''));

/** Long division by x^16 + x^12 + x^5 + 1, over the bits in the order in which they are sent. */
export function crc(hex) {
  const bitsOf = (bytes) => [...bytes].flatMap((byte) => Array.from({ length: 8 }, (_, bit) => (byte >> bit) & 1));
  const bits = bitsOf([...bytesOf(hex), 0, 0]);
  for (const [at, preset] of bitsOf([0x63, 0x63]).entries()) bits[at] ^= preset;
  for (let at = 0; at < bits.length - 16; at++) if (bits[at]) for (const term of [0, 4, 11, 16]) bits[at + term] ^= 1;
  const remainder = bits.slice(-16).reduce((sum, bit, at) => sum | (bit << at), 0);
  return toHex(Uint8Array.of(...bytesOf(hex), remainder, remainder >> 8));
}

/** One byte is a short frame of 7 bits, and `9324 01/20` is a frame of 20 bits. Silence is ''. */
export function talkTo(transponder) {
  return (frame) => {
    const [hex, bits] = frame.split('/');
    const bytes = bytesOf(hex);
    return toHex(transponder.receive(bytes, Number(bits ?? (bytes.length === 1 ? 7 : bytes.length * 8))));
  };
}

export function cardOnAir(uid = SINGLE_UID, card = createMirrorCard()) {
  const transponder = transponderFor(card, fromHex(uid));
  return { card, transponder, say: talkTo(transponder) };
}

/** From IDLE to ACTIVE, for the card with `SINGLE_UID`. */
export const SELECTION = ['26', crc('9370 10203040 40')];

export const commandsOf = (card) => card.log.filter((entry) => entry !== 'reset');
