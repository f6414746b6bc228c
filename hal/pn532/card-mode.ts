// Board code: a PN532 as the contactless face of a card. The chip runs ISO/IEC 14443 and asks readers for time itself.
import type { BytePort } from '../interfaces/byte-port.ts';
import type { ByteOperations } from '../interfaces/bytes.ts';
import { type CardFrontEnd, CardModeState } from '../interfaces/front-end.ts';
import { ApduLimit, type Responder } from '../interfaces/responder.ts';
import { type Chip, cancel, createChip, Outgoing, send, sendSetting, Ticks } from './chip.ts';
import { Command, Parameter, Register, Setting, Status, TargetNumber } from './codes.ts';
import { createRegisters, type Registers, writeRegisters } from './registers.ts';

/** Places in the parameters of TgInitAsTarget. Those for FeliCa and peer-to-peer stay 0. */
const enum Target {
  mode = 0,
  atqa = 1,
  uid = 3,
  sak = 6,
  historicalLength = 36,
  historicalBytes = 37,
}

interface CardMode {
  readonly chip: Chip;
  readonly card: Responder;
  readonly registers: Registers;
  readonly target: Uint8Array;
  state: CardModeState;
  /** Of the command so far, which may come in parts. */
  commandBytes: number;
  /** Whether TgGetData has just been repeated. */
  repeated: boolean;
  onState(state: CardModeState): void;
}

/** Called after the next command has gone out: the chip must not wait for the card's reset. */
function enter(mode: CardMode, state: CardModeState): void {
  const resets = mode.state === CardModeState.selected || state === CardModeState.selected;
  mode.state = state;
  mode.commandBytes = 0;
  if (resets) mode.card.reset();
  mode.onState(state);
}

function sendByte(chip: Chip, code: Command, parameter: number): void {
  chip.outgoing[Outgoing.parameters] = parameter;
  send(chip, code, 1, Ticks.prompt);
}

function restart(chip: Chip): void {
  cancel(chip, true);
  sendByte(chip, Command.samConfiguration, Setting.normalMode);
}

function arm(mode: CardMode): void {
  mode.chip.outgoing.set(mode.target, Outgoing.parameters);
  send(mode.chip, Command.tgInitAsTarget, mode.target.length, Ticks.patient);
  enter(mode, CardModeState.waiting);
}

function awaitCommand(mode: CardMode, repeated: boolean): void {
  mode.repeated = repeated;
  send(mode.chip, Command.tgGetData, 0, Ticks.patient);
}

function takeCommand(mode: CardMode, offsetBytes: number, lengthBytes: number, more: number): void {
  const chip = mode.chip;
  const card = mode.card;
  const fittingBytes = Math.min(lengthBytes, ApduLimit.commandBytes - mode.commandBytes);
  if (fittingBytes > 0) chip.bytes.copy(chip.port.received, offsetBytes, card.command, mode.commandBytes, fittingBytes);
  mode.commandBytes += lengthBytes;
  if (more) {
    awaitCommand(mode, false);
    return;
  }
  // An empty block only asks whether the card is still there.
  const responseBytes = mode.commandBytes && card.process(mode.commandBytes);
  mode.commandBytes = 0;
  chip.bytes.copy(card.response, 0, chip.outgoing, Outgoing.parameters, responseBytes);
  send(chip, Command.tgSetData, responseBytes, Ticks.patient);
}

function configure(mode: CardMode, code: Command, offsetBytes: number): void {
  const chip = mode.chip;
  if (code === Command.samConfiguration) {
    sendSetting(chip, Command.readRegister, mode.registers.addresses);
  } else if (code === Command.readRegister) {
    writeRegisters(chip, mode.registers.values, offsetBytes, Register.wakeOnField);
  } else if (code === Command.writeRegister) {
    sendByte(chip, Command.setParameters, Parameter.automaticRats | Parameter.cardEmulation);
  } else if (code === Command.setParameters) {
    arm(mode);
  } else if (code === Command.tgInitAsTarget) {
    // The reply carries the reader's RATS, which the chip has answered.
    awaitCommand(mode, false);
    enter(mode, CardModeState.selected);
  }
}

function takeReply(mode: CardMode, code: Command, offsetBytes: number, lengthBytes: number): void {
  const status = mode.chip.port.received[offsetBytes];
  if (code !== Command.tgGetData && code !== Command.tgSetData) configure(mode, code, offsetBytes);
  else if (lengthBytes === 0 || status & ~Status.moreData) arm(mode);
  else if (code === Command.tgSetData) awaitCommand(mode, false);
  else takeCommand(mode, offsetBytes + 1, lengthBytes - 1, status);
}

/** A long wait for a reader is normal. Asking again shows whether the chip is still there and still waiting. */
function takeTimeout(mode: CardMode): void {
  const chip = mode.chip;
  const healthy = chip.acknowledged && chip.elapsedTicks === Ticks.patient;
  if (chip.awaited === Command.tgGetData && (healthy || !mode.repeated)) {
    awaitCommand(mode, true);
    return;
  }
  restart(chip);
  enter(mode, healthy ? CardModeState.waiting : CardModeState.absent);
}

/** The chip puts 08 before the three bytes of the UID. They are the last historical bytes, where cards keep a serial. */
function createTarget(historicalBytes: Uint8Array): Uint8Array {
  const target = new Uint8Array(Target.historicalBytes + historicalBytes.length);
  target[Target.mode] = Setting.cardOnly;
  target[Target.atqa] = 0x04;
  target[Target.sak] = Setting.sakProtocol;
  target[Target.historicalLength] = historicalBytes.length;
  target.set(historicalBytes, Target.historicalBytes);
  target.set(target.subarray(target.length - (Target.sak - Target.uid)), Target.uid);
  return target;
}

/** The card is reset only around a reader's session, so it may be served on another link too. */
export function createPn532Card(
  card: Responder,
  port: BytePort,
  bytes: ByteOperations,
  onState: (state: CardModeState) => void,
): CardFrontEnd {
  const mode: CardMode = {
    chip: createChip(
      port,
      bytes,
      (code, offsetBytes, lengthBytes): void => takeReply(mode, code, offsetBytes, lengthBytes),
      (): void => takeTimeout(mode),
    ),
    card: card,
    registers: createRegisters(),
    target: createTarget(card.historicalBytes),
    state: CardModeState.absent,
    commandBytes: 0,
    repeated: false,
    onState: onState,
  };
  return {
    start: (): void => restart(mode.chip),
    stop: (): void => {
      cancel(mode.chip, true);
      mode.chip.outgoing[Outgoing.parameters] = TargetNumber.all;
      send(mode.chip, Command.inRelease, 1, 0);
      enter(mode, CardModeState.absent);
    },
  };
}
