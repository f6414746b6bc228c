// The instructions by name, and where the two command sets define them.

import type { Profile } from '../issuer/profile.ts';
import { Instruction } from '../terminal/apdus.ts';

type CommandSet = Profile['commandSet'];
/** Where P1 tells two commands apart, there is a clause for each. */
type Clause = string | readonly [string, string];

const STANDARDS: Readonly<Record<CommandSet, string>> = {
  health: '居民健康卡用户卡命令集 V1.0',
  social: '社会保障（个人）卡规范 第5部分',
};

const CLAUSES: Readonly<Record<keyof typeof Instruction, Partial<Record<CommandSet, Clause>>>> = {
  applicationBlock: { health: '5.3.1', social: '6.1' },
  applicationUnblock: { health: '5.3.2' },
  cardBlock: { health: '5.3.3', social: '6.2' },
  changePin: { social: '6.3' },
  externalAuthenticate: { health: '5.3.4', social: '6.4' },
  getChallenge: { health: '5.3.5', social: '6.5' },
  getResponse: { social: '6.6' },
  internalAuthenticate: { health: '5.3.6', social: '6.7' },
  pinChangeUnblock: { social: '6.8' },
  readBinary: { health: '5.3.7', social: '6.9' },
  readRecord: { health: '5.3.8', social: '6.10' },
  select: { health: '5.3.9', social: '6.11' },
  updateBinary: { health: '5.3.10', social: '6.12' },
  updateRecord: { health: '5.3.11', social: '6.13' },
  eraseRecord: { health: '5.4.1' },
  writeRecord: { health: '5.4.2' },
  verify: { social: '6.14' },
  creditForLoad: { social: '7.1' },
  debitForPurchase: { social: '7.2' },
  getBalance: { social: '7.3' },
  getTransactionProof: { social: '7.4' },
  initialize: { social: ['7.5', '7.6'] },
  startingDay: { social: ['7.7', '7.8'] },
};

const NAMES = Object.keys(CLAUSES) as (keyof typeof Instruction)[];

/** INS by name, such as `update-record`. */
export const INSTRUCTIONS: ReadonlyMap<string, number> = new Map(
  NAMES.map((name) => [name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`), Instruction[name]]),
);

/** Each command's clause has its format in subclause 2, and its status words in subclause 5. */
export function clauseOf(set: CommandSet, command: Uint8Array, aboutFormat: boolean): string {
  const name = command.length < 4 ? undefined : NAMES.find((candidate) => Instruction[candidate] === command[1]);
  const clauses = name && CLAUSES[name][set];
  if (!clauses) return `${STANDARDS[set]}, 5.1 (the format of commands)`;
  const clause = typeof clauses === 'string' ? clauses : clauses[command[2] === 1 ? 1 : 0];
  return `${STANDARDS[set]}, ${clause}.${aboutFormat ? "2 (the command's format)" : "5 (the command's status words)"}`;
}
