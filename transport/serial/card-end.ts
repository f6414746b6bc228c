// Board code: the card's end of the serial link. It only ever answers, so it needs no timer.
import type { ByteOperations } from '../../hal/interfaces/bytes.ts';
import { ApduLimit, type Responder } from '../../hal/interfaces/responder.ts';
import type { TextLine } from '../../hal/interfaces/text-line.ts';
import { createFramer, Frame, type Framer, Kind, receiveFrames, resendFrame, sendFrame } from './frames.ts';

export interface SerialCardEnd {
  readonly framer: Framer;
  readonly card: Responder;
  /** False after a loss of power, when nothing tells whether a command has already run. */
  inSession: boolean;
  /** Of the request last answered. */
  sequence: number;
}

export function createSerialCardEnd(card: Responder, line: TextLine, bytes: ByteOperations): SerialCardEnd {
  return { framer: createFramer(line, bytes, ApduLimit.responseBytes), card, inSession: false, sequence: 0 };
}

function answerCommand(end: SerialCardEnd, commandBytes: number): void {
  const framer = end.framer;
  const card = end.card;
  const fittingBytes = Math.min(commandBytes, ApduLimit.commandBytes);
  framer.bytes.copy(framer.incoming, Frame.payloadOffset, card.command, 0, fittingBytes);
  const responseBytes = card.process(commandBytes);
  end.inSession = true;
  sendFrame(framer, Kind.command | Kind.answer, end.sequence, card.response, responseBytes);
}

function answerOther(end: SerialCardEnd, kind: number): void {
  const known = kind === Kind.reset || kind === Kind.powerOff;
  const atr = end.card.atr;
  if (known) end.card.reset();
  end.inSession = kind === Kind.reset;
  sendFrame(end.framer, known ? kind | Kind.answer : Kind.refused, end.sequence, atr, end.inSession ? atr.length : 0);
}

function answerRequest(end: SerialCardEnd, payloadBytes: number): void {
  const framer = end.framer;
  const kind = framer.incoming[Frame.kindOffset];
  const sequence = framer.incomingView.getInt32(Frame.sequenceOffset);
  // On a line that echoes, these are our own answers.
  if (kind >= Kind.answer) return;
  if (sequence === end.sequence && framer.outgoingBytes > 0) {
    resendFrame(framer);
    return;
  }
  const inTurn = end.inSession && sequence === ((end.sequence + 1) | 0);
  // Should the card throw, the repeated request is refused: neither run again nor given the answer before.
  end.inSession = false;
  framer.outgoingBytes = 0;
  end.sequence = sequence;
  if (kind === Kind.command && inTurn) answerCommand(end, payloadBytes);
  else answerOther(end, kind);
}

/** Give it all text that the line delivers. Answers are sent before it returns. */
export function receiveSerialText(end: SerialCardEnd, text: string): void {
  receiveFrames(end, text, answerRequest);
}
