import { hexNumber } from '../../hal/node/hex.ts';
import { Instruction } from './apdus.ts';

/** The standards' name for a command, such as `READ RECORD`. */
export function commandName([, ins, p1]: Uint8Array): string {
  if (ins === undefined) return 'one byte';
  if (ins === Instruction.initialize) return `INITIALIZE FOR ${p1 === 0 ? 'LOAD' : 'PURCHASE'}`;
  if (ins === Instruction.startingDay) return `${p1 === 0 ? 'UPDATE' : 'GET'} STARTING DAY`;
  if (ins === Instruction.pinChangeUnblock) return 'PIN CHANGE/UNBLOCK';
  const [name] = Object.entries(Instruction).find(([, code]) => code === ins) ?? [];
  return name?.replace(/[A-Z]/g, ' $&').toUpperCase() ?? `INS ${hexNumber(ins, 2)}`;
}
