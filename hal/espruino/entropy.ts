// The key of the card's random generator.
import { CipherLimit } from '../interfaces/cipher.ts';
import type { EspruinoUtilities } from './globals.ts';

declare const E: EspruinoUtilities;

/**
 * `stored` is the secret that was written at flashing, one character a byte. Where `E.hwRand` is a real source, it
 * is mixed in, so that the key is sound if either is. Elsewhere the key repeats, and the card counts its boots.
 */
export function createSeeder(stored: string | undefined, hasEntropy: boolean): (target: Uint8Array) => void {
  if (!stored) throw new Error('no card here: run refcos flash');
  return (target): void => {
    for (let at = 0; at < CipherLimit.keyBytes; at++)
      target[at] = stored.charCodeAt(at) ^ (hasEntropy ? E.hwRand() : 0);
  };
}
