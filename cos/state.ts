// A card's RAM, all of it allocated here.
import type { ByteOperations } from '../hal/interfaces/bytes.ts';
import { type BlockCipher, CipherLimit } from '../hal/interfaces/cipher.ts';
import { ApduLimit } from '../hal/interfaces/responder.ts';
import { Mount, type Store } from '../hal/interfaces/store.ts';
import type { CommandTable } from './commands/command.ts';
import { Fci, Layout } from './layout.ts';
import type { Probe } from './probe.ts';

export interface Platform {
  readonly store: Store;
  readonly bytes: ByteOperations;
  readonly cipher: BlockCipher;
  readonly commands: CommandTable;
  /** Fills 16 bytes with secret randomness. Called at most once a boot, when the first random number is due. */
  seed(target: Uint8Array): void;
  /** The seed is the same on every boot, so the card must count its boots to keep challenges apart. */
  readonly seedRepeats: boolean;
}

/** RAM to set aside. The directory's size is even. */
export interface Capacity {
  readonly directoryBytes: number;
  readonly countersBytes: number;
}

/** The columns of table 49 of the social command set. */
export const enum Transaction {
  idle,
  load,
  purchase,
}

const enum Size {
  /** The longest input of a MAC, padded. */
  dataBytes = 272,
  challengeBytes = 16,
  /** The data of INITIALIZE FOR PURCHASE, then the card's random number. */
  transactionBytes = 23,
}

export interface CardState extends Platform {
  /** The directory as words and as bytes. It never changes. */
  readonly table: Uint16Array;
  readonly tableBytes: Uint8Array;
  readonly counters: Uint8Array;
  mount: Mount;
  probe: Probe | undefined;

  // The command in hand.
  readonly command: Uint8Array;
  commandBytes: number;
  p1: number;
  p2: number;
  /** 0 without data, and -1 if the lengths do not add up. */
  lc: number;
  /** 1 to 256, and 0 without an Le. */
  le: number;
  readonly response: Uint8Array;
  responseBytes: number;
  /** The command's data in the clear, or the input of a MAC. */
  readonly data: Uint8Array;
  readonly dataView: DataView;
  dataBytes: number;
  /** The store has an open transaction. */
  changed: boolean;

  // The session.
  df: number;
  ef: number;
  /** 0 if there is no current record. */
  record: number;
  /** A bit for each key that was authenticated; see `rightOf`. */
  rights: number;
  pinVerified: boolean;
  readonly challenge: Uint8Array;
  /** 0 if no challenge is live. */
  challengeBytes: number;
  /** What GET RESPONSE has yet to fetch. */
  readonly pending: Uint8Array;
  pendingBytes: number;
  /** Each command ends the transaction and drops the pending answer, unless it takes them up from here. */
  pendingBytesBefore: number;
  transactionBefore: Transaction;
  transaction: Transaction;
  readonly transactionData: Uint8Array;

  // Cryptography. The key, its schedule and the block are wiped when the command ends.
  readonly key: Uint8Array;
  readonly schedule: Int32Array;
  readonly block: Int32Array;
  holdsSecrets: boolean;
  readonly randomSchedule: Int32Array;
  /** How many blocks the generator has given since it was seeded; -1 before. */
  randomBlocks: number;
}

/** The card is off until `powerOn`. Espruino looks members up one by one, so the most used come first. */
export function createCard(platform: Platform, capacity: Capacity): CardState {
  const tableBytes = new Uint8Array(capacity.directoryBytes);
  const data = new Uint8Array(Size.dataBytes);
  return {
    table: new Uint16Array(tableBytes.buffer),
    command: new Uint8Array(ApduLimit.commandBytes),
    block: new Int32Array(CipherLimit.blockWords),
    df: Layout.none,
    ef: Layout.none,
    p1: 0,
    p2: 0,
    lc: 0,
    le: 0,
    counters: new Uint8Array(capacity.countersBytes),
    response: new Uint8Array(ApduLimit.responseBytes),
    responseBytes: 0,
    data,
    dataView: new DataView(data.buffer),
    dataBytes: 0,
    bytes: platform.bytes,
    store: platform.store,
    cipher: platform.cipher,
    schedule: new Int32Array(CipherLimit.scheduleWords),
    key: new Uint8Array(CipherLimit.keyBytes),
    commands: platform.commands,
    mount: Mount.notPersonalised,
    commandBytes: 0,
    changed: false,
    holdsSecrets: false,
    transaction: Transaction.idle,
    transactionBefore: Transaction.idle,
    pendingBytes: 0,
    pendingBytesBefore: 0,
    tableBytes,
    record: 0,
    rights: 0,
    pinVerified: false,
    challenge: new Uint8Array(Size.challengeBytes),
    challengeBytes: 0,
    pending: new Uint8Array(Fci.mostBytes),
    transactionData: new Uint8Array(Size.transactionBytes),
    randomSchedule: new Int32Array(CipherLimit.scheduleWords),
    randomBlocks: -1,
    seed: platform.seed,
    seedRepeats: platform.seedRepeats,
    probe: undefined,
  };
}
