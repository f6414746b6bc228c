import type { Block, CommandSet } from '../layout.ts';
import type { CardState } from '../state.ts';

export const enum Ins {
  eraseRecord = 0x0c,
  cardBlock = 0x16,
  applicationUnblock = 0x18,
  applicationBlock = 0x1e,
  verify = 0x20,
  pinChangeUnblock = 0x24,
  getBalance = 0x26,
  initialize = 0x28,
  creditForLoad = 0x2a,
  debitForPurchase = 0x2c,
  getTransactionProof = 0x2e,
  startingDay = 0x56,
  changePin = 0x5e,
  externalAuthenticate = 0x82,
  getChallenge = 0x84,
  internalAuthenticate = 0x88,
  select = 0xa4,
  readBinary = 0xb0,
  readRecord = 0xb2,
  getResponse = 0xc0,
  writeRecord = 0xd2,
  updateBinary = 0xd6,
  updateRecord = 0xdc,
}

/** One instruction. `processCommand` asks in this order, and runs it only if all is well. */
export interface Command {
  readonly ins: Ins;
  readonly cla: number;
  /** The same as `cla`, unless the command also has a form with secure messaging. */
  readonly otherCla: number;
  takesParameters(card: CardState): boolean;
  takesLengths(card: CardState): boolean;
  /** The worst block of the current application that lets the command through. */
  toleratedBlock(card: CardState): Block;
  /** Returns the status word. Changes that are still open are committed afterwards, whatever it is. */
  run(card: CardState): number;
}

export interface CommandTable {
  readonly set: CommandSet;
  readonly commands: readonly Command[];
  /** For each instruction byte, one more than its place among the commands, or 0. */
  readonly places: Uint8Array;
}

export function createCommandTable(set: CommandSet, commands: readonly Command[]): CommandTable {
  const places = new Uint8Array(256);
  for (let index = 0; index < commands.length; index++) places[commands[index].ins] = index + 1;
  return { places, commands, set };
}
