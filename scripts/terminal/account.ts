// The terminal and the host of the medical account (social command set, clause 7).
import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { InputError } from '../../hal/node/errors.ts';
import { fromHex, toHex } from '../../hal/node/hex.ts';
import { formatCalendarValue } from '../issuer/dates.ts';
import type { Directory, Profile } from '../issuer/profile.ts';
import {
  INITIALIZED_BYTES,
  type Initialized,
  parseInitialized,
  parseLogRecord,
  type Transaction,
} from './account-answers.ts';
import {
  type Cryptograms,
  loadCryptograms,
  type PurchaseAmounts,
  purchaseCryptograms,
  TransactionType,
} from './account-cryptograms.ts';
import { createOrder, encodeStartingDay, type Order, type TransactionOptions } from './account-order.ts';
import * as apdus from './apdus.ts';
import { CardError } from './card-error.ts';
import { formatYuan, MOST_FEN } from './money.ts';
import { refusal } from './navigator.ts';
import { fromBigEndian, join, sameBytes } from './octets.ts';
import { keyWithRole } from './places.ts';
import { Status } from './status.ts';
import type { Terminal } from './terminal.ts';

export interface Balances {
  readonly balanceFen: number;
  readonly selfPaidFen: number;
  readonly pooledFen: number;
  /** The year of the two totals. 0 before the first purchase. */
  readonly paymentYear: number;
  /** `MM-DD`, the day on which a new payment year begins. */
  readonly startingDay: string;
}

/** A transaction whose last command was sent. It is plain JSON, to be kept until the card is seen again. */
export interface PendingTransaction {
  readonly transaction: Transaction;
  /** The card's diversification factor, in hex. */
  readonly card: string;
  readonly balanceFen: number;
  /** What GET TRANSACTION PROOF answers if the card has booked it, in hex: MAC2 and the TAC. */
  readonly proof: string;
}

export interface Receipt extends Transaction {
  /** The balance after the transaction. */
  readonly balanceFen: number;
  /** In hex, and checked. Absent only after a late recovery, when the card's log shows what its proof no longer does. */
  readonly tac: string | undefined;
  /** The card's answer was lost, and the outcome was asked for afterwards. */
  readonly recovered: boolean;
}

/** The card left in the middle of a transaction and has not come back. `MedicalAccount.recover` finds the outcome. */
export class TornTransactionError extends CardError {
  override name = 'TornTransactionError';
  readonly pending: PendingTransaction;

  constructor(pending: PendingTransaction, cause: unknown) {
    const { kind, counter } = pending.transaction;
    super(`the card left during ${kind} ${counter}; it is booked if the card's log shows it, and otherwise not at all`);
    this.pending = pending;
    this.cause = cause;
  }
}

const RETRY_MS = 250;
const LOAD_PROOF_MAC = new Uint8Array(4);

export function accountDirectory(profile: Profile): Directory {
  const directory = profile.directories.find(({ accountLog }) => accountLog !== undefined);
  if (!directory) throw new InputError(`a "${profile.name}" card has no medical account`);
  return directory;
}

/** The outcome of a transaction that was cut before the card booked it. */
function notBooked({ transaction }: PendingTransaction): CardError {
  const message = `the ${transaction.kind} was cut off and the card did not book it; nothing has changed`;
  return new CardError(message, Status.proofUnavailable);
}

function receipt(
  { transaction, balanceFen }: PendingTransaction,
  proof: string | undefined,
  recovered: boolean,
): Receipt {
  return { ...transaction, balanceFen, tac: proof?.slice(-8), recovered };
}

class WrongProofError extends CardError {
  constructor({ transaction: { kind, counter } }: PendingTransaction) {
    super(`the card booked ${kind} ${counter}, but its TAC or MAC2 is wrong under these keys`);
  }
}

export class MedicalAccount {
  readonly #terminal: Terminal;
  readonly #directory: Directory;

  constructor(terminal: Terminal) {
    this.#terminal = terminal;
    this.#directory = accountDirectory(terminal.profile);
  }

