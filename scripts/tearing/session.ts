// A terminal that keeps the model in step with what it does. It yields APDUs, so that any kind of card can drive it.
import { fromHex } from '../../hal/node/hex.ts';
import { SeededRandom } from '../../hal/simulated/random.ts';
import type { Link } from '../../transport/link.ts';
import { findKey } from '../issuer/lookup.ts';
import type { Access, Directory, ElementaryFile, Key, Profile } from '../issuer/profile.ts';
import * as apdus from '../terminal/apdus.ts';
import { CardError } from '../terminal/card-error.ts';
import { refusal } from '../terminal/navigator.ts';
import { join } from '../terminal/octets.ts';
import { directoryOf, keyWithRole, parentOf } from '../terminal/places.ts';
import { CHALLENGE_BYTES, type Sam } from '../terminal/sam.ts';
import { type Response, Status, splitResponse } from '../terminal/status.ts';
import { Block, type Changes, Fact, type Facts, UNKNOWN_PIN } from './facts.ts';

/** Yields commands, is sent the card's answers, and ends with a result. */
export type Dialogue<Result = void> = Generator<Uint8Array, Result, Uint8Array>;

/** A writing command, ready to be sent next, and what the standards say of it. */
export interface Trial {
  readonly command: Uint8Array;
  /** On T=0, 61xx stands for 9000. */
  readonly status: number;
  readonly changes: Changes;
  /** The one state between before and after that a cut may leave: the try is spent and not yet given back. */
  readonly spent?: Changes;
  /** If the command is a wrong guess at a secret, the right one. */
  readonly rightGuess?: Uint8Array;
}

const PIN_NEEDED = 'the PIN is not known; give it with --pin';

/** The card is in no state for this. The message says why. */
export class Unavailable extends Error {}

/** There is no result where the card's state bars the way. */
export function* wherePossible<Result>(dialogue: Dialogue<Result>): Dialogue<Result | undefined> {
  try {
    return yield* dialogue;
  } catch (error) {
    if (error instanceof Unavailable) return undefined;
    throw error;
  }
}

export function drive<Result>(dialogue: Dialogue<Result>, transmit: (command: Uint8Array) => Uint8Array): Result {
  let step = dialogue.next();
  while (!step.done) step = dialogue.next(transmit(step.value));
  return step.value;
}

export async function driveLink<Result>(dialogue: Dialogue<Result>, link: Link): Promise<Result> {
  let step = dialogue.next();
  while (!step.done) step = dialogue.next(await link.transmit(step.value));
  return step.value;
}

export function isExpectedStatus(trial: Trial, status: number): boolean {
  return status === trial.status || (trial.status === Status.ok && (status & 0xff00) === Status.moreData);
}

/** Lasts from one reset of the card to the next. */
export class Session {
  readonly profile: Profile;
  readonly sam: Sam;
  /** What the card must hold now. */
  readonly facts: Map<string, string>;
  /** The source of the data to write. */
  readonly random: SeededRandom;
  #directory: Directory | undefined;
  #file: ElementaryFile | undefined;
  readonly #rights = new Set<string>();
  #pinVerified = false;

  constructor(profile: Profile, sam: Sam, facts: Facts = new Map(), seed = 0) {
    this.profile = profile;
    this.sam = sam;
    this.facts = new Map(facts);
    this.random = new SeededRandom(seed);
  }

  fact(name: string): string {
    const value = this.facts.get(name);
    if (value !== undefined) return value;
    const hint = this.facts.get(Fact.pin) === UNKNOWN_PIN ? `, and ${PIN_NEEDED}` : '';
    throw new Unavailable(`${name} cannot be read${hint}`);
  }

  count(name: string): number {
    return Number(this.fact(name));
  }

  /** Follows 6Cxx and 61xx. */
  *send(command: Uint8Array): Dialogue<Response> {
    let response = splitResponse(yield command);
    if ((response.status & 0xff00) === Status.wrongLe && command.length === 5) {
      response = splitResponse(yield join(command.subarray(0, 4), response.status & 0xff));
    }
    if ((response.status & 0xff00) !== Status.moreData) return response;
    return splitResponse(yield apdus.getResponse(response.status & 0xff));
  }

  /** `action` completes "cannot ...". */
  *expect(command: Uint8Array, action: string, lengthBytes = 0): Dialogue<Uint8Array> {
    const { data, status } = yield* this.send(command);
    if (status !== Status.ok) throw refusal(action, status);
    if (data.length === lengthBytes) return data;
    throw new CardError(`cannot ${action}: the card answered ${data.length} bytes, not ${lengthBytes}`);
  }

