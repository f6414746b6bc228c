import type { Link } from '../../transport/link.ts';
import type { Profile } from '../issuer/profile.ts';
import { Instruction, type ParsedCommand, parseCommand } from '../terminal/apdus.ts';
import { CardError } from '../terminal/card-error.ts';
import { cardFactor, historicalBytes } from '../terminal/card-factor.ts';
import { exchange, transmit } from '../terminal/exchange.ts';
import { join, toBigEndian } from '../terminal/octets.ts';
import { Sam } from '../terminal/sam.ts';
import { type Response, Status, splitResponse, succeeded } from '../terminal/status.ts';
import { Terminal, type TerminalOptions } from '../terminal/terminal.ts';
import { completeTransaction, type Started } from './account-signer.ts';
import { FileData } from './file-data.ts';
import { PinKeeper } from './pin-keeper.ts';
import { Position } from './position.ts';
import { isSecured, type Signed, Signer } from './signer.ts';
import { type Asked, judge, judgeAtr, type Verdict } from './verdict.ts';

export interface ReplayerOptions extends Pick<TerminalOptions, 'keys' | 'pin'> {
  /** Writes an empty record where the log's is enciphered under unknown keys. Only for a card that is thrown away. */
  readonly blankStandIns?: boolean;
}

export interface Outcome {
  /** Such as `READ RECORD`, or `RESET`. */
  readonly name: string;
  /** The DF or EF that was current afterwards. */
  readonly path: string;
  /** The card's response or ATR. Absent where the command was skipped. */
  readonly answered?: Uint8Array;
  readonly verdict: Verdict;
}

const WRITES: readonly number[] = [
  Instruction.updateBinary,
  Instruction.updateRecord,
  Instruction.writeRecord,
  Instruction.eraseRecord,
];

function isFollowUp(status: number): boolean {
  return (status & 0xff00) === Status.moreData || (status & 0xff00) === Status.wrongLe;
}

/** Sends one logged command after another to a card, each signed afresh, and judges the answers. */
export class Replayer {
  readonly #link: Link;
  readonly #profile: Profile;
  readonly #sam: Sam;
  readonly #options: ReplayerOptions;
  /** Why the SAM's keys are not the card's. A log that signs nothing does not need them. */
  readonly #keyFault: CardError | undefined;
  readonly #position: Position;
  readonly #signer: Signer;
  readonly #pins: PinKeeper;
  readonly #files = new FileData();
  #asked: Asked | undefined;
  #started: Started | undefined;

  /** Leaves the card just reset, as a log finds it. */
  static async connect(link: Link, profile: Profile, options: ReplayerOptions): Promise<Replayer> {
    const terminal = await Terminal.connect(link, profile, options);
    const keyFault = await terminal.checkKeys().then(
      () => undefined,
      (error: unknown) => (error instanceof CardError ? error : Promise.reject(error)),
    );
    await terminal.reset();
    return new Replayer(link, terminal, options, keyFault);
  }

  private constructor(link: Link, { profile, sam }: Terminal, options: ReplayerOptions, keyFault?: CardError) {
    this.#link = link;
    this.#profile = profile;
    this.#sam = sam;
    this.#options = options;
    this.#keyFault = keyFault;
    this.#position = new Position(profile);
    this.#signer = new Signer(profile, this.#position, sam, options.blankStandIns ?? false);
    this.#pins = new PinKeeper(options.pin);
  }

  async reset(loggedAtr: Uint8Array | undefined): Promise<Outcome> {
    const answered = await this.#link.reset();
    this.#position.reset();
    this.#asked = this.#started = undefined;
    if (loggedAtr && historicalBytes(loggedAtr).length >= this.#profile.historicalBytes.length / 2) {
      const factors = { ...this.#sam.factors, card: cardFactor(this.#profile, loggedAtr) };
      this.#signer.loggedSam = new Sam(this.#profile, factors, this.#options.keys);
    }
    const verdict: Verdict = loggedAtr ? judgeAtr(loggedAtr, answered) : { kind: 'unanswered' };
    return { name: 'RESET', path: this.#position.path, answered, verdict };
  }

  async exchange(bytes: Uint8Array, loggedResponse: Uint8Array | undefined): Promise<Outcome> {
    const command = parseCommand(bytes);
    const logged = loggedResponse && splitResponse(loggedResponse);
    const signed = command && (await this.#sign(command, logged?.status ?? Status.ok));
    if (signed === 'unreadable') {
      const verdict: Verdict = { kind: 'skipped', reason: 'its data is enciphered under keys that the SAM lacks' };
      return { name: this.#position.follow(bytes), path: this.#position.path, verdict };
    }
    if (command?.ins !== Instruction.getResponse) {
      this.#asked = command && { command, file: this.#position.fileOf(command), expected: signed?.expected };
    }
    // A T=0 reader may have followed 61xx and 6Cxx below the level at which the log was taken.
    const follows = this.#profile.protocol === 't0' && logged && !isFollowUp(logged.status);
    const answer = await (follows ? exchange : transmit)(this.#link, signed?.command ?? bytes);
    if (command && succeeded(answer.status)) this.#follow(command, signed, logged, answer);
    const answered = join(answer.data, toBigEndian(answer.status, 2));
    const name = this.#position.follow(bytes, answered);
    const verdict: Verdict = logged ? judge(this.#asked, logged, answer, this.#files) : { kind: 'unanswered' };
    return { name, path: this.#position.path, answered, verdict };
  }

  async #sign(
    command: ParsedCommand,
    loggedStatus: number,
  ): Promise<(Partial<Signed> & { expected?: string | undefined }) | 'unreadable' | undefined> {
    const { ins, data } = command;
    if (ins === Instruction.verify || ins === Instruction.changePin) {
      return { command: await this.#pins.present(command, loggedStatus), data };
    }
    const completes = ins === Instruction.creditForLoad || ins === Instruction.debitForPurchase;
    const authenticates = ins === Instruction.externalAuthenticate || ins === Instruction.internalAuthenticate;
    if (!completes && !authenticates && !isSecured(command)) return { data };
    if (this.#keyFault) throw this.#keyFault;
    if (ins === Instruction.internalAuthenticate) return { expected: this.#signer.internalValue(command) };
    if (authenticates) return this.#signer.authenticate(command, loggedStatus);
    if (!completes) return this.#signer.secure(command, loggedStatus);
    if (!this.#started || loggedStatus === Status.wrongMac) return undefined;
    return completeTransaction(this.#sam, this.#started, command);
  }

  #follow(
    command: ParsedCommand,
    signed: Partial<Signed> | undefined,
    logged: Response | undefined,
    answer: Response,
  ): void {
    const file = this.#position.fileOf(command);
    if (command.ins === Instruction.getChallenge) {
      this.#signer.challenge = answer.data;
      this.#signer.loggedChallenge = logged?.data;
    }
    const asked = this.#asked?.command;
    const { directory } = this.#position;
    if (directory && asked?.ins === Instruction.initialize) {
      const before = asked === this.#started?.command ? this.#started.answer : new Uint8Array();
      this.#started = { directory, command: asked, answer: join(before, answer.data) };
    }
    if (file && WRITES.includes(command.ins)) this.#files.noteWrite(file, command, signed?.data);
    if (signed?.data) this.#pins.follow(command, signed.data);
  }
}
