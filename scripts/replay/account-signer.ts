import { toHex } from '../../hal/node/hex.ts';
import type { Directory } from '../issuer/profile.ts';
import { INITIALIZED_BYTES, parseAmounts, parseInitialized } from '../terminal/account-answers.ts';
import { type Cryptograms, loadCryptograms, purchaseCryptograms } from '../terminal/account-cryptograms.ts';
import { Instruction, type ParsedCommand } from '../terminal/apdus.ts';
import { fromBigEndian, join } from '../terminal/octets.ts';
import { MAC_BYTES, type Sam } from '../terminal/sam.ts';
import { rebuild } from './signer.ts';

const TIME_BYTES = 7;
const TERMINAL_ID_BYTES = 6;

/** An INITIALIZE that the card accepted, with its answer. */
export interface Started {
  readonly directory: Directory;
  readonly command: ParsedCommand;
  readonly answer: Uint8Array;
}

function cryptograms(sam: Sam, started: Started, completion: Uint8Array): Cryptograms {
  const { directory, command, answer } = started;
  const amounts = parseAmounts(command.data.subarray(1));
  const terms = {
    keyIndex: command.data[0],
    terminalId: command.data.subarray(-TERMINAL_ID_BYTES),
    time: completion.subarray(-TIME_BYTES),
  };
  if (command.p1 === 0) {
    return loadCryptograms(sam, directory, {
      ...terms,
      ...parseInitialized('load', answer),
      amountFen: amounts.accountFen,
    });
  }
  const sequence = fromBigEndian(completion.subarray(0, 4));
  return purchaseCryptograms(sam, directory, {
    ...terms,
    ...parseInitialized('purchase', answer),
    ...amounts,
    sequence,
  });
}

/** CREDIT FOR LOAD or DEBIT FOR PURCHASE with a fresh MAC, and in hex what the card must answer to it. */
export function completeTransaction(
  sam: Sam,
  started: Started,
  command: ParsedCommand,
): { command: Uint8Array; expected: string } | undefined {
  const load = command.ins === Instruction.creditForLoad;
  const fits = started.answer.length === INITIALIZED_BYTES[load ? 'load' : 'purchase'];
  if (!fits || started.directory.accountLog === undefined || (started.command.p1 === 0) !== load) return undefined;
  const completion = command.data.subarray(0, -MAC_BYTES);
  if (completion.length !== TIME_BYTES + (load ? 0 : 4)) return undefined;
  const { mac1, mac2, tac } = cryptograms(sam, started, completion);
  return {
    command: rebuild(command, join(completion, load ? mac2 : mac1)),
    expected: toHex(load ? tac : join(tac, mac2)),
  };
}
