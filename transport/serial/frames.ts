// Board code, shared by both ends: finds frames in a stream of text, and sends them. See docs/serial-protocol.md.
import type { ByteOperations } from '../../hal/interfaces/bytes.ts';
import type { TextLine } from '../../hal/interfaces/text-line.ts';

export const enum Kind {
  reset = 0x01,
  command = 0x02,
  powerOff = 0x03,
  /** Added to the kind of a request to give that of its answer. */
  answer = 0x80,
  refused = 0xff,
}

export const enum Frame {
  kindOffset = 0,
  sequenceOffset = 1,
  payloadOffset = 5,
  checksumBytes = 4,
  overheadBytes = payloadOffset + checksumBytes,
  /** More than any short APDU, so that a command that is too long reaches the card and is refused there. */
  payloadBytes = 510,
  textBytes = ((overheadBytes + payloadBytes) / 3) * 4,
}

/** In place of a length: the text is outside any frame, or the frame is damaged. */
const enum Length {
  none = -1,
}

export interface Framer {
  readonly line: TextLine;
  readonly bytes: ByteOperations;
  /** Collects a frame's text, which is then decoded in place. */
  readonly incoming: Uint8Array;
  readonly incomingView: DataView;
  collectedBytes: number;
  /** Keeps the frame last sent, so that it can be sent again. */
  readonly outgoing: Uint8Array;
  readonly outgoingView: DataView;
  outgoingBytes: number;
}

export function createFramer(line: TextLine, bytes: ByteOperations, longestPayloadBytes: number): Framer {
  const incoming = new Uint8Array(Frame.textBytes);
  const outgoing = new Uint8Array(Frame.overheadBytes + longestPayloadBytes);
  return {
    line,
    bytes,
    incoming,
    incomingView: new DataView(incoming.buffer),
    collectedBytes: Length.none,
    outgoing,
    outgoingView: new DataView(outgoing.buffer),
    outgoingBytes: 0,
  };
}

function collect(framer: Framer, text: string, start: number, end: number): void {
  const offsetBytes = framer.collectedBytes;
  const totalBytes = offsetBytes + end - start;
  if (offsetBytes === Length.none || totalBytes > Frame.textBytes) {
    framer.collectedBytes = Length.none;
    return;
  }
  framer.line.store(text, start, end, framer.incoming, offsetBytes);
  framer.collectedBytes = totalBytes;
}

/** Returns the length of the payload. */
function decodeFrame(framer: Framer): number {
  const textBytes = framer.collectedBytes;
  framer.collectedBytes = Length.none;
  if (textBytes <= 0 || textBytes % 4 !== 0) return Length.none;
  const checkedBytes = framer.line.decode(framer.incoming, textBytes) - Frame.checksumBytes;
  if (checkedBytes < Frame.payloadOffset) return Length.none;
  const checksum = framer.bytes.crc32(framer.incoming, 0, checkedBytes);
  return checksum === framer.incomingView.getInt32(checkedBytes) ? checkedBytes - Frame.payloadOffset : Length.none;
}

/** Takes text as it arrives, cut anywhere. Calls `onFrame` for each sound frame, which is then in `incoming`. */
export function receiveFrames<End extends { framer: Framer }>(
  end: End,
  text: string,
  onFrame: (end: End, payloadBytes: number) => void,
): void {
  const framer = end.framer;
  let start = framer.collectedBytes === Length.none ? text.indexOf(':') : 0;
  while (start >= 0) {
    const closing = text.indexOf(';', start);
    const stop = closing < 0 ? text.length : closing;
    // Whatever came before the latest opening mark was noise, or a frame that lost its end.
    const opening = text.lastIndexOf(':', stop - 1);
    if (opening >= start) {
      framer.collectedBytes = 0;
      start = opening + 1;
    }
    collect(framer, text, start, stop);
    if (closing < 0) return;
    const payloadBytes = decodeFrame(framer);
    if (payloadBytes !== Length.none) onFrame(end, payloadBytes);
    start = text.indexOf(':', closing);
  }
}

export function resendFrame(framer: Framer): void {
  framer.line.send(':', framer.outgoing, framer.outgoingBytes, ';\n');
}

export function sendFrame(
  framer: Framer,
  kind: Kind,
  sequence: number,
  payload: Uint8Array,
  payloadBytes: number,
): void {
  const checkedBytes = Frame.payloadOffset + payloadBytes;
  framer.outgoing[Frame.kindOffset] = kind;
  framer.outgoingView.setInt32(Frame.sequenceOffset, sequence);
  framer.bytes.copy(payload, 0, framer.outgoing, Frame.payloadOffset, payloadBytes);
  framer.outgoingView.setInt32(checkedBytes, framer.bytes.crc32(framer.outgoing, 0, checkedBytes));
  framer.outgoingBytes = checkedBytes + Frame.checksumBytes;
  resendFrame(framer);
}
