// What the serial tests share: frames built from the protocol's page with zlib's CRC-32, and a line that can misbehave.
import { gzipSync } from 'node:zlib';
import { nodeBytes } from '../../../hal/node/bytes.ts';
import { createTextLine } from '../../../hal/node/text-line.ts';
import { createSerialCardEnd, receiveSerialText } from '../../../transport/serial/card-end.ts';

export function frame(kind, sequence, payloadHex = '') {
  const checked = Buffer.from(`${kind}${(sequence >>> 0).toString(16).padStart(8, '0')}${payloadHex}`, 'hex');
  // A gzip file ends with the CRC-32 and the length of its content, low byte first.
  const checksum = gzipSync(checked).subarray(-8, -4).reverse();
  return `:${Buffer.concat([checked, checksum]).toString('base64')};\n`;
}

/** Boots a card end. The result takes text, and returns the frames that were sent in answer. */
export function boot(card) {
  const sent = [];
  const end = createSerialCardEnd(card, createTextLine({ write: (bytes) => sent.push(String(bytes)) }), nodeBytes);
  return (text) => {
    receiveSerialText(end, text);
    return sent.splice(0);
  };
}

/** The host's stream to a card. `toCard` and `toHost` may change or drop the text; `board` may be replaced. */
export function faultyLine(card) {
  let deliver;
  const line = {
    board: boot(card),
    toCard: (text) => text,
    toHost: (text) => text,
    write(bytes) {
      for (const answer of line.board(line.toCard(String(bytes)))) line.say(line.toHost(answer));
    },
    say: (text) => queueMicrotask(() => deliver(Buffer.from(text, 'latin1'))),
    onData: (listener) => (deliver = listener),
    onClose() {},
    async close() {},
  };
  return line;
}
