// Repeats a cryptogram the way a faulty terminal would have made it, with the terminal's ciphers and not the card's.
import { toHex } from '../../hal/node/hex.ts';
import type { Profile } from '../issuer/profile.ts';
import { BLOCK_BYTES, encryptor, fold, lastCbcBlock, pad } from '../terminal/block-cipher.ts';
import { join, sameBytes } from '../terminal/octets.ts';
import { MAC_BYTES } from '../terminal/sam.ts';

/** All that goes into a cryptogram. */
export interface Recipe {
  readonly algorithm: Profile['algorithm'];
  readonly key: Uint8Array;
  /** The 8 bytes that the session key is made from. */
  readonly seed: Uint8Array;
  readonly session: Profile['sessionKeyFill'] | 'none' | 'seed-as-iv';
  readonly input: Uint8Array;
  readonly padding: 'always' | 'zeros' | 'unless-whole';
  readonly fold: Profile['macFold'];
}

export interface Mistake {
  /** Completes "the terminal ...". */
  readonly text: string;
  readonly change: Partial<Recipe>;
}

const LC_AT = 4;
const SECURED_CLASS = 0x04;

export function zeroFilled(bytes: Uint8Array, blockBytes: number): Uint8Array {
  return join(bytes, new Uint8Array((blockBytes - (bytes.length % blockBytes)) % blockBytes));
}

export function withComplement(bytes: Uint8Array): Uint8Array {
  return join(
    bytes,
    bytes.map((byte) => ~byte),
  );
}

export function keyInUse({ algorithm, key, seed, session }: Recipe): Uint8Array {
  if (session === 'none' || session === 'seed-as-iv') return key;
  const blockBytes = BLOCK_BYTES[algorithm];
  const block = session === 'zeros' ? zeroFilled(seed, blockBytes) : withComplement(seed).subarray(0, blockBytes);
  return encryptor(algorithm, key)(block);
}

/** An authentication value is the same computation over one block, and 8 bytes long. */
function compute(recipe: Recipe, lengthBytes: number): Uint8Array {
  const { algorithm, input, padding } = recipe;
  const blockBytes = BLOCK_BYTES[algorithm];
  const padded = padding === 'always' || (padding === 'unless-whole' && input.length % blockBytes !== 0);
  const blocks = padded ? pad(input, blockBytes) : zeroFilled(input, blockBytes);
  if (recipe.session === 'seed-as-iv') for (const [index, byte] of recipe.seed.entries()) blocks[index] ^= byte;
  const last = lastCbcBlock(algorithm, keyInUse(recipe), blocks);
  const widths = { left: blockBytes, 'xor-halves': blockBytes / 2, 'xor-words': lengthBytes };
  return fold(last, widths[recipe.fold]).subarray(0, lengthBytes);
}

export const SESSION_MISTAKES: readonly Mistake[] = [
  { text: "used the card's key itself, with no session key", change: { session: 'none' } },
  { text: "used the card's key itself with the challenge as IV, as PBOC does", change: { session: 'seed-as-iv' } },
  { text: 'filled the challenge up with zeros, not its complement', change: { session: 'zeros' } },
  { text: 'filled the challenge up with its complement, not zeros', change: { session: 'complement' } },
];

export const MAC_MISTAKES: readonly Mistake[] = [
  { text: 'padded with zeros alone, without the 80', change: { padding: 'zeros' } },
  { text: 'left out the padding because the input ends a block', change: { padding: 'unless-whole' } },
  { text: "took the last block's left 4 bytes", change: { fold: 'left' } },
  { text: "XORed the last block's halves", change: { fold: 'xor-halves' } },
  { text: "XORed all the last block's words", change: { fold: 'xor-words' } },
];

export function authenticationMistakes({ seed }: Recipe): Mistake[] {
  return [
    { text: 'took the left half of the block, and did not XOR the halves', change: { fold: 'left' } },
    { text: 'enciphered the challenge, not its own 8 bytes', change: { input: seed } },
    { text: 'padded its 8 bytes with 80 00..', change: { padding: 'always' } },
  ];
}

/** `clear` is the data before it was enciphered, if it was. */
export function commandMistakes({ input }: Recipe, clear: Uint8Array | undefined): Mistake[] {
  const [header, data] = [input.subarray(0, LC_AT), input.subarray(LC_AT + 1)];
  const inputs = {
    'signed an Lc that does not count the MAC': join(header, input[LC_AT] - MAC_BYTES, data),
    'signed the CLA without its secure messaging bit': join(input[0] & ~SECURED_CLASS, input.subarray(1)),
    'left Lc out of the MAC': join(header, data),
    'left the header out of the MAC': data,
    'signed the data before enciphering it': clear && join(header, input[LC_AT], clear),
  };
  return Object.entries(inputs).flatMap(([text, bytes]) => (bytes?.length ? [{ text, change: { input: bytes } }] : []));
}

/** One mistake that gives the value sent, or else two that do so together. Empty if there are none. */
export function findMistakes(right: Recipe, candidates: readonly Mistake[], sent: Uint8Array): string[] {
  const gives = (change: Partial<Recipe>): boolean => sameBytes(compute({ ...right, ...change }, sent.length), sent);
  const single = candidates.find(({ change }) => gives(change));
  if (single) return [single.text];
  for (const [index, first] of candidates.entries()) {
    const others = candidates.slice(index + 1).filter(({ change }) => !(Object.keys(change)[0] in first.change));
    const second = others.find(({ change }) => gives({ ...first.change, ...change }));
    if (second) return [first.text, second.text];
  }
  return [];
}

export function staleSeed(seed: Uint8Array, text = 'used an earlier challenge'): Mistake {
  return { text: `${text}, ${toHex(seed)}`, change: { seed } };
}
