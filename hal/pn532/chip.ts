// Board code: commands to a PN532 over its UART, one at a time, with their frames, timeouts and resynchronisation.
import type { BytePort } from '../interfaces/byte-port.ts';
import type { ByteOperations } from '../interfaces/bytes.ts';
import { Direction, Limit } from './codes.ts';

/** Places in `outgoing`. The header ends where the body starts, so a normal frame starts later than an extended one. */
export const enum Outgoing {
  normalStart = 3,
  body = 8,
  code = 9,
  parameters = 10,
}

export const enum Ticks {
  /** An ACK is due in 15 ms, but some USB adapters hold back their first bytes for over a second. */
  prompt = 6,
  /** For a reply that waits on a card or a reader. */
  patient = 40,
}

/** Stretches of `signals`. Zeros mean nothing to the chip, and make the pauses that it needs. */
const enum Signal {
  wakeUp = 0,
  ack = 16,
  nack = 36,
  end = 42,
}

const enum Code {
  none = -1,
}

export interface Chip {
  readonly port: BytePort;
  readonly bytes: ByteOperations;
  readonly outgoing: Uint8Array;
  readonly signals: Uint8Array;
  /** The command whose reply is awaited. */
  awaited: number;
  /** The command last answered: a NACK may bring that reply again. */
  answered: number;
  acknowledged: boolean;
  /** Whether bytes came since the last tick. */
  heard: boolean;
  /** Whether the awaited reply may have come damaged. */
  damaged: boolean;
  /** From a NACK until the next ACK, a reply may come twice. */
  askedAgain: boolean;
  elapsedTicks: number;
  /** 0 when nothing is timed. */
  limitTicks: number;
  /** The reply's parameters lie in `port.received`. */
  onReply(code: number, offsetBytes: number, lengthBytes: number): void;
  onTimeout(): void;
}

/** Abandons the running command. The chip sleeps after power-up and while it waits for a reader: `wake` it then. */
export function cancel(chip: Chip, wake: boolean): void {
  const start = wake ? Signal.wakeUp : Signal.ack;
  chip.awaited = Code.none;
  chip.limitTicks = 0;
  chip.port.write(chip.signals, start, Signal.nack - start);
}

/** Sends a command whose parameters are in `outgoing`. */
export function send(chip: Chip, code: number, parameterBytes: number, limitTicks: number): void {
  const frame = chip.outgoing;
  const bodyBytes = parameterBytes + 2;
  const end = Outgoing.body + bodyBytes;
  const start = bodyBytes > 0xff ? 0 : Outgoing.normalStart;
  // The first three bytes are always 00 00 FF. An extended frame goes on FF FF and the length's high byte, always 1.
  frame[3] = start ? 0 : 0xff;
  frame[4] = frame[3];
  frame[5] = start ? 0xff : 1;
  frame[6] = bodyBytes;
  frame[7] = -bodyBytes - (bodyBytes >> 8);
  frame[Outgoing.code] = code;
  frame[end] = -chip.port.sum(frame, Outgoing.body, bodyBytes);
  frame[end + 1] = 0;
  chip.awaited = code;
  chip.acknowledged = chip.damaged = false;
  chip.elapsedTicks = 0;
  chip.limitTicks = limitTicks;
  chip.port.write(frame, start, end + 2 - start);
}

/** Sends a command that the chip answers at once. */
export function sendSetting(chip: Chip, code: number, parameters: Uint8Array): void {
  chip.outgoing.set(parameters, Outgoing.parameters);
  send(chip, code, parameters.length, Ticks.prompt);
}

/** Where the same command went before, a NACK could bring that one's reply, and it would pass for the new one. */
function suspectDamage(chip: Chip): void {
  if (chip.awaited !== chip.answered) chip.damaged = true;
}

