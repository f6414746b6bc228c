// Reads every fact of the model through APDUs. No command shows a counter, so those are read by using them up.
import { toHex } from '../../hal/node/hex.ts';
import type { Directory, ElementaryFile } from '../issuer/profile.ts';
import { TransactionType } from '../terminal/account-cryptograms.ts';
import * as apdus from '../terminal/apdus.ts';
import { CardError } from '../terminal/card-error.ts';
import { refusal } from '../terminal/navigator.ts';
import { fromBigEndian } from '../terminal/octets.ts';
import { Status, triesLeft } from '../terminal/status.ts';
import { accountDirectory, initialize, type Kind, openAccount } from './account-trials.ts';
import {
  Block,
  CHUNK_BYTES,
  Fact,
  type Facts,
  NO_PROOF,
  NO_RECORD,
  NOT_PERSONALISED,
  UNKNOWN_PIN,
  WRONG_MAC_LIMIT,
} from './facts.ts';
import { forgeableFile, forgery } from './file-trials.ts';
import { countedKeys, type KeyPlace, unblockingPin, wildGuess } from './secret-trials.ts';
import { type Dialogue, type Session, wherePossible } from './session.ts';

const BLOCK_BY_STATUS: Readonly<Record<number, string>> = {
  [Status.ok]: Block.none,
  [Status.fileInvalidated]: Block.forNow,
  [Status.applicationBlocked]: Block.forGood,
};
const CARD_BY_STATUS: Readonly<Record<number, string>> = {
  [Status.cardBlocked]: Block.forGood,
  [Status.conditionsNotSatisfied]: NOT_PERSONALISED,
};
const LAST_COUNTER = 0xffff;

export interface ReadOptions {
  /** The PINs that the card may have, the likeliest first. */
  readonly pins: readonly string[];
  /** Which retry counters and MAC counts to read. By default, all. */
  readonly counters?: (fact: string) => boolean;
}

/** Takes down facts in `seen` as they were, while the session's own follow what the reading does to the card. */
class Reader {
  readonly seen = new Map<string, string>();
  readonly #session: Session;
  readonly #wanted: (fact: string) => boolean;

  constructor(session: Session, options: ReadOptions) {
    this.#session = session;
    this.#wanted = options.counters ?? ((): boolean => true);
  }

