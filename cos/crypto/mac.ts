// The 4-byte MAC (报文鉴别代码): CBC from a zero IV, always padded (ISO/IEC 9797-1, algorithm 1 with method 2).
import { Head, MacFold } from '../layout.ts';
import { CryptoStep, traceCrypto } from '../probe.ts';
import type { CardState } from '../state.ts';

export const enum Mac {
  bytes = 4,
  padding = 0x80,
}

/** Adds to `card.data`. */
export function gather(card: CardState, source: Uint8Array, at: number, lengthBytes: number): void {
  card.bytes.copy(source, at, card.data, card.dataBytes, lengthBytes);
  card.dataBytes += lengthBytes;
}

/** Of `card.data`, under the key in use. */
export function computeMac(card: CardState): number {
  const block = card.block;
  const data = card.data;
  const view = card.dataView;
  const blockBytes = card.cipher.blockBytes;
  const fold = blockBytes > 8 ? card.table[Head.macFold] : MacFold.left;
  card.bytes.fill(data, card.dataBytes, blockBytes, 0);
  data[card.dataBytes] = Mac.padding;
  block.fill(0);
  for (let at = 0; at <= card.dataBytes; at += blockBytes) {
    for (let done = 0; done < blockBytes; done += 4) block[done >> 2] ^= view.getInt32(at + done);
    card.cipher.encrypt(card.schedule, block);
  }
  if (fold !== MacFold.left) block[0] ^= block[2];
  if (fold === MacFold.xorWords) block[0] ^= block[1] ^ block[3];
  traceCrypto(card, CryptoStep.mac, data, 0, card.dataBytes);
  return block[0];
}