function takeBody(chip: Chip, body: number, bodyBytes: number): void {
  const received = chip.port.received;
  const code = chip.awaited;
  if (received[body] === Direction.syntaxError && chip.limitTicks) chip.limitTicks = 1;
  if (code === Code.none || bodyBytes < 2 || (chip.askedAgain && !chip.acknowledged && code === chip.answered)) return;
  const expected = received[body] === Direction.toHost && received[body + 1] === code + 1;
  if (chip.port.sum(received, body, bodyBytes + 1) & 0xff) {
    if (expected) chip.damaged = true;
    else suspectDamage(chip);
  } else if (expected) {
    // Cleared first, so that a reply is never taken twice, even if its handler throws.
    chip.awaited = Code.none;
    chip.answered = code;
    chip.onReply(code, body + 2, bodyBytes - 2);
  }
}

/** Looks at what follows a start code. Returns where to go on, which is `at` itself if more bytes are needed. */
function takeFrame(chip: Chip, at: number): number {
  const received = chip.port.received;
  let bodyBytes = received[at + 2];
  let check = bodyBytes + received[at + 3];
  let body = at + 4;
  if (bodyBytes === 0 && check === 0xff) {
    chip.acknowledged = true;
    chip.askedAgain = false;
    return body;
  }
  if (check === 0xff + 0xff) {
    body += 3;
    if (body > chip.port.receivedBytes) return at;
    bodyBytes = (received[at + 4] << 8) | received[at + 5];
    check = chip.port.sum(received, at + 4, 3);
  }
  if (check & 0xff || bodyBytes === 0 || bodyBytes > Limit.bodyBytes) return at + 1;
  if (body + bodyBytes >= chip.port.receivedBytes) return at;
  takeBody(chip, body, bodyBytes);
  return body + bodyBytes + 1;
}

function takeBytes(chip: Chip): void {
  const port = chip.port;
  const received = port.received;
  let at = 0;
  chip.heard = true;
  while (at + 4 <= port.receivedBytes) {
    if (received[at]) suspectDamage(chip);
    const next = received[at] === 0 && received[at + 1] === 0xff ? takeFrame(chip, at) : at + 1;
    if (next === at) break;
    at = next;
  }
  port.receivedBytes -= at;
  if (at) chip.bytes.copy(received, at, received, 0, port.receivedBytes);
}

/** The line is quiet, so what is left over will never become a frame. */
function settle(chip: Chip): void {
  const port = chip.port;
  if (port.receivedBytes && port.sum(port.received, 0, port.receivedBytes)) suspectDamage(chip);
  port.receivedBytes = 0;
  if (!chip.damaged || chip.awaited === Code.none) return;
  chip.damaged = false;
  chip.askedAgain = true;
  port.write(chip.signals, Signal.nack, Signal.end - Signal.nack);
}

function tick(chip: Chip): void {
  if (!chip.heard) settle(chip);
  chip.heard = false;
  if (chip.limitTicks === 0) return;
  chip.elapsedTicks++;
  if (chip.elapsedTicks < chip.limitTicks && (chip.acknowledged || chip.elapsedTicks < Ticks.prompt)) return;
  chip.limitTicks = 0;
  chip.onTimeout();
}

export function createChip(
  port: BytePort,
  bytes: ByteOperations,
  onReply: Chip['onReply'],
  onTimeout: Chip['onTimeout'],
): Chip {
  const chip: Chip = {
    port: port,
    bytes: bytes,
    outgoing: new Uint8Array(Limit.frameBytes),
    signals: new Uint8Array(Signal.end),
    awaited: Code.none,
    answered: Code.none,
    acknowledged: false,
    heard: false,
    damaged: false,
    askedAgain: false,
    elapsedTicks: 0,
    limitTicks: 0,
    onReply: onReply,
    onTimeout: onTimeout,
  };
  chip.outgoing.set([0, 0, 0xff, 0, 0, 0, 0, 0, Direction.toChip]);
  chip.signals.set([0x55, 0x55], Signal.wakeUp);
  chip.signals.set([0, 0, 0xff, 0, 0xff, 0], Signal.ack);
  chip.signals.set([0, 0, 0xff, 0xff, 0, 0], Signal.nack);
  port.listen(
    (): void => takeBytes(chip),
    (): void => tick(chip),
  );
  return chip;
}
