import { hexNumber } from '../../hal/node/hex.ts';
import { type ParsedCommand, parseCommand } from '../terminal/apdus.ts';
import { join } from '../terminal/octets.ts';

/** Bytes of a command that a test replaces. */
export type Variation = Readonly<Partial<Record<Parameter, number>>>;
export type Parameter = 'cla' | 'p1' | 'p2' | 'lc' | 'le';

const NAMES: Readonly<Record<Parameter, string>> = { cla: 'CLA', p1: 'P1', p2: 'P2', lc: 'Lc', le: 'Le' };

/** Another Lc cuts the data or fills it with zeros, so the result is a short APDU that every link can carry. */
export function vary(command: Uint8Array, variation: Variation): Uint8Array {
  const {
    cla,
    ins,
    p1,
    p2,
    data,
    le,
    lc = data.length,
  } = { ...(parseCommand(command) as ParsedCommand), ...variation };
  const header = join(cla, ins, p1, p2);
  if (variation.lc === 0) return join(header, 0);
  const body = lc === 0 ? [] : [lc, join(data, new Uint8Array(lc)).subarray(0, lc)];
  return join(header, ...body, ...(le === undefined ? [] : [le]));
}

/** Such as `P1 01, P2 03`. */
export function describeVariation(variation: Variation): string {
  return Object.entries(variation)
    .map(([parameter, value]) => `${NAMES[parameter as Parameter]} ${hexNumber(value, 2)}`)
    .join(', ');
}

export function range(first: number, last: number): number[] {
  return Array.from({ length: last - first + 1 }, (_, index) => first + index);
}

/** One variation for each value from `first` to `last` that is not `valid`. */
export function allBut(parameter: Parameter, valid: readonly number[], first = 0x00, last = 0xff): Variation[] {
  return range(first, last)
    .filter((value) => !valid.includes(value))
    .map((value) => ({ [parameter]: value }));
}

/** CLA FF is no class: ISO/IEC 7816-3 keeps it for protocol selection, and PC/SC readers answer it themselves. */
export function classesBut(...valid: number[]): Variation[] {
  return allBut('cla', valid, 0x00, 0xfe);
}

/** The same command with one bit of a MAC or cryptogram wrong. A negative index counts from the end. */
export function corrupt(command: Uint8Array, index: number): Uint8Array {
  return command.with(index, (command.at(index) ?? 0) ^ 0x01);
}
