// One run's dealings with a card: where it is, which rights it has granted, and what must be put back afterwards.
import { fromHex } from '../../hal/node/hex.ts';
import { SeededRandom } from '../../hal/simulated/random.ts';
import type { Access, Directory, ElementaryFile, Key } from '../issuer/profile.ts';
import * as apdus from '../terminal/apdus.ts';
import { directoryOf, parentOf } from '../terminal/places.ts';
import { CHALLENGE_BYTES, MAC_BYTES, type Sam } from '../terminal/sam.ts';
import { type Response, Status, triesLeft } from '../terminal/status.ts';
import { accepts, type Expected, Failure, Probe, TRIES_LEFT } from './probe.ts';
import { required, Skip } from './suite.ts';
import { type Target, type Tear, timedTear } from './target.ts';
import { type Variation, vary } from './variation.ts';

export type Form = ElementaryFile['writeForm'];

export interface Protection {
  readonly form?: Form;
  /** Applied before the MAC is made, so that only the varied byte is wrong. */
  readonly variation?: Variation;
  /** Signs under the last challenge, which is used up, and asks for none. */
  readonly stale?: boolean;
  /** In place of the directory's messaging key. */
  readonly key?: Key;
}

export interface PutBack {
  /** Names the state, as in `the contents of DF01/EF05`. */
  readonly what: string;
  /** For the user to put back by hand, if the suite cannot. */
  readonly bytes?: Uint8Array;
  run(): Promise<unknown>;
}

const PIN = 'the PIN';
const HEADER_BYTES = 4;

/** SELECT as both command sets give it, with Le 00. */
export function withLe(command: Uint8Array): Uint8Array {
  return vary(command, { le: 0 });
}

export class Session extends Probe {
  readonly profile: Target['profile'];
  readonly link: Target['link'];
  readonly pin: string;
  readonly canTear: boolean;
  /** Why there is no SAM, until there is one. */
  samOrCause: Sam | Failure | undefined;
  /** Set when the keys are not the card's: then none is tried. */
  keysRefused: string | undefined;
  /** Those that were blocked before the first step, and so are not the suite's to unblock. */
  readonly blockedAtStart = new Set<Directory>();
  /** Run after the step, last first, whatever its verdict. */
  putBacks: PutBack[] = [];
  /** Ends the step at its next command. */
  signal: AbortSignal | undefined;

  readonly #tear: Tear | undefined;
  readonly #sparesTries: boolean;
  readonly #secretIn = new WeakMap<Uint8Array, string>();
  readonly #refusedSecrets = new Set<string>();
  readonly #rights = new Set<string>();
  #directory: Directory | undefined;
  #lastChallenge: Uint8Array = new Uint8Array(CHALLENGE_BYTES);
  #random = new SeededRandom(0);

  /** With `sparesTries`, no PIN is guessed, and a key or PIN that the card has refused is not presented again. */
  constructor(target: Target, sparesTries: boolean, pin?: string) {
    super(target.link, target.profile.protocol === 't0');
    this.profile = target.profile;
    this.link = target.link;
    this.pin = pin ?? (sparesTries ? undefined : target.profile.pin?.initial) ?? '';
    this.#tear = target.tear ?? timedTear(target.link);
    this.canTear = this.#tear !== undefined;
    this.#sparesTries = sparesTries;
  }

  get sam(): Sam {
    if (this.samOrCause instanceof Failure) throw this.samOrCause;
    return this.samOrCause as Sam;
  }

