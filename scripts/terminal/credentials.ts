// Keys and the PIN. A wrong one costs the card a try, so each is checked first where that is free, and never sent twice.
import { randomBytes } from 'node:crypto';
import { InputError } from '../../hal/node/errors.ts';
import type { Access, Key } from '../issuer/profile.ts';
import * as apdus from './apdus.ts';
import { CardError } from './card-error.ts';
import { type Navigator, refusal } from './navigator.ts';
import { sameBytes } from './octets.ts';
import { nearestKey } from './places.ts';
import { CHALLENGE_BYTES, type Sam } from './sam.ts';
import { Status, statusMeaning, triesLeft } from './status.ts';

/** The PIN, or a function that asks the holder for it when it is first needed, and gives none if they decline. */
export type PinSource = string | ((triesLeft?: number) => Promise<string | undefined>);

export interface CredentialOptions {
  readonly pin?: PinSource | undefined;
  /** The version to use of keys that have several. 1 by default. */
  readonly keyVersion?: number;
  /** Replaces the system's random bytes, for runs that must repeat exactly. */
  readonly random?: (lengthBytes: number) => Uint8Array;
  /** @internal Skips the check by INTERNAL AUTHENTICATE, so that wrong keys reach the card. */
  readonly trustKeys?: boolean;
}

/** The card wants its PIN, and the terminal was given none. */
export class PinNeededError extends InputError {
  override name = 'PinNeededError';
}

/** The card's answer to INTERNAL AUTHENTICATE is not the SAM's. */
export class WrongKeysError extends CardError {
  override name = 'WrongKeysError';
}

export class Credentials {
  readonly #navigator: Navigator;
  readonly #sam: Sam;
  readonly #keyVersion: number;
  readonly #random: (lengthBytes: number) => Uint8Array;
  readonly #refusedKeys = new Map<string, number>();
  #pin: PinSource | undefined;
  #keysFit: boolean | undefined;

  constructor(navigator: Navigator, sam: Sam, options: CredentialOptions) {
    this.#navigator = navigator;
    this.#sam = sam;
    this.#keyVersion = options.keyVersion ?? 1;
    this.#random = options.random ?? randomBytes;
    this.#pin = options.pin;
    if (options.trustKeys) this.#keysFit = true;
  }

  challenge(): Promise<Uint8Array> {
    return this.#navigator.expect(apdus.getChallenge(), 'get a challenge', CHALLENGE_BYTES);
  }

  /** INTERNAL AUTHENTICATE, once: it shows whether card and terminal share keys, and costs no try. */
  async checkKeys(): Promise<void> {
    if (await this.#haveCardsKeys()) return;
    throw new WrongKeysError('the card does not hold these keys (INTERNAL AUTHENTICATE differs); no try was spent');
  }

  async authenticate(key: Key): Promise<void> {
    if (this.#navigator.rights.has(key.name)) return;
    if (key.id === undefined || key.role === 'messaging') throw new InputError(`${key.name} grants no right`);
    const action = `authenticate with ${key.name}`;
    await this.#checkUsable(key, action);
    const version = this.#versionOf(key);
    const original = this.#random(CHALLENGE_BYTES);
    const value = this.#sam.authenticationValue(key.name, await this.challenge(), original, version);
    const { status } = await this.#navigator.send(apdus.externalAuthenticate(key.id, value, original, version));
    if (triesLeft(status) !== undefined) this.#refusedKeys.set(key.name, status);
    if (status !== Status.ok) throw refusal(action, status);
    this.#navigator.rights.add(key.name);
  }

  /** Wrong MACs count too: five in a row block a health card's application. */
  async sendSecured(key: Key, command: Uint8Array, form: 'mac' | 'cipher-mac', action: string): Promise<void> {
    await this.#checkUsable(key, action);
    const { status } = await this.#navigator.send(this.#sam.secure(command, key.name, await this.challenge(), form));
    if (status === Status.secureMessagingWrong) this.#refusedKeys.set(key.name, status);
    if (status !== Status.ok) throw refusal(action, status);
  }

  /** The PIN to present from now on. */
  usePin(pin: PinSource | undefined): void {
    this.#pin = pin;
  }

  /** Asks the card first: where no PIN is set, any PIN counts as a wrong one (social command set, 6.14.5). */
  async verifyPin(purpose: string): Promise<void> {
    if (this.#navigator.pinVerified) return;
    const { status } = await this.#navigator.send(apdus.verify());
    if (status !== Status.ok) {
      const tries = triesLeft(status);
      if (tries === undefined) throw refusal('verify the PIN', status);
      const pin = typeof this.#pin === 'function' ? await this.#pin(tries) : this.#pin;
      this.#pin = undefined;
      if (!pin) throw new PinNeededError(`${purpose} needs the PIN`);
      await this.presentPin(apdus.verify(pin), 'verify the PIN');
      this.#pin = pin;
    }
    this.#navigator.pinVerified = true;
  }

  /** Sends a command that the card counts as a try of the PIN. */
  async presentPin(command: Uint8Array, action: string): Promise<void> {
    const { status } = await this.#navigator.send(command);
    if (triesLeft(status) !== undefined) throw new CardError(`wrong PIN; ${statusMeaning(status)}`, status);
    if (status !== Status.ok) throw refusal(action, status);
  }

  /** Meets an access condition in the current DF. `purpose` is such as `reading DF01/EF05`. */
  async grant(access: Access, purpose: string): Promise<void> {
    if (access.kind === 'never') throw new InputError(`the card never allows ${purpose}`);
    if (!('key' in access)) return access.kind === 'pin' ? this.verifyPin(purpose) : undefined;
    if (access.kind === 'pin-or-key' && (await this.#prefersPin())) return this.verifyPin(purpose);
    if (access.kind === 'pin-and-key') await this.verifyPin(purpose);
    const keys = this.#navigator.profile.directories.flatMap((directory) => directory.keys);
    await this.authenticate(keys.find(({ name }) => name === access.key) as Key);
  }

  async #checkUsable(key: Key, action: string): Promise<void> {
    const earlier = this.#refusedKeys.get(key.name);
    if (earlier !== undefined) throw refusal(action, earlier);
    await this.checkKeys();
  }

  #versionOf(key: Key): number {
    return key.versions === 1 ? 1 : this.#keyVersion;
  }

  /** The holder is asked only where the terminal's keys are of no use. */
  async #prefersPin(): Promise<boolean> {
    if (this.#navigator.pinVerified || typeof this.#pin === 'string') return true;
    return !(await this.#haveCardsKeys());
  }

  async #haveCardsKeys(): Promise<boolean> {
    if (this.#keysFit !== undefined) return this.#keysFit;
    const key = nearestKey(this.#navigator.profile, this.#navigator.directory, 'internal');
    if (!key) return true;
    const version = this.#versionOf(key);
    const [random, original] = [this.#random(CHALLENGE_BYTES), this.#random(CHALLENGE_BYTES)];
    const command = apdus.internalAuthenticate(random, original, version);
    const value = await this.#navigator.expect(command, 'check the keys with INTERNAL AUTHENTICATE');
    this.#keysFit = sameBytes(value, this.#sam.authenticationValue(key.name, random, original, version));
    return this.#keysFit;
  }
}