  /** Sends the trial's command with no cut. */
  *perform(trial: Trial, action: string): Dialogue {
    const { status } = yield* this.send(trial.command);
    if (status !== trial.status) throw refusal(action, status);
    for (const name in trial.changes) this.facts.set(name, trial.changes[name]);
    if (Fact.pinTries in trial.changes) this.#pinVerified = false;
  }

  /** Returns the status word, since a blocked application becomes current all the same. */
  *select(directory: Directory): Dialogue<number> {
    const parent = parentOf(this.profile, directory);
    if (parent && this.#directory !== parent) yield* this.select(parent);
    const byName = !parent && this.profile.commandSet === 'social';
    const command = byName ? apdus.selectName(fromHex(directory.dfName)) : apdus.selectFid(directory.fid);
    const { status } = yield* this.send(command);
    this.#directory = directory;
    this.#file = undefined;
    this.#rights.clear();
    return status;
  }

  *enter(directory: Directory): Dialogue {
    if (this.fact(Fact.card) !== Block.none) throw new Unavailable('the card is blocked');
    if (this.fact(Fact.directory(directory)) === Block.forGood) {
      throw new Unavailable(`${directory.name} is ${Block.forGood}`);
    }
    if (this.#directory?.name !== directory.name) yield* this.select(directory);
  }

  /** Enters a DF and lifts a block for now. */
  *open(directory: Directory): Dialogue {
    yield* this.enter(directory);
    if (this.fact(Fact.directory(directory)) === Block.none) return;
    yield* this.perform(yield* this.unblocking(directory), `unblock ${directory.name}`);
  }

  *unblocking(directory: Directory): Dialogue<Trial> {
    const key = directory.keys.find(({ role }) => role === 'block-application');
    if (!key) throw new Unavailable(`${directory.name} is blocked, and has no key to unblock it`);
    yield* this.authenticate(key);
    const command = yield* this.sign(apdus.applicationUnblock(), directory);
    const changes = { [Fact.directory(directory)]: Block.none, [Fact.wrongMacs(directory)]: '0' };
    return { command, status: Status.ok, changes };
  }

  *openFile(file: ElementaryFile, access: Access): Dialogue {
    yield* this.open(directoryOf(this.profile, file));
    yield* this.grant(access);
    if (this.#file !== file) yield* this.expect(apdus.selectEf(file.fid), `select ${file.path}`);
    this.#file = file;
  }

  *grant(access: Access): Dialogue {
    if (access.kind === 'never') throw new Unavailable('the card never allows it');
    if (access.kind === 'pin' || access.kind === 'pin-and-key') yield* this.verifyPin();
    if ('key' in access) yield* this.authenticate(findKey(this.profile, access.key).key);
  }

  challenge(): Dialogue<Uint8Array> {
    return this.expect(apdus.getChallenge(), 'get a challenge', CHALLENGE_BYTES);
  }

  /** The command with its MAC, under the messaging key of `signer`. */
  *sign(command: Uint8Array, signer: Directory, form: 'mac' | 'cipher-mac' = 'mac'): Dialogue<Uint8Array> {
    return this.sam.secure(command, keyWithRole(signer, 'messaging').name, yield* this.challenge(), form);
  }

  *rightKey(key: Key): Dialogue<Trial> {
    const tries = this.count(Fact.tries(key));
    if (tries === 0) throw new Unavailable(`${key.name} is locked`);
    const original = this.random.bytes(CHALLENGE_BYTES);
    const value = this.sam.authenticationValue(key.name, yield* this.challenge(), original);
    return {
      command: apdus.externalAuthenticate(key.id as number, value, original),
      status: Status.ok,
      changes: { [Fact.tries(key)]: String(key.tries) },
      spent: { [Fact.tries(key)]: String(tries - 1) },
    };
  }

  *authenticate(key: Key): Dialogue {
    if (this.#rights.has(key.name)) return;
    yield* this.perform(yield* this.rightKey(key), `authenticate with ${key.name}`);
    this.#rights.add(key.name);
  }

  /** The PIN, which is empty where none is set. */
  knownPin(): string {
    const pin = this.fact(Fact.pin);
    if (pin === UNKNOWN_PIN) throw new Unavailable(PIN_NEEDED);
    if (pin !== '' && this.count(Fact.pinTries) === 0) throw new Unavailable('the PIN is locked');
    return pin;
  }

  *verifyPin(): Dialogue {
    if (this.#pinVerified || !this.profile.pin || this.knownPin() === '') return;
    yield* this.expect(apdus.verify(this.knownPin()), 'verify the PIN');
    this.facts.set(Fact.pinTries, String(this.profile.pin.tries));
    this.#pinVerified = true;
  }
}
