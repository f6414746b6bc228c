// Between bytes and `card.block`.
import type { CardState } from '../state.ts';
import { readWord, writeWord } from '../words.ts';

/** Eight bytes, and zeros after them. */
export function loadBlock(card: CardState, source: Uint8Array, at: number): void {
  const block = card.block;
  block[0] = readWord(source, at);
  block[1] = readWord(source, at + 4);
  block[2] = 0;
  block[3] = 0;
}

/** The length is in whole words. */
export function storeBlock(card: CardState, target: Uint8Array, at: number, lengthBytes: number): void {
  for (let done = 0; done < lengthBytes; done += 4) writeWord(target, at + done, card.block[done >> 2]);
}

/** Whether 8 bytes differ from the start of the block. Takes the same steps wherever they differ. */
export function differsFromBlock(card: CardState, source: Uint8Array, at: number): boolean {
  return ((card.block[0] ^ readWord(source, at)) | (card.block[1] ^ readWord(source, at + 4))) !== 0;
}