  async balances(): Promise<Balances> {
    await this.#open();
    const terminal = this.#terminal;
    const read = (kind: number, lengthBytes: number): Promise<Uint8Array> =>
      terminal.expect(apdus.getBalance(kind), 'read the balance', lengthBytes);
    const balance = await read(apdus.BalanceKind.account, 4);
    const selfPaid = await read(apdus.BalanceKind.selfPaid, 6);
    const pooled = await read(apdus.BalanceKind.pooled, 6);
    const day = toHex(await terminal.expect(apdus.getStartingDay(), 'read the starting day', 2));
    return {
      balanceFen: fromBigEndian(balance),
      selfPaidFen: fromBigEndian(selfPaid.subarray(0, 4)),
      pooledFen: fromBigEndian(pooled.subarray(0, 4)),
      paymentYear: Number(toHex(pooled.subarray(4))),
      startingDay: `${day.slice(0, 2)}-${day.slice(2)}`,
    };
  }

  /** The newest first. */
  async log(): Promise<Transaction[]> {
    const records = await this.#terminal.readRecords(`${this.#directory.name}/${this.#directory.accountLog}`);
    return records.map((record, index) => {
      const transaction = parseLogRecord(record);
      if (!transaction) throw new CardError(`record ${index + 1} of the log is neither a load nor a purchase`);
      return transaction;
    });
  }

