import { parseProfile } from '../issuer/parse-profile.ts';
import type { Card } from './card.ts';
import { mountImage, type OpenOptions } from './mount-image.ts';

/** The card in an image file, which stays locked until `close`. Each change is on the disk before it is answered. */
export function openImage(path: string, options: OpenOptions = {}): Card {
  return mountImage(path, options, parseProfile) as Card;
}
