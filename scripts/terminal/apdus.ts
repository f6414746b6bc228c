// Every command of both command sets, as bytes. Those that need a MAC come without one: `Sam.secure` adds it.
import { InputError } from '../../hal/node/errors.ts';
import { fromHex } from '../../hal/node/hex.ts';
import { amountBytes, type PurchaseAmounts } from './account-cryptograms.ts';
import { join, toBigEndian } from './octets.ts';

export const Instruction = {
  eraseRecord: 0x0c,
  cardBlock: 0x16,
  applicationUnblock: 0x18,
  applicationBlock: 0x1e,
  verify: 0x20,
  pinChangeUnblock: 0x24,
  getBalance: 0x26,
  initialize: 0x28,
  creditForLoad: 0x2a,
  debitForPurchase: 0x2c,
  getTransactionProof: 0x2e,
  startingDay: 0x56,
  changePin: 0x5e,
  externalAuthenticate: 0x82,
  getChallenge: 0x84,
  internalAuthenticate: 0x88,
  select: 0xa4,
  readBinary: 0xb0,
  readRecord: 0xb2,
  getResponse: 0xc0,
  writeRecord: 0xd2,
  updateBinary: 0xd6,
  updateRecord: 0xdc,
} as const;

/** The low three bits of P2 in the record commands. In the first four, P1 is a tag. */
export const RecordMode = {
  first: 0,
  last: 1,
  next: 2,
  previous: 3,
  number: 4,
  fromNumber: 5,
  backToNumber: 6,
} as const;

/** P2 of GET BALANCE. */
export const BalanceKind = { account: 1, selfPaid: 2, pooled: 3 } as const;

const NO_DATA = new Uint8Array(0);

/** A short APDU. Empty data gives no Lc, and an `le` of 256 is sent as 00. */
export function apdu(
  cla: number,
  ins: number,
  p1: number,
  p2: number,
  data: Uint8Array = NO_DATA,
  le?: number,
): Uint8Array {
  if (data.length > 0xff) throw new RangeError(`a command carries at most 255 bytes, not ${data.length}`);
  return join(cla, ins, p1, p2, data.length > 0 ? data.length : NO_DATA, data, le ?? NO_DATA);
}

export interface ParsedCommand {
  readonly cla: number;
  readonly ins: number;
  readonly p1: number;
  readonly p2: number;
  readonly data: Uint8Array;
  /** The byte as sent. */
  readonly le: number | undefined;
}

/** There is no result for bytes that are no short APDU. */
export function parseCommand(command: Uint8Array): ParsedCommand | undefined {
  if (command.length < 4) return undefined;
  const [cla, ins, p1, p2, p3] = command;
  if (command.length <= 5) return { cla, ins, p1, p2, data: NO_DATA, le: p3 };
  const end = 5 + p3;
  if (p3 === 0 || command.length < end || command.length > end + 1) return undefined;
  return { cla, ins, p1, p2, data: command.subarray(5, end), le: command[end] };
}

/** The short file identifier by which a command names its EF, or 0 for the current EF. */
export function shortFileId(ins: number, p1: number, p2: number): number {
  if (ins === Instruction.readBinary || ins === Instruction.updateBinary) return p1 >= 0x80 ? p1 & 0x1f : 0;
  return ins === Instruction.readRecord || ins === Instruction.updateRecord ? p2 >> 3 : 0;
}

/** SELECT of the MF, a DF or an EF by its identifier. */
export function selectFid(fid: number): Uint8Array {
  return apdu(0x00, Instruction.select, 0x00, 0x00, toBigEndian(fid, 2));
}

/** SELECT of an EF in the current DF. */
export function selectEf(fid: number): Uint8Array {
  return apdu(0x00, Instruction.select, 0x02, 0x00, toBigEndian(fid, 2));
}

export function selectName(name: Uint8Array, next = false): Uint8Array {
  return apdu(0x00, Instruction.select, 0x04, next ? 0x02 : 0x00, name);
}

export function getChallenge(lengthBytes = 8): Uint8Array {
  return apdu(0x00, Instruction.getChallenge, 0x00, 0x00, NO_DATA, lengthBytes);
}

export function getResponse(lengthBytes: number): Uint8Array {
  return apdu(0x00, Instruction.getResponse, 0x00, 0x00, NO_DATA, lengthBytes);
}

export function externalAuthenticate(keyId: number, value: Uint8Array, original: Uint8Array, version = 1): Uint8Array {
  return apdu(0x00, Instruction.externalAuthenticate, 0x00, keyId, join(value, original, version));
}

export function internalAuthenticate(random: Uint8Array, original: Uint8Array, version = 1): Uint8Array {
  return apdu(0x00, Instruction.internalAuthenticate, 0x00, 0x00, join(random, original, version), 0);
}

/** An offset in the current file has 15 bits. With a short file identifier, it has 8. */
function binaryP1(offsetBytes: number, sfi: number): number {
  if (offsetBytes > (sfi === 0 ? 0x7fff : 0xff)) throw new RangeError(`offset ${offsetBytes} does not fit P1 and P2`);
  return sfi === 0 ? offsetBytes >> 8 : 0x80 | sfi;
}