  /** 帐户划入. The host signs only after the card's MAC1 has proved the card. */
  async load(amountFen: number, options: TransactionOptions = {}): Promise<Receipt> {
    const order = createOrder('load', { accountFen: amountFen }, options);
    const started = await this.#initialize(order, apdus.initializeForLoad(order.keyIndex, amountFen, order.terminalId));
    const cryptograms = loadCryptograms(this.#terminal.sam, this.#directory, { ...order, ...started, amountFen });
    if (!sameBytes(started.mac1, cryptograms.mac1)) {
      throw new CardError("the card's MAC1 is wrong under this load key; nothing was loaded");
    }
    if (started.oldBalanceFen + amountFen > MOST_FEN) {
      throw new CardError(`the balance would pass the card's limit of ${formatYuan(MOST_FEN)} yuan`);
    }
    const pending = this.#pending(order, started, { ...cryptograms, mac2: LOAD_PROOF_MAC });
    return this.#complete(pending, apdus.creditForLoad(order.time, cryptograms.mac2), cryptograms.tac);
  }

  /** 医疗消费. An amount that is left out is zero. */
  async purchase(amounts: Partial<PurchaseAmounts>, options: TransactionOptions = {}): Promise<Receipt> {
    const order = createOrder('purchase', amounts, options);
    const started = await this.#initialize(order, apdus.initializeForPurchase(order.keyIndex, order, order.terminalId));
    const sequence = order.sequence ?? started.counter;
    const cryptograms = purchaseCryptograms(this.#terminal.sam, this.#directory, { ...order, ...started, sequence });
    const command = apdus.debitForPurchase(sequence, order.time, cryptograms.mac1);
    return this.#complete(this.#pending(order, started, cryptograms), command, join(cryptograms.tac, cryptograms.mac2));
  }

  /** Powers the card again and asks whether it booked the transaction. There is no receipt if it did not. */
  async recover(pending: PendingTransaction): Promise<Receipt | undefined> {
    const { kind, counter } = pending.transaction;
    await this.#terminal.reset();
    if (toHex(this.#terminal.sam.factors.card) !== pending.card) {
      throw new InputError(`${kind} ${counter} was begun on another card`);
    }
    await this.#terminal.select(this.#directory.name);
    const { data, status } = await this.#terminal.send(apdus.getTransactionProof(TransactionType[kind], counter));
    if (status === Status.ok && toHex(data) === pending.proof) return receipt(pending, pending.proof, true);
    if (status !== Status.ok && status !== Status.proofUnavailable) throw refusal('get the transaction proof', status);
    // The card keeps only its last proof, and another terminal may have used it since.
    const logged = await this.#findInLog(pending.transaction);
    if (!isDeepStrictEqual(logged, pending.transaction)) return undefined;
    if (status === Status.ok) throw new WrongProofError(pending);
    return receipt(pending, undefined, true);
  }

  /** Tries `recover` until the card is back. A transaction that it did not book is a CardError with status 9406. */
  async awaitOutcome(pending: PendingTransaction, patienceMs: number): Promise<Receipt> {
    const deadline = Date.now() + patienceMs;
    for (;;) {
      let outcome: Receipt | undefined;
      try {
        outcome = await this.recover(pending);
      } catch (error) {
        if (error instanceof WrongProofError) throw error;
        if (Date.now() >= deadline) throw new TornTransactionError(pending, error);
        await sleep(RETRY_MS);
        continue;
      }
      if (outcome) return outcome;
      throw notBooked(pending);
    }
  }

  /** `day` is `MM-DD`. */
  async setStartingDay(day: string): Promise<void> {
    const command = apdus.updateStartingDay(encodeStartingDay(day));
    await this.#terminal.authenticate(keyWithRole(this.#directory, 'starting-day').name);
    await this.#terminal.expect(command, 'set the starting day');
  }

  async #open(): Promise<void> {
    await this.#terminal.select(this.#directory.name);
    await this.#terminal.verifyPin('the medical account');
  }

  async #initialize({ kind }: Order, command: Uint8Array): Promise<Initialized> {
    await this.#terminal.checkKeys();
    await this.#open();
    return parseInitialized(kind, await this.#terminal.expect(command, `begin the ${kind}`, INITIALIZED_BYTES[kind]));
  }

  #pending(order: Order, { counter, oldBalanceFen }: Initialized, { mac2, tac }: Cryptograms): PendingTransaction {
    const { kind, accountFen, selfPaidFen, pooledFen } = order;
    const [terminalId, time] = [toHex(order.terminalId), formatCalendarValue(toHex(order.time))];
    return {
      transaction: { kind, counter, terminalId, time, accountFen, selfPaidFen, pooledFen },
      card: toHex(this.#terminal.sam.factors.card),
      balanceFen: oldBalanceFen + (kind === 'load' ? accountFen : -accountFen),
      proof: toHex(join(mac2, tac)),
    };
  }

  async #complete(pending: PendingTransaction, command: Uint8Array, expected: Uint8Array): Promise<Receipt> {
    const response = await this.#terminal.send(command).catch(() => undefined);
    // 6F00 is GET RESPONSE to a card that has restarted since it booked the transaction.
    if (!response || response.status === Status.noData) return this.awaitOutcome(pending, 0);
    // A write that the memory could not confirm may still be found by the next boot.
    if (response.status === Status.memoryFailure) {
      const booked = await this.recover(pending).catch((error: unknown) => {
        throw new TornTransactionError(pending, error);
      });
      if (booked) return booked;
    }
    if (response.status !== Status.ok) throw refusal(`complete the ${pending.transaction.kind}`, response.status);
    if (!sameBytes(response.data, expected)) throw new WrongProofError(pending);
    return receipt(pending, pending.proof, false);
  }

  /** The transaction that took this counter, if one has. */
  async #findInLog({ kind, counter }: Transaction): Promise<Transaction | undefined> {
    const log = await this.log();
    const latest = log.find((entry) => entry.kind === kind && entry.counter <= counter);
    if (latest) return latest.counter === counter ? latest : undefined;
    // The log does not reach back to it, so it must be that the counter has not moved.
    const [nothing, terminalId] = [{ accountFen: 0, selfPaidFen: 0, pooledFen: 0 }, fromHex('00'.repeat(6))];
    const probe =
      kind === 'load' ? apdus.initializeForLoad(1, 0, terminalId) : apdus.initializeForPurchase(1, nothing, terminalId);
    const data = await this.#terminal.expect(probe, 'read the counter', INITIALIZED_BYTES[kind]);
    if (parseInitialized(kind, data).counter === counter) return undefined;
    throw new CardError(`the card's proof and log no longer reach back to ${kind} ${counter}`);
  }
}
