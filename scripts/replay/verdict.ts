import { toHex } from '../../hal/node/hex.ts';
import type { ElementaryFile } from '../issuer/profile.ts';
import { Instruction, type ParsedCommand } from '../terminal/apdus.ts';
import { historicalBytes } from '../terminal/card-factor.ts';
import { sameBytes } from '../terminal/octets.ts';
import { describeStatus, type Response } from '../terminal/status.ts';
import type { FileData, ValueDifference } from './file-data.ts';

export type Verdict =
  /** Byte for byte, or the log holds no answer. */
  | { readonly kind: 'same' | 'unanswered' }
  /** What must differ between any two runs, or two cards. */
  | { readonly kind: 'challenge' | 'cryptogram' }
  | { readonly kind: 'values'; readonly values: readonly ValueDifference[] }
  | { readonly kind: 'different' | 'skipped'; readonly reason: string };

/** The command whose data an answer carries. On T=0 that is the one before GET RESPONSE. */
export interface Asked {
  readonly command: ParsedCommand;
  readonly file: ElementaryFile | undefined;
  /** In hex, the cryptogram that the SAM says the answer is. */
  readonly expected: string | undefined;
}

const ACCOUNT_VALUES: Readonly<Record<number, string>> = {
  [Instruction.getBalance]: 'amount',
  [Instruction.startingDay]: 'starting day',
  [Instruction.initialize]: "balance, counter or the card's random number",
};

function different(reason: string): Verdict {
  return { kind: 'different', reason };
}

function judgeData(
  { command, file, expected }: Asked,
  logged: Uint8Array,
  answered: Uint8Array,
  files: FileData,
): Verdict {
  const { ins } = command;
  if (ins === Instruction.getChallenge) return { kind: 'challenge' };
  if (expected !== undefined || ins === Instruction.getTransactionProof) return { kind: 'cryptogram' };
  if (ins in ACCOUNT_VALUES) return { kind: 'values', values: [{ name: ACCOUNT_VALUES[ins] }] };
  if (ins === Instruction.select) return different('the FCI differs');
  if (!file || (ins !== Instruction.readBinary && ins !== Instruction.readRecord)) return different('the data differs');
  const values = files.compare(file, command, logged, answered);
  return typeof values === 'string' ? different(values) : { kind: 'values', values };
}

export function judge(asked: Asked | undefined, logged: Response, answered: Response, files: FileData): Verdict {
  if (logged.status !== answered.status) {
    return different(`the log has ${describeStatus(logged.status)}, the card ${describeStatus(answered.status)}`);
  }
  if (logged.data.length !== answered.data.length) {
    return different(`the log has ${logged.data.length} bytes of data, the card ${answered.data.length}`);
  }
  // GET RESPONSE may fetch a part only.
  if (asked?.expected?.includes(toHex(answered.data)) === false) return different("the card's cryptogram is wrong");
  if (sameBytes(logged.data, answered.data)) return { kind: 'same' };
  return asked ? judgeData(asked, logged.data, answered.data, files) : different('the data differs');
}

/** The historical bytes hold the maker and the serial number, and the last byte may be their checksum. */
export function judgeAtr(logged: Uint8Array, answered: Uint8Array): Verdict {
  if (sameBytes(logged, answered)) return { kind: 'same' };
  const historical = historicalBytes(answered);
  const interfaceBytes = historical.byteOffset - answered.byteOffset;
  const alike = sameBytes(logged.subarray(0, interfaceBytes), answered.subarray(0, interfaceBytes));
  if (!alike || logged.length !== answered.length) return different('the ATR differs outside its historical bytes');
  const value = { name: 'historical bytes', logged: toHex(historicalBytes(logged)), answered: toHex(historical) };
  return { kind: 'values', values: [value] };
}
