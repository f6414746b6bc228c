import { InputError } from '../../hal/node/errors.ts';
import type { Key, Profile } from '../issuer/profile.ts';
import { BLOCK_BYTES, type BlockFunction, decryptor, encryptor, fold, lastCbcBlock, pad } from './block-cipher.ts';
import { join } from './octets.ts';
import { type RootKeys, rootKey } from './root-keys.ts';

/** The two diversification factors, of 8 bytes each. */
export interface Factors {
  readonly region: Uint8Array;
  readonly card: Uint8Array;
}

/** What a SAM needs of a profile. */
export type SamProfile = Pick<Profile, 'algorithm' | 'sessionKeyFill' | 'macFold'> & {
  readonly directories: readonly { readonly keys: readonly Key[] }[];
};

export const MAC_BYTES = 4;
export const CHALLENGE_BYTES = 8;
const HEADER_BYTES = 4;
const SECURE_MESSAGING_CLASS = 0x04;

function complement(bytes: Uint8Array): Uint8Array {
  return bytes.map((byte) => ~byte);
}

/** A software secure access module (安全存取模块) for one card: it holds the root keys and computes all cryptograms. */
export class Sam {
  readonly blockBytes: number;
  readonly factors: Factors;
  readonly #profile: SamProfile;
  readonly #rootKeys: RootKeys;
  readonly #cardKeys = new Map<string, { readonly bytes: Uint8Array; encrypt?: BlockFunction }>();

  constructor(profile: SamProfile, factors: Factors, keys: RootKeys = {}) {
    this.blockBytes = BLOCK_BYTES[profile.algorithm];
    this.factors = factors;
    this.#profile = profile;
    this.#rootKeys = keys;
  }

  /** The key as this card holds it: the root key diversified by region, then by card. */
  cardKey(name: string, version = 1): Uint8Array {
    return this.#cardKey(name, version).bytes.slice();
  }

  /** `seed` has 8 bytes: a challenge, or what a transaction puts in its place. */
  sessionKey(name: string, seed: Uint8Array, version = 1): Uint8Array {
    if (seed.length !== CHALLENGE_BYTES) throw new RangeError(`a session key needs 8 bytes, not ${seed.length}`);
    const key = this.#cardKey(name, version);
    key.encrypt ??= encryptor(this.#profile.algorithm, key.bytes);
    const complemented = this.blockBytes > CHALLENGE_BYTES && this.#profile.sessionKeyFill === 'complement';
    return key.encrypt(complemented ? join(seed, complement(seed)) : this.#zeroFilled(seed));
  }

  /** The cryptogram of EXTERNAL and INTERNAL AUTHENTICATE over the 8 bytes of `original` (鉴别所需的原始信息). */
  authenticationValue(name: string, challenge: Uint8Array, original: Uint8Array, version = 1): Uint8Array {
    const encrypt = encryptor(this.#profile.algorithm, this.sessionKey(name, challenge, version));
    return fold(encrypt(this.#zeroFilled(original)), CHALLENGE_BYTES);
  }

  mac(key: Uint8Array, data: Uint8Array): Uint8Array {
    const { algorithm, macFold } = this.#profile;
    const block = lastCbcBlock(algorithm, key, pad(data, this.blockBytes));
    if (algorithm === 'des' || macFold === 'left') return block.slice(0, MAC_BYTES);
    return macFold === 'xor-words' ? fold(block, MAC_BYTES) : fold(block, block.length / 2).slice(0, MAC_BYTES);
  }

  /** The transaction authorisation cryptogram (交易验证码), under the card's TAC key and no session key. */
  tac(name: string, data: Uint8Array): Uint8Array {
    return this.mac(fold(this.#cardKey(name, 1).bytes, this.blockBytes), data);
  }

  /** A length byte, the data and padding, in ECB. Whole blocks get no padding unless `alwaysPad` asks for it. */
  encipher(sessionKey: Uint8Array, data: Uint8Array, alwaysPad = false): Uint8Array {
    const sized = join(data.length, data);
    const whole = sized.length % this.blockBytes === 0 && !alwaysPad;
    return encryptor(this.#profile.algorithm, sessionKey)(whole ? sized : pad(sized, this.blockBytes));
  }

  /** Undoes `encipher`. There is no result where the length or the padding is wrong, as under another key. */
  decipher(sessionKey: Uint8Array, ciphertext: Uint8Array): Uint8Array | undefined {
    if (ciphertext.length === 0 || ciphertext.length % this.blockBytes !== 0) return undefined;
    const plain = decryptor(this.#profile.algorithm, sessionKey)(ciphertext);
    const padding = plain.subarray(1 + plain[0]);
    if (plain[0] >= plain.length || padding.length > this.blockBytes) return undefined;
    return padding.every((byte, index) => byte === (index === 0 ? 0x80 : 0)) ? plain.slice(1, 1 + plain[0]) : undefined;
  }

  /** The header as given, Lc, the data as given, and their MAC. */
  sign(sessionKey: Uint8Array, header: Uint8Array, data: Uint8Array): Uint8Array {
    if (data.length + MAC_BYTES > 0xff) throw new RangeError(`${data.length} bytes and a MAC do not fit a command`);
    const signed = join(header, data.length + MAC_BYTES, data);
    return join(signed, this.mac(sessionKey, signed));
  }

  /** Turns a clear command into its secure messaging form, under the messaging key `name` and the card's challenge. */
  secure(command: Uint8Array, name: string, challenge: Uint8Array, form: 'mac' | 'cipher-mac' = 'mac'): Uint8Array {
    const sessionKey = this.sessionKey(name, challenge);
    const header = join(command[0] | SECURE_MESSAGING_CLASS, command.subarray(1, HEADER_BYTES));
    const data = command.subarray(HEADER_BYTES + 1, HEADER_BYTES + 1 + (command[HEADER_BYTES] ?? 0));
    return this.sign(sessionKey, header, form === 'cipher-mac' ? this.encipher(sessionKey, data) : data);
  }

  #cardKey(name: string, version: number): { readonly bytes: Uint8Array; encrypt?: BlockFunction } {
    const label = `${name}/${version}`;
    let cached = this.#cardKeys.get(label);
    if (!cached) {
      const key = this.#profile.directories.flatMap(({ keys }) => keys).find((candidate) => candidate.name === name);
      if (!key) throw new InputError(`the profile has no key "${name}"`);
      const regional = this.#diversify(rootKey(key, version, this.#rootKeys), this.factors.region);
      cached = { bytes: this.#diversify(regional, this.factors.card) };
      this.#cardKeys.set(label, cached);
    }
    return cached;
  }

  /** One SM4 block, two 3DES blocks or, for an 8-byte key, one DES block. */
  #diversify(parent: Uint8Array, factor: Uint8Array): Uint8Array {
    return encryptor(this.#profile.algorithm, parent)(join(factor, complement(factor)).subarray(0, parent.length));
  }

  #zeroFilled(bytes: Uint8Array): Uint8Array {
    return join(bytes, new Uint8Array(this.blockBytes - bytes.length));
  }
}
