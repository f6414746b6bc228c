// A PN532 as a reader of type A cards. The chip runs ISO/IEC 14443 itself. Allocation-free, so that boards can use it.
import type { BytePort } from '../interfaces/byte-port.ts';
import type { ByteOperations } from '../interfaces/bytes.ts';
import { Outcome, type OutcomeListener, type ReaderFrontEnd } from '../interfaces/front-end.ts';
import { ApduLimit } from '../interfaces/responder.ts';
import { type Chip, cancel, createChip, Outgoing, send, sendSetting, Ticks } from './chip.ts';
import { Command, Limit, Parameter, Register, RfItem, Setting, Status, TargetNumber } from './codes.ts';
import { createRegisters, type Registers, writeRegisters } from './registers.ts';

/** Places in the reply to InListPassiveTarget. The ATS follows the UID. */
const enum Listed {
  count = 0,
  sak = 4,
  uidLength = 5,
  uid = 6,
}

interface ReaderMode {
  readonly chip: Chip;
  readonly answer: Uint8Array;
  readonly retries: Uint8Array;
  readonly registers: Registers;
  /** The registers for a frame of the host's own, with the bit framing last. */
  readonly frameRegisters: Uint8Array;
  /** An APDU or a frame. */
  command: Uint8Array;
  commandBytes: number;
  sentBytes: number;
  answerBytes: number;
  onOutcome: OutcomeListener;
}

function finish(mode: ReaderMode, outcome: Outcome, value: number): void {
  mode.chip.limitTicks = 0;
  mode.onOutcome(outcome, value);
}

function sendShort(chip: Chip, code: Command, parameterBytes: number, first: number, second: number): void {
  chip.outgoing[Outgoing.parameters] = first;
  chip.outgoing[Outgoing.parameters + 1] = second;
  send(chip, code, parameterBytes, Ticks.prompt);
}

/** Once the whole command has gone, the part is empty, and asks for more of the answer. */
function sendPart(mode: ReaderMode): void {
  const chip = mode.chip;
  const partBytes = Math.min(mode.commandBytes - mode.sentBytes, Limit.dataBytes);
  chip.bytes.copy(mode.command, mode.sentBytes, chip.outgoing, Outgoing.parameters + 1, partBytes);
  mode.sentBytes += partBytes;
  chip.outgoing[Outgoing.parameters] = TargetNumber.first | (mode.sentBytes < mode.commandBytes ? Status.moreData : 0);
  send(chip, Command.inDataExchange, partBytes + 1, Ticks.patient);
}

function takePart(mode: ReaderMode, offsetBytes: number, lengthBytes: number): void {
  const received = mode.chip.port.received;
  const status = received[offsetBytes];
  const partBytes = lengthBytes - 1;
  const more = status & Status.moreData;
  if (partBytes < 0 || (more && partBytes === 0 && mode.chip.outgoing[Outgoing.parameters] === TargetNumber.first)) {
    finish(mode, Outcome.unanswered, 0);
  } else if (status & Status.errorMask) {
    finish(mode, Outcome.fault, status & Status.errorMask);
  } else if (mode.answerBytes + partBytes > mode.answer.length) {
    finish(mode, Outcome.tooLong, 0);
  } else {
    mode.chip.bytes.copy(received, offsetBytes + 1, mode.answer, mode.answerBytes, partBytes);
    mode.answerBytes += partBytes;
    if (more || mode.sentBytes < mode.commandBytes) sendPart(mode);
    else finish(mode, Outcome.done, mode.answerBytes);
  }
}

function takeTarget(mode: ReaderMode, offsetBytes: number, lengthBytes: number): void {
  const received = mode.chip.port.received;
  if (lengthBytes < Listed.uid || received[offsetBytes + Listed.count] === 0) {
    finish(mode, Outcome.noCard, 0);
    return;
  }
  const atsOffset = Listed.uid + received[offsetBytes + Listed.uidLength];
  const atsBytes = Math.min(lengthBytes - atsOffset, mode.answer.length);
  if (atsBytes > 0 && received[offsetBytes + Listed.sak] & Setting.sakProtocol) {
    mode.chip.bytes.copy(received, offsetBytes + atsOffset, mode.answer, 0, atsBytes);
    finish(mode, Outcome.done, atsBytes);
  } else {
    finish(mode, Outcome.wrongCard, 0);
  }
}

/** Only the answer to an anticollision frame completes a split byte. That to REQA or WUPA does not. */
function prepareFrame(mode: ReaderMode, frame: Uint8Array, lengthBits: number): void {
  const lastBits = lengthBits & 7;
  mode.command = frame;
  mode.commandBytes = (lengthBits + 7) >> 3;
  mode.frameRegisters[mode.frameRegisters.length - 1] = lengthBits > 8 ? (lastBits << 4) | lastBits : lastBits;
  sendSetting(mode.chip, Command.writeRegister, mode.frameRegisters);
}

