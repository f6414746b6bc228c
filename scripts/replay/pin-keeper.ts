import { toHex } from '../../hal/node/hex.ts';
import { Instruction, type ParsedCommand, pinBytes } from '../terminal/apdus.ts';
import { PinNeededError, type PinSource } from '../terminal/credentials.ts';
import { join } from '../terminal/octets.ts';
import { Status, triesLeft } from '../terminal/status.ts';
import { rebuild } from './signer.ts';

const PIN_SEPARATOR = 0xff;

function digits(packed: Uint8Array): string {
  return toHex(packed).replace(/F$/, '');
}

/** The PIN in a log is another card's. Where the logged card took it, this card is given its own. */
export class PinKeeper {
  #pin: PinSource | undefined;

  constructor(pin: PinSource | undefined) {
    this.#pin = pin;
  }

  /** There is no result where the logged command stands as it is. */
  async present(command: ParsedCommand, loggedStatus: number): Promise<Uint8Array | undefined> {
    const { ins, data } = command;
    const meantToFail = triesLeft(loggedStatus) !== undefined;
    const malformed = loggedStatus === Status.wrongData || loggedStatus === Status.wrongLength;
    const oldPinBytes = ins === Instruction.verify ? data.length : data.indexOf(PIN_SEPARATOR);
    if (meantToFail || malformed || data.length === 0 || oldPinBytes < 0) return undefined;
    if (typeof this.#pin === 'function') this.#pin = await this.#pin();
    if (this.#pin === undefined) throw new PinNeededError('replaying a command that carries a PIN needs the PIN');
    return rebuild(command, join(pinBytes(this.#pin), data.subarray(oldPinBytes)));
  }

  /** After a command has succeeded, with its clear data. */
  follow({ ins, p2 }: ParsedCommand, data: Uint8Array): void {
    if (ins === Instruction.changePin) this.#pin = digits(data.subarray(data.indexOf(PIN_SEPARATOR) + 1));
    if (ins === Instruction.pinChangeUnblock && p2 === 0x01) this.#pin = digits(data);
  }
}