export function readBinary(offsetBytes: number, le = 0, sfi = 0): Uint8Array {
  return apdu(0x00, Instruction.readBinary, binaryP1(offsetBytes, sfi), offsetBytes & 0xff, NO_DATA, le);
}

export function updateBinary(offsetBytes: number, data: Uint8Array, sfi = 0): Uint8Array {
  return apdu(0x00, Instruction.updateBinary, binaryP1(offsetBytes, sfi), offsetBytes & 0xff, data);
}

export function readRecord(numberOrTag: number, le = 0, mode: number = RecordMode.number, sfi = 0): Uint8Array {
  return apdu(0x00, Instruction.readRecord, numberOrTag, (sfi << 3) | mode, NO_DATA, le);
}

export function updateRecord(
  numberOrTag: number,
  data: Uint8Array,
  mode: number = RecordMode.number,
  sfi = 0,
): Uint8Array {
  return apdu(0x00, Instruction.updateRecord, numberOrTag, (sfi << 3) | mode, data);
}

/** The UPDATE RECORD that adds a record to a cyclic file. */
export function appendRecord(data: Uint8Array, sfi = 0): Uint8Array {
  return updateRecord(0x00, data, RecordMode.previous, sfi);
}

export function writeRecord(record: number): Uint8Array {
  return apdu(0x84, Instruction.writeRecord, record, RecordMode.number);
}

export function eraseRecord(record: number): Uint8Array {
  return apdu(0x84, Instruction.eraseRecord, record, RecordMode.number);
}

export function applicationBlock(forGood: boolean): Uint8Array {
  return apdu(0x84, Instruction.applicationBlock, 0x00, forGood ? 0x01 : 0x00);
}

export function applicationUnblock(): Uint8Array {
  return apdu(0x84, Instruction.applicationUnblock, 0x00, 0x00);
}

export function cardBlock(): Uint8Array {
  return apdu(0x84, Instruction.cardBlock, 0x00, 0x00);
}

/** Packed digits, with F after an odd number of them. The empty PIN has no bytes. */
export function pinBytes(pin: string): Uint8Array {
  if (!/^(\d{4,16})?$/.test(pin)) throw new InputError('a PIN has 4 to 16 digits');
  return fromHex(pin.length % 2 === 0 ? pin : `${pin}F`);
}

/** Without a PIN it asks for the tries left, and costs none. */
export function verify(pin = ''): Uint8Array {
  const digits = pinBytes(pin);
  return join(0x00, Instruction.verify, 0x00, 0x00, digits.length, digits);
}

export function changePin(oldPin: string, newPin: string): Uint8Array {
  return apdu(0x80, Instruction.changePin, 0x01, 0x00, join(pinBytes(oldPin), 0xff, pinBytes(newPin)));
}

/** Without a new PIN it restores the tries and takes a MAC. With one, even the empty one, it takes cipher and MAC. */
export function pinChangeUnblock(newPin?: string): Uint8Array {
  return apdu(0x84, Instruction.pinChangeUnblock, 0x00, newPin === undefined ? 0x00 : 0x01, pinBytes(newPin ?? ''));
}

export function getBalance(kind: number = BalanceKind.account): Uint8Array {
  return apdu(0xb0, Instruction.getBalance, 0x00, kind, NO_DATA, kind === BalanceKind.account ? 4 : 6);
}

export function initializeForLoad(keyIndex: number, amountFen: number, terminalId: Uint8Array): Uint8Array {
  return apdu(0xb0, Instruction.initialize, 0x00, 0x01, join(keyIndex, amountBytes(amountFen), terminalId), 0x10);
}

export function creditForLoad(time: Uint8Array, mac2: Uint8Array): Uint8Array {
  return apdu(0xb0, Instruction.creditForLoad, 0x00, 0x00, join(time, mac2), 4);
}

export function initializeForPurchase(keyIndex: number, amounts: PurchaseAmounts, terminalId: Uint8Array): Uint8Array {
  const data = join(keyIndex, amountBytes(amounts.accountFen, amounts.selfPaidFen, amounts.pooledFen), terminalId);
  return apdu(0xb0, Instruction.initialize, 0x01, 0x01, data, 0x16);
}

export function debitForPurchase(sequence: number, time: Uint8Array, mac1: Uint8Array): Uint8Array {
  return apdu(0xb0, Instruction.debitForPurchase, 0x01, 0x00, join(toBigEndian(sequence, 4), time, mac1), 8);
}

export function getTransactionProof(type: number, counter: number): Uint8Array {
  return apdu(0xb0, Instruction.getTransactionProof, 0x00, type, toBigEndian(counter, 2), 8);
}

/** `day` is MMDD in two bytes of BCD. */
export function updateStartingDay(day: Uint8Array): Uint8Array {
  return apdu(0xb0, Instruction.startingDay, 0x00, 0x00, day);
}

export function getStartingDay(): Uint8Array {
  return apdu(0xb0, Instruction.startingDay, 0x01, 0x00, NO_DATA, 2);
}
