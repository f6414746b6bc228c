// Board code: undoes what another program may have left in the chip, as libnfc does: no CRC, no parity, MIFARE's cipher.
import { type Chip, sendSetting } from './chip.ts';
import { Command, Register } from './codes.ts';

/** The parameters of ReadRegister and of WriteRegister. The second begins with the registers of the first. */
export interface Registers {
  readonly addresses: Uint8Array;
  readonly values: Uint8Array;
}

/** Places in `values`. */
const enum Value {
  txAuto = 2,
  manualReceive = 5,
  status2 = 8,
}

export function createRegisters(): Registers {
  // biome-ignore format: a register a line
  return {
    addresses: new Uint8Array([
      Register.page, Register.txAuto,
      Register.page, Register.manualReceive,
      Register.page, Register.status2,
    ]),
    values: new Uint8Array([
      Register.page, Register.txAuto, 0,
      Register.page, Register.manualReceive, 0,
      Register.page, Register.status2, 0,
      Register.page, Register.txMode, Register.crcEnabled,
      Register.page, Register.rxMode, Register.crcEnabled,
      Register.page, Register.bitFraming, 0,
    ]),
  };
}

/** Follows the reply to ReadRegister, which lies at `offsetBytes`. `txAutoBits` are set besides. */
export function writeRegisters(chip: Chip, values: Uint8Array, offsetBytes: number, txAutoBits: number): void {
  const received = chip.port.received;
  values[Value.txAuto] = received[offsetBytes] | txAutoBits;
  values[Value.manualReceive] = received[offsetBytes + 1] & ~Register.parityDisabled;
  values[Value.status2] = received[offsetBytes + 2] & ~Register.cipherOn;
  sendSetting(chip, Command.writeRegister, values);
}
