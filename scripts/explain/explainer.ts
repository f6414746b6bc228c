import { hexNumber } from '../../hal/node/hex.ts';
import type { Profile } from '../issuer/profile.ts';
import { Instruction, parseCommand } from '../terminal/apdus.ts';
import { join } from '../terminal/octets.ts';
import { Status, statusMeaning, statusOf } from '../terminal/status.ts';
import { complete, getBalance, getTransactionProof, initialize, startingDay } from './account.ts';
import { type AnswerReader, CARD, Conversation, type Handler, type Step } from './conversation.ts';
import type { Explanation, KnownState } from './explanation.ts';
import { rawValue } from './field-values.ts';
import { binaryCommand, markIndex, readRecord, updateRecord } from './files.ts';
import * as security from './security.ts';
import { select } from './select.ts';

export type { Explanation, KnownState };

export interface Explainer {
  /** Tells it of a reset or a power-up. It starts as after one. */
  reset(): void;
  /** Takes any bytes. Without a response it only describes the command, and learns nothing. */
  explain(command: Uint8Array, response?: Uint8Array): Explanation;
  state(): KnownState;
}

type Instructions = Readonly<Record<number, readonly [name: string, handler?: Handler] | undefined>>;

const MOST_WAITING_BYTES = 256;
const NO_DATA = new Uint8Array(0);

const COMMON: Instructions = {
  [Instruction.select]: ['SELECT', select],
  [Instruction.readBinary]: ['READ BINARY', binaryCommand],
  [Instruction.updateBinary]: ['UPDATE BINARY', binaryCommand],
  [Instruction.readRecord]: ['READ RECORD', readRecord],
  [Instruction.updateRecord]: ['UPDATE RECORD', updateRecord],
  [Instruction.getChallenge]: ['GET CHALLENGE', security.getChallenge],
  [Instruction.externalAuthenticate]: ['EXTERNAL AUTHENTICATE', security.externalAuthenticate],
  [Instruction.internalAuthenticate]: ['INTERNAL AUTHENTICATE', security.internalAuthenticate],
  [Instruction.applicationBlock]: ['APPLICATION BLOCK', security.blockApplication],
  [Instruction.cardBlock]: ['CARD BLOCK', security.blockCard],
  // Health cards with contacts need it too, though their command set leaves it to the protocol.
  [Instruction.getResponse]: ['GET RESPONSE'],
};

const OWN: Record<Profile['commandSet'], Instructions> = {
  health: {
    [Instruction.applicationUnblock]: ['APPLICATION UNBLOCK', security.blockApplication],
    [Instruction.writeRecord]: ['WRITE RECORD', markIndex],
    [Instruction.eraseRecord]: ['ERASE RECORD', markIndex],
  },
  social: {
    [Instruction.verify]: ['VERIFY', security.verify],
    [Instruction.changePin]: ['CHANGE PIN', security.changePin],
    [Instruction.pinChangeUnblock]: ['PIN CHANGE/UNBLOCK', security.pinChangeUnblock],
    [Instruction.initialize]: ['INITIALIZE', initialize],
    [Instruction.creditForLoad]: ['CREDIT FOR LOAD', complete],
    [Instruction.debitForPurchase]: ['DEBIT FOR PURCHASE', complete],
    [Instruction.getBalance]: ['GET BALANCE', getBalance],
    [Instruction.getTransactionProof]: ['GET TRANSACTION PROOF', getTransactionProof],
    [Instruction.startingDay]: ['STARTING DAY', startingDay],
  },
};

/** Table 49 of the social command set: these leave a transaction open when they succeed. */
const KEEPS_TRANSACTION: readonly number[] = [
  Instruction.initialize,
  Instruction.getBalance,
  Instruction.getTransactionProof,
  Instruction.getResponse,
];

function outcomeOf(status: number): Explanation['outcome'] {
  const sw1 = status & 0xff00;
  if (status === Status.ok || sw1 === Status.moreData) return 'done';
  return sw1 === Status.wrongLe || sw1 === (Status.fileInvalidated & 0xff00) ? 'warning' : 'refused';
}