function sendFrame(mode: ReaderMode): void {
  const chip = mode.chip;
  chip.bytes.copy(mode.command, 0, chip.outgoing, Outgoing.parameters, mode.commandBytes);
  send(chip, Command.inCommunicateThru, mode.commandBytes, Ticks.prompt);
}

function takeFrame(mode: ReaderMode, offsetBytes: number, lengthBytes: number): void {
  const received = mode.chip.port.received;
  const status = received[offsetBytes] & Status.errorMask;
  if (lengthBytes === 0) finish(mode, Outcome.unanswered, 0);
  else if (status) finish(mode, status === Status.timeout ? Outcome.noCard : Outcome.fault, status);
  else if (lengthBytes - 1 > mode.answer.length) finish(mode, Outcome.tooLong, 0);
  else {
    mode.chip.bytes.copy(received, offsetBytes + 1, mode.answer, 0, lengthBytes - 1);
    // The reader's own bits of a split byte are whatever the chip's buffer held.
    mode.answer[0] &= 0xff << (mode.frameRegisters[mode.frameRegisters.length - 1] >> 4);
    finish(mode, Outcome.done, lengthBytes - 1);
  }
}

/** Each step of `start` leads to the next. The last, the field, is also the whole of `setField`. */
function configure(mode: ReaderMode, code: Command, offsetBytes: number): void {
  const chip = mode.chip;
  if (code === Command.samConfiguration) sendSetting(chip, Command.readRegister, mode.registers.addresses);
  else if (code === Command.readRegister)
    writeRegisters(chip, mode.registers.values, offsetBytes, Register.fullModulation);
  else if (code === Command.writeRegister) sendSetting(chip, Command.rfConfiguration, mode.retries);
  else if (code === Command.setParameters) sendShort(chip, Command.rfConfiguration, 2, RfItem.field, 0);
  else if (chip.outgoing[Outgoing.parameters] === RfItem.field) finish(mode, Outcome.done, 0);
  else sendShort(chip, Command.setParameters, 1, Parameter.automaticRats, 0);
}

function takeReply(mode: ReaderMode, code: Command, offsetBytes: number, lengthBytes: number): void {
  if (code === Command.inDataExchange) takePart(mode, offsetBytes, lengthBytes);
  else if (code === Command.inListPassiveTarget) takeTarget(mode, offsetBytes, lengthBytes);
  else if (code === Command.inCommunicateThru) takeFrame(mode, offsetBytes, lengthBytes);
  else if (code === Command.writeRegister && mode.commandBytes) sendFrame(mode);
  else configure(mode, code, offsetBytes);
}

function takeTimeout(mode: ReaderMode): void {
  cancel(mode.chip, true);
  finish(mode, mode.chip.acknowledged ? Outcome.unanswered : Outcome.absent, 0);
}

/** A command is never sent twice: when its reply is lost, nothing tells whether the card has run it. */
export function createPn532Reader(port: BytePort, bytes: ByteOperations, onOutcome: OutcomeListener): ReaderFrontEnd {
  const answer = new Uint8Array(ApduLimit.responseBytes);
  const chip: Chip = createChip(
    port,
    bytes,
    (code, offsetBytes, lengthBytes): void => takeReply(mode, code, offsetBytes, lengthBytes),
    (): void => takeTimeout(mode),
  );
  const mode: ReaderMode = {
    chip: chip,
    answer: answer,
    // As libnfc sets them: two more polls for a card, where the default is to poll for ever.
    retries: new Uint8Array([RfItem.retries, 0, 1, 2]),
    registers: createRegisters(),
    // biome-ignore format: a register a line
    frameRegisters: new Uint8Array([
      Register.page, Register.txMode, 0,
      Register.page, Register.rxMode, 0,
      Register.page, Register.control, Register.initiator,
      Register.page, Register.bitFraming, 0,
    ]),
    command: answer,
    commandBytes: 0,
    sentBytes: 0,
    answerBytes: 0,
    onOutcome: onOutcome,
  };
  return {
    answer: answer,
    start: (): void => {
      mode.commandBytes = 0;
      cancel(chip, true);
      sendShort(chip, Command.samConfiguration, 1, Setting.normalMode, 0);
    },
    activate: (): void => sendShort(chip, Command.inListPassiveTarget, 2, 1, Setting.typeA106),
    exchange: (command, commandBytes): void => {
      mode.command = command;
      mode.commandBytes = commandBytes;
      mode.sentBytes = mode.answerBytes = 0;
      sendPart(mode);
    },
    setField: (on): void => {
      if (chip.limitTicks) cancel(chip, false);
      sendShort(chip, Command.rfConfiguration, 2, RfItem.field, on ? 1 : 0);
    },
    transceive: (frame, lengthBits): void => prepareFrame(mode, frame, lengthBits),
  };
}