  /** Those under which the card has refused a right cryptogram or MAC. */
  get refusedKeys(): string[] {
    return [...this.#refusedSecrets].filter((secret) => secret !== PIN);
  }

  /** Each step sends the same bytes whether it runs alone or among others. */
  begin(): void {
    this.forgetExchanges();
    this.#random = new SeededRandom(0);
    this.putBacks = [];
  }

  randomBytes(lengthBytes: number): Uint8Array {
    return this.#random.bytes(lengthBytes);
  }

  override reset(): Promise<Uint8Array> {
    this.#leave();
    return super.reset();
  }

  override powerCycle(): Promise<Uint8Array> {
    this.#leave();
    return super.powerCycle();
  }

  override sendOnce(command: Uint8Array): Promise<Response> {
    if (this.signal?.aborted) throw new Skip('the run was interrupted');
    const [, ins, p1] = command;
    const { select, verify, changePin, pinChangeUnblock } = apdus.Instruction;
    if (ins === select && p1 !== 0x02) this.#leave();
    else if (ins === verify || ins === changePin || ins === pinChangeUnblock) this.#rights.delete(PIN);
    return super.sendOnce(command);
  }

  override async expect(check: string, command: Uint8Array, expected: Expected = Status.ok): Promise<Uint8Array> {
    const response = await this.send(command);
    const { status } = response;
    const counted = triesLeft(status) !== undefined || status === Status.secureMessagingWrong;
    const secret = counted && !accepts(expected, status) ? this.#secretIn.get(command) : undefined;
    if (secret) this.#refusedSecrets.add(secret);
    return this.judge(check, response, expected);
  }

  /** Resolves to the answer, or to nothing if the power was cut first. Either way the card then starts anew. */
  async sendAndCut(command: Uint8Array, point: number): Promise<Uint8Array | undefined> {
    this.apdus++;
    const answer = await this.#tear?.(command, point);
    this.record(command, answer);
    this.record(`power cut at point ${point}`);
    await this.powerCycle();
    return answer;
  }

  /** Selects from the root down, unless the DF is current already. */
  async enter(directory: Directory, expected: Expected = Status.ok): Promise<void> {
    if (this.#directory === directory) return;
    const parent = parentOf(this.profile, directory);
    if (parent) await this.enter(parent);
    // The SSSE is the MF only on a card that is no bank card, while makers name a health card's MF as they like.
    const byName = !parent && this.profile.commandSet === 'social';
    const command = byName ? apdus.selectName(fromHex(directory.dfName)) : apdus.selectFid(directory.fid);
    await this.expect(`select ${directory.name}`, withLe(command), expected);
    this.#directory = directory;
  }

  /** The same with no right, no challenge and no current EF. */
  async enterAfresh(directory: Directory, expected?: Expected): Promise<void> {
    await this.reset();
    await this.enter(directory, expected);
  }

  /** Makes the file current, with these access conditions met. */
  async open(file: ElementaryFile, ...conditions: Access[]): Promise<void> {
    await this.enter(directoryOf(this.profile, file));
    for (const access of conditions) await this.grant(access);
    await this.expect(`select ${file.path}`, withLe(apdus.selectEf(file.fid)));
  }

  async grant(access: Access): Promise<void> {
    if (access.kind === 'pin' || access.kind === 'pin-and-key') await this.verifyPin();
    if (!('key' in access)) return;
    const key = this.profile.directories.flatMap(({ keys }) => keys).find(({ name }) => name === access.key);
    if (!this.#rights.has(access.key)) await this.authenticate(key as Key);
  }

  /** Every right to the DF's files, so that no check of rights can come before the one under test. */
  async grantAll(directory: Directory): Promise<void> {
    for (const { read, write, erase } of directory.files) {
      for (const access of [read, write, erase]) await this.grant(access);
    }
  }

  async challenge(): Promise<Uint8Array> {
    this.#lastChallenge = await this.expectData('get a challenge', apdus.getChallenge(), CHALLENGE_BYTES);
    return this.#lastChallenge;
  }

  /** A right EXTERNAL AUTHENTICATE, under a new challenge unless it is to be `stale`. */
  async authentication(key: Key, version = 1, stale = false): Promise<Uint8Array> {
    this.#allow(key.name);
    const original = this.randomBytes(CHALLENGE_BYTES);
    const challenge = stale ? this.#lastChallenge : await this.challenge();
    const value = this.sam.authenticationValue(key.name, challenge, original, version);
    const command = apdus.externalAuthenticate(required(key.id, `id for ${key.name}`), value, original, version);
    if (version === 1) this.#secretIn.set(command, key.name);
    return command;
  }

  async authenticate(key: Key, version = 1): Promise<void> {
    const check = `authenticate with ${key.name}${version > 1 ? `, version ${version}` : ''}`;
    await this.expect(check, await this.authentication(key, version));
    this.#rights.add(key.name);
  }

  /** Costs no try. There is no result where the holder uses no PIN. */
  async pinTries(): Promise<number | undefined> {
    if (!this.profile.pin) return undefined;
    const response = await this.send(apdus.verify());
    if (response.status !== Status.ok) this.judge('ask for the tries of the PIN', response, TRIES_LEFT);
    return triesLeft(response.status);
  }

  async hasPin(): Promise<boolean> {
    return (await this.pinTries()) !== undefined;
  }

  /** For a step that means nothing without a PIN. Resolves to its tries. */
  async needPin(): Promise<number> {
    const tries = await this.pinTries();
    if (tries === undefined) throw new Skip('the card has no PIN set');
    return tries;
  }

  /** Asks first, since a card with no PIN counts any PIN as a wrong one. */
  async verifyPin(): Promise<void> {
    const tries = this.#rights.has(PIN) ? undefined : await this.pinTries();
    if (tries === undefined) return;
    if (this.pin === '') throw new Skip('it needs the PIN; give it with --pin');
    if (this.#spares(PIN)) throw new Skip('the card has refused the PIN; give the right one with --pin');
    if (this.#sparesTries && tries === 1) throw new Skip('the PIN has one try left, which is not risked');
    const command = apdus.verify(this.pin);
    this.#secretIn.set(command, PIN);
    await this.expect('verify the PIN', command);
    this.#rights.add(PIN);
  }

  /** Adds secure messaging under the messaging key of `directory` and a new challenge. */
  async protect(directory: Directory, command: Uint8Array, protection: Protection = {}): Promise<Uint8Array> {
    const { form = 'mac', variation, stale } = protection;
    if (form === 'plain') return variation ? vary(command, variation) : command;
    const messaging = directory.keys.find(({ role }) => role === 'messaging');
    const { name } = protection.key ?? required(messaging, `messaging key in ${directory.name}`);
    this.#allow(name);
    const challenge = stale ? this.#lastChallenge : await this.challenge();
    let secured = this.sam.secure(command, name, challenge, form);
    if (variation) secured = vary(secured, variation);
    if (variation && secured[HEADER_BYTES] >= MAC_BYTES) {
      const [header, data] = [secured.subarray(0, HEADER_BYTES), secured.subarray(HEADER_BYTES + 1, -MAC_BYTES)];
      secured = this.sam.sign(this.sam.sessionKey(name, challenge), header, data);
    }
    if (!variation && !stale) this.#secretIn.set(secured, name);
    return secured;
  }

  #spares(secret: string): boolean {
    return this.#sparesTries && this.#refusedSecrets.has(secret);
  }

  #allow(keyName: string): void {
    if (this.keysRefused) throw new Skip(this.keysRefused);
    if (this.#spares(keyName)) throw new Skip(`the card has refused ${keyName}, so no more tries are spent`);
  }

  #leave(): void {
    this.#directory = undefined;
    this.#rights.clear();
  }
}