function start(command: string, status: number | undefined): Explanation {
  const blank = { command, subject: '', values: [] };
  if (status === undefined) return { ...blank, meaning: 'no answer', outcome: 'unanswered' };
  return { ...blank, status, meaning: statusMeaning(status), outcome: outcomeOf(status) };
}

const readRaw: AnswerReader = (data, out) => void out.values.push(rawValue(data));

class Follower implements Explainer {
  private readonly card: Conversation;
  private readonly instructions: Instructions;
  /** The command whose data GET RESPONSE fetches, and the parts so far. */
  private waiting: { readonly about: Explanation; readonly read: AnswerReader; data: Uint8Array } | undefined;

  constructor(profile: Profile) {
    this.card = new Conversation(profile);
    this.instructions = { ...COMMON, ...OWN[profile.commandSet] };
  }

  reset(): void {
    this.card.reset();
    this.waiting = undefined;
  }

  state(): KnownState {
    return this.card.snapshot();
  }

  explain(command: Uint8Array, response?: Uint8Array): Explanation {
    const status = response && response.length >= 2 ? statusOf(response) : undefined;
    const data = response?.subarray(0, -2) ?? NO_DATA;
    const [name, handler] = this.instructions[command[1]] ?? [];
    const out = start(name ?? (command.length < 2 ? 'NO COMMAND' : `INS ${hexNumber(command[1], 2)}`), status);
    const parsed = parseCommand(command);
    const done = out.outcome === 'done';
    const fetches = parsed?.ins === Instruction.getResponse;
    if (status !== undefined && !fetches) this.waiting = undefined;
    if (!parsed) out.hint = command.length < 4 ? 'a command has at least 4 bytes' : 'Lc does not match the bytes sent';
    if (done && !name) out.surprise = `the ${this.card.profile.commandSet} command set has no such command`;
    if (fetches) this.fetch(data, out);
    else
      this.run(parsed && { ...parsed, status: status ?? 0, done, answerBytes: data.length, out }, handler, data, out);
    if (status !== undefined) this.afterAnswer(command[1], status, out);
    return out;
  }

  private run(step: Step | undefined, handler: Handler | undefined, data: Uint8Array, out: Explanation): void {
    const read = (step && handler?.(this.card, step)) ?? readRaw;
    if (((out.status ?? 0) & 0xff00) === Status.moreData) this.waiting = { about: out, read, data: join(data) };
    else if (data.length > 0) (out.outcome === 'refused' ? readRaw : read)(data, out);
  }

  private fetch(data: Uint8Array, out: Explanation): void {
    const { waiting } = this;
    if (waiting) {
      const { command, file } = waiting.about;
      Object.assign(out, { subject: `for ${command}` }, file && { file });
    }
    const sw1 = (out.status ?? 0) & 0xff00;
    if (out.status === undefined || sw1 === Status.wrongLe) return;
    const whole = waiting ? join(waiting.data, data) : data;
    if (waiting && sw1 === Status.moreData && whole.length <= MOST_WAITING_BYTES) {
      waiting.data = whole;
      return;
    }
    if (out.outcome !== 'refused' || data.length > 0) this.waiting = undefined;
    if (data.length > 0) (waiting?.read ?? readRaw)(whole, out);
  }

  private afterAnswer(ins: number, status: number, out: Explanation): void {
    const { card } = this;
    const retriesFetch = ins === Instruction.getResponse && out.outcome === 'warning';
    if (!retriesFetch && !(out.outcome === 'done' && KEEPS_TRANSACTION.includes(ins))) card.transaction = undefined;
    const directory = card.directory?.name ?? '';
    if (status === Status.applicationBlocked && directory) card.blocked.set(directory, 'for good');
    if (status === Status.fileInvalidated && directory) card.blocked.set(directory, 'for now');
    if (status === Status.conditionsNotSatisfied && card.blocked.get(directory) === 'for now') {
      out.hint = `${directory} is blocked for now`;
    }
    if (status === Status.cardBlocked && card.blocked.has(CARD)) out.hint = 'the card was blocked earlier';
  }
}

/** Follows a conversation with a card of this profile from the bytes alone, and needs no keys. */
export function createExplainer(profile: Profile): Explainer {
  return new Follower(profile);
}