  #note(fact: string, value: string | number): void {
    this.seen.set(fact, String(value));
    this.#session.facts.set(fact, String(value));
  }

  /** False if the card is blocked or blank, and so has nothing more to tell. */
  *blocks(): Dialogue<boolean> {
    for (const directory of this.#session.profile.directories) {
      const status = yield* this.#session.select(directory);
      if (!directory.parent) this.#note(Fact.card, CARD_BY_STATUS[status] ?? Block.none);
      if (this.seen.get(Fact.card) !== Block.none) return false;
      if (!(status in BLOCK_BY_STATUS)) throw refusal(`select ${directory.name}`, status);
      this.#note(Fact.directory(directory), BLOCK_BY_STATUS[status]);
    }
    return true;
  }

  *keyTries(giveBack: boolean): Dialogue {
    for (const place of countedKeys(this.#session.profile)) {
      if (this.#wanted(Fact.tries(place.key))) yield* wherePossible(this.#oneKey(place, giveBack));
    }
  }

  *#oneKey({ directory, key }: KeyPlace, giveBack: boolean): Dialogue {
    yield* this.#session.enter(directory);
    yield* this.#session.challenge();
    const { status } = yield* this.#session.send(wildGuess(key));
    const left = status === Status.locked ? -1 : triesLeft(status);
    if (left === undefined) throw refusal(`read the tries of ${key.name}`, status);
    this.#note(Fact.tries(key), left + 1);
    if (!giveBack || left < 0) return;
    this.#session.facts.set(Fact.tries(key), String(left));
    yield* this.#session.perform(yield* this.#session.rightKey(key), `authenticate with ${key.name}`);
  }

  *contents(pins: readonly string[]): Dialogue {
    const { profile } = this.#session;
    if (profile.pin) yield* wherePossible(this.#pin(pins, profile.pin.tries));
    for (const directory of profile.directories) {
      if (this.#wanted(Fact.wrongMacs(directory))) yield* wherePossible(this.#wrongMacs(directory));
      for (const file of directory.files) yield* wherePossible(this.#file(file));
    }
    if (accountDirectory(profile)) yield* wherePossible(this.#account());
  }

  *#pin(pins: readonly string[], fullTries: number): Dialogue {
    const session = this.#session;
    yield* session.enter(session.profile.directories[0]);
    const { status } = yield* session.send(apdus.verify());
    const tries = status === Status.locked ? 0 : status === Status.ok ? fullTries : triesLeft(status);
    if (tries === undefined) throw refusal('read the tries of the PIN', status);
    this.#note(Fact.pinTries, tries);
    if (status === Status.ok) return this.#note(Fact.pin, '');
    session.facts.delete(Fact.pin);
    for (const pin of new Set(pins.filter(Boolean))) {
      if (session.count(Fact.pinTries) <= 1) yield* wherePossible(this.#unblockPin());
      if (session.count(Fact.pinTries) === 0) return;
      const answer = (yield* session.send(apdus.verify(pin))).status;
      const left = answer === Status.ok ? fullTries : triesLeft(answer);
      if (left === undefined) throw refusal('verify the PIN', answer);
      session.facts.set(Fact.pinTries, String(left));
      if (answer === Status.ok) return this.#note(Fact.pin, pin);
    }
    this.#note(Fact.pin, UNKNOWN_PIN);
  }

  *#unblockPin(): Dialogue {
    yield* this.#session.perform(yield* unblockingPin(this.#session), 'unblock the PIN');
  }

  /** Sends wrong MACs until the application blocks, and unblocks it. */
  *#wrongMacs(directory: Directory): Dialogue {
    const session = this.#session;
    const file = forgeableFile(session.profile, directory);
    const unblocker = directory.keys.find(({ role }) => role === 'block-application');
    if (!file || !unblocker || this.seen.get(Fact.directory(directory)) !== Block.none) return;
    yield* session.enter(directory);
    yield* session.authenticate(unblocker);
    for (let sent = 0; sent <= WRONG_MAC_LIMIT; sent++) {
      const { status } = yield* session.send(yield* forgery(session, file));
      if (status === Status.secureMessagingWrong) continue;
      if (status !== Status.conditionsNotSatisfied) throw refusal(`count the wrong MACs in ${directory.name}`, status);
      this.#note(Fact.wrongMacs(directory), WRONG_MAC_LIMIT - sent);
      return yield* session.perform(yield* session.unblocking(directory), `unblock ${directory.name}`);
    }
    throw new CardError(`${WRONG_MAC_LIMIT} wrong MACs do not block ${directory.name}`);
  }

  *#file(file: ElementaryFile): Dialogue {
    const session = this.#session;
    yield* session.openFile(file, file.read);
    for (let offsetBytes = 0; file.structure === 'binary' && offsetBytes < file.sizeBytes; offsetBytes += CHUNK_BYTES) {
      const lengthBytes = Math.min(CHUNK_BYTES, file.sizeBytes - offsetBytes);
      const data = yield* session.expect(apdus.readBinary(offsetBytes, lengthBytes), `read ${file.path}`, lengthBytes);
      this.#note(Fact.chunk(file, offsetBytes), toHex(data));
    }
    for (const [index, { lengthBytes }] of file.records.entries()) {
      const { data, status } = yield* session.send(apdus.readRecord(index + 1, lengthBytes));
      if (status !== Status.ok && status !== Status.recordNotFound) throw refusal(`read ${file.path}`, status);
      this.#note(Fact.record(file, index + 1), status === Status.ok ? toHex(data) : NO_RECORD);
    }
  }

  *#account(): Dialogue {
    const session = this.#session;
    yield* openAccount(session);
    const { account, selfPaid, pooled } = apdus.BalanceKind;
    this.#note(Fact.balance, fromBigEndian(yield* session.expect(apdus.getBalance(account), 'read the balance', 4)));
    for (const [fact, kind] of [[Fact.selfPaid, selfPaid] as const, [Fact.pooled, pooled] as const]) {
      const data = yield* session.expect(apdus.getBalance(kind), `read ${fact}`, 6);
      this.#note(fact, fromBigEndian(data.subarray(0, 4)));
      this.#note(Fact.year, toHex(data.subarray(4)));
    }
    this.#note(Fact.startingDay, toHex(yield* session.expect(apdus.getStartingDay(), 'read the starting day', 2)));
    for (const kind of ['load', 'purchase'] as const) {
      const started = yield* initialize(session, kind, { accountFen: 0, selfPaidFen: 0, pooledFen: 0 });
      const counter = started?.counter ?? LAST_COUNTER;
      this.#note(Fact.counter(kind), counter);
      this.#note(Fact.lastProof(kind), yield* this.#proof(kind, (counter - 1) & LAST_COUNTER));
      this.#note(Fact.nextProof(kind), yield* this.#proof(kind, counter));
    }
  }

  *#proof(kind: Kind, counter: number): Dialogue<string> {
    const { data, status } = yield* this.#session.send(apdus.getTransactionProof(TransactionType[kind], counter));
    if (status !== Status.ok && status !== Status.proofUnavailable)
      throw refusal(`read the proof of a ${kind}`, status);
    return status === Status.ok ? toHex(data) : NO_PROOF;
  }
}

/**
 * Returns the facts as they were. It leaves the card usable: the counters that it read are full again, and blocks
 * for now are lifted. `session.facts` then holds that state. A card that answers out of turn throws a CardError.
 */
export function* readCard(session: Session, options: ReadOptions): Dialogue<Facts> {
  const reader = new Reader(session, options);
  if (!(yield* reader.blocks())) return reader.seen;
  yield* reader.keyTries(true);
  yield* reader.contents(options.pins);
  return reader.seen;
}

/** The same for a card that can be put back: `startAgain` gives a new session on the card as it was. */
export function* readCopies(startAgain: () => Session, options: ReadOptions): Dialogue<Facts> {
  const first = new Reader(startAgain(), options);
  if (!(yield* first.blocks())) return first.seen;
  yield* first.keyTries(false);
  const session = startAgain();
  for (const [fact, value] of first.seen) session.facts.set(fact, value);
  const second = new Reader(session, options);
  for (const [fact, value] of first.seen) second.seen.set(fact, value);
  yield* second.contents(options.pins);
  return second.seen;
}
