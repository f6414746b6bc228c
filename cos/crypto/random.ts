// Random numbers: the card's cipher in counter mode, under a key that the platform gives at each boot.
import { CipherLimit } from '../../hal/interfaces/cipher.ts';
import { Counter } from '../layout.ts';
import { commitChanges, saveCounters } from '../persistence.ts';
import { CryptoStep, traceCrypto } from '../probe.ts';
import type { CardState } from '../state.ts';
import { readWord, writeWord } from '../words.ts';
import { storeBlock } from './blocks.ts';

const enum Random {
  /** Far from where the counter would wrap, or stop being a small integer. */
  blocksPerSeed = 0x10000000,
  epochBytes = 4,
}

/** Where the seed repeats, a new epoch is committed before its first number is out, so no cut brings one back. */
function reseed(card: CardState): boolean {
  if (card.seedRepeats) {
    writeWord(card.counters, Counter.randomEpoch, readWord(card.counters, Counter.randomEpoch) + 1);
    saveCounters(card, Counter.randomEpoch, Random.epochBytes);
    if (!commitChanges(card)) return false;
  }
  card.holdsSecrets = true;
  card.seed(card.key);
  card.cipher.expandKey(card.key, CipherLimit.keyBytes, card.randomSchedule);
  card.randomBlocks = 0;
  return true;
}

/** The length is in whole words. Call before changing anything. False if the memory fails. */
export function drawRandom(card: CardState, target: Uint8Array, at: number, lengthBytes: number): boolean {
  if ((card.randomBlocks < 0 || card.randomBlocks >= Random.blocksPerSeed) && !reseed(card)) return false;
  const block = card.block;
  const blockBytes = card.cipher.blockBytes;
  for (let done = 0; done < lengthBytes; done += blockBytes) {
    block[0] = readWord(card.counters, Counter.randomEpoch);
    block[1] = card.randomBlocks;
    block[2] = 0;
    block[3] = 0;
    card.randomBlocks++;
    card.cipher.encrypt(card.randomSchedule, block);
    storeBlock(card, target, at + done, Math.min(blockBytes, lengthBytes - done));
  }
  traceCrypto(card, CryptoStep.random, target, at, lengthBytes);
  return true;
}
