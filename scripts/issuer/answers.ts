// The fixed answers of a card, which the issuer stores ready-made.
import { fromHex } from '../../hal/node/hex.ts';
import { join } from '../terminal/octets.ts';
import type { Directory, Profile } from './profile.ts';

const enum Tag {
  fci = 0x6f,
  dfName = 0x84,
  proprietary = 0xa5,
}

const DIRECT_CONVENTION = 0x3b;

function tlv(tag: Tag, value: Uint8Array): Uint8Array {
  return join(tag, value.length, value);
}

export function fciOf({ dfName, proprietaryFci }: Directory): Uint8Array {
  const proprietary = proprietaryFci === undefined ? [] : [tlv(Tag.proprietary, fromHex(proprietaryFci))];
  return tlv(Tag.fci, join(tlv(Tag.dfName, fromHex(dfName)), ...proprietary));
}

/** For a contactless card, the ATR that a PC/SC reader makes up (PC/SC part 3, 3.1.3.2.3.1). */
export function atrOf({ protocol }: Profile, historicalBytes: Uint8Array): Uint8Array {
  if (protocol === 't0') return join(DIRECT_CONVENTION, 0x60 | historicalBytes.length, 0, 0, historicalBytes);
  const checked = join(0x80 | historicalBytes.length, 0x80, 0x01, historicalBytes);
  const check = checked.reduce((sum, byte) => sum ^ byte);
  return join(DIRECT_CONVENTION, checked, check);
}
