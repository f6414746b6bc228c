// A logged cryptogram answers a challenge that the card will never give again, so each is computed afresh.
import { toHex } from '../../hal/node/hex.ts';
import { emptyRecord } from '../issuer/file-contents.ts';
import type { ElementaryFile, Key, Profile } from '../issuer/profile.ts';
import { apdu, Instruction, type ParsedCommand, RecordMode } from '../terminal/apdus.ts';
import { join, sameBytes } from '../terminal/octets.ts';
import { keyWithId, nearestKey } from '../terminal/places.ts';
import { CHALLENGE_BYTES, MAC_BYTES, type Sam } from '../terminal/sam.ts';
import { Status, triesLeft } from '../terminal/status.ts';
import type { Position } from './position.ts';

/** A command made fit for the card. */
export interface Signed {
  readonly command: Uint8Array;
  /** The clear data, if it is the log's own. */
  readonly data?: Uint8Array;
}

const AUTHENTICATION_BYTES = 2 * CHALLENGE_BYTES;
/** A card gives these only after it has deciphered the command. */
const REFUSED_AFTER_DECIPHERING: readonly number[] = [
  Status.ok,
  Status.recordNotFound,
  Status.wrongOffset,
  Status.wrongTlv,
  Status.wrongData,
];

export function isSecured({ cla, data }: ParsedCommand): boolean {
  return (cla === 0x04 || cla === 0x84) && data.length >= MAC_BYTES;
}

export function rebuild({ cla, ins, p1, p2, le }: ParsedCommand, data: Uint8Array): Uint8Array {
  return apdu(cla, ins, p1, p2, data, le);
}

function blankRecord(file: ElementaryFile | undefined, { ins, p1, p2 }: ParsedCommand): Uint8Array | undefined {
  if (!file || ins !== Instruction.updateRecord) return undefined;
  const record = (p2 & 7) === RecordMode.number ? p1 : Number(file.structure === 'cyclic');
  return file.records[record - 1] && emptyRecord(file, record);
}

export class Signer {
  readonly #profile: Profile;
  readonly #position: Position;
  readonly #sam: Sam;
  readonly #blankStandIns: boolean;
  /** A SAM for the card in the log, which shares the root keys if the log was made with them. */
  loggedSam: Sam;
  challenge: Uint8Array | undefined;
  loggedChallenge: Uint8Array | undefined;

  constructor(profile: Profile, position: Position, sam: Sam, blankStandIns: boolean) {
    this.#profile = profile;
    this.#position = position;
    this.#sam = this.loggedSam = sam;
    this.#blankStandIns = blankStandIns;
  }

  /** There is no result where the logged command stands as it is: it failed on purpose, or cannot be signed. */
  authenticate(command: ParsedCommand, loggedStatus: number): Signed | undefined {
    const { p2, data } = command;
    const { directory } = this.#position;
    const key = directory && keyWithId(this.#profile, directory, p2);
    if (!key || !this.#isLive(this.challenge) || data.length < AUTHENTICATION_BYTES) return undefined;
    if (triesLeft(loggedStatus) !== undefined) return undefined;
    const original = data.subarray(CHALLENGE_BYTES, AUTHENTICATION_BYTES);
    const value = this.#sam.authenticationValue(key.name, this.challenge, original, data[AUTHENTICATION_BYTES]);
    return { command: rebuild(command, join(value, data.subarray(CHALLENGE_BYTES))) };
  }

  /** As `authenticate`. Ciphertext under keys that the SAM lacks is 'unreadable'. */
  secure(command: ParsedCommand, loggedStatus: number): Signed | 'unreadable' | undefined {
    const key = this.#messagingKey(command);
    if (!key || !this.#isLive(this.challenge) || loggedStatus === Status.secureMessagingWrong) return undefined;
    const { cla, ins, p1, p2, le } = command;
    const sessionKey = this.#sam.sessionKey(key.name, this.challenge);
    const sign = (data: Uint8Array): Uint8Array =>
      join(this.#sam.sign(sessionKey, join(cla, ins, p1, p2), data), le ?? new Uint8Array());
    const body = command.data.subarray(0, -MAC_BYTES);
    if (!this.#isEnciphered(command)) return { command: sign(body), data: body };
    const data = this.#decipherLogged(key, command);
    // A block of padding that the data does not need is kept.
    if (data) return { command: sign(this.#sam.encipher(sessionKey, data, body.length > 1 + data.length)), data };
    if (!REFUSED_AFTER_DECIPHERING.includes(loggedStatus)) return undefined;
    const blank =
      this.#blankStandIns && loggedStatus === Status.ok && blankRecord(this.#position.fileOf(command), command);
    return blank ? { command: sign(this.#sam.encipher(sessionKey, blank)) } : 'unreadable';
  }

  /** What the card must answer to this INTERNAL AUTHENTICATE, in hex. */
  internalValue({ data }: ParsedCommand): string | undefined {
    const key = nearestKey(this.#profile, this.#position.directory, 'internal');
    if (!key || data.length < AUTHENTICATION_BYTES) return undefined;
    const [random, original] = [
      data.subarray(0, CHALLENGE_BYTES),
      data.subarray(CHALLENGE_BYTES, AUTHENTICATION_BYTES),
    ];
    return toHex(this.#sam.authenticationValue(key.name, random, original, data[AUTHENTICATION_BYTES]));
  }

  #isLive(challenge: Uint8Array | undefined): challenge is Uint8Array {
    return challenge?.length === CHALLENGE_BYTES;
  }

  #messagingKey({ ins }: ParsedCommand): Key | undefined {
    const cardWide = ins === Instruction.cardBlock || ins === Instruction.pinChangeUnblock;
    return nearestKey(this.#profile, cardWide ? undefined : this.#position.directory, 'messaging');
  }

  #isEnciphered(command: ParsedCommand): boolean {
    if (command.data.length === MAC_BYTES) return false;
    return command.ins === Instruction.pinChangeUnblock || this.#position.fileOf(command)?.writeForm === 'cipher-mac';
  }

  /** The MAC comes first: under a wrong key, one ciphertext in 256 still has a likely length. */
  #decipherLogged(key: Key, { cla, ins, p1, p2, data }: ParsedCommand): Uint8Array | undefined {
    if (!this.#isLive(this.loggedChallenge)) return undefined;
    const sessionKey = this.loggedSam.sessionKey(key.name, this.loggedChallenge);
    const body = data.subarray(0, -MAC_BYTES);
    const mac = this.loggedSam.sign(sessionKey, join(cla, ins, p1, p2), body).subarray(-MAC_BYTES);
    return sameBytes(mac, data.subarray(-MAC_BYTES)) ? this.loggedSam.decipher(sessionKey, body) : undefined;
  }
}
