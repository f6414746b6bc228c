import { toHex } from '../../hal/node/hex.ts';
import type { Profile } from '../issuer/profile.ts';
import { CardError } from './card-error.ts';

export const FACTOR_BYTES = 8;

/** ISO/IEC 7816-3, 8.2: T0 and each TD say, in their high bits, which interface bytes follow. */
export function historicalBytes(atr: Uint8Array): Uint8Array {
  let offsetBytes = 1;
  for (let more = true; more && offsetBytes < atr.length; ) {
    const present = atr[offsetBytes] >> 4;
    more = (present & 8) !== 0;
    offsetBytes += 1 + (present & 1) + ((present >> 1) & 1) + ((present >> 2) & 1);
  }
  return atr.subarray(offsetBytes, offsetBytes + (atr[1] & 0x0f));
}

/** The factor lies where the profile has it: a health card may add historical bytes after its first 8. */
export function cardFactor(profile: Profile, atr: Uint8Array): Uint8Array {
  const endBytes = profile.historicalBytes.length / 2;
  const historical = historicalBytes(atr);
  if (historical.length < endBytes) {
    throw new CardError(`the ATR ${toHex(atr)} lacks the ${endBytes} historical bytes of a "${profile.name}" card`);
  }
  return Uint8Array.from(historical.subarray(endBytes - FACTOR_BYTES, endBytes));
}
