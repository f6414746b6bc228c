// A driver on a port whose bytes and clock the test controls. Frames are coded here as the user manual's 6.2.1 says.
import { sumBytes } from '../../../hal/node/byte-port.ts';
import { fromHex, toHex } from '../../../hal/node/hex.ts';

export const ACK = '0000FF00FF00';
export const NACK = '0000FFFF0000';
export const SYNTAX_ERROR = '0000FF01FF7F8100';
export const WAKE_UP = `5555${'00'.repeat(14)}`;

const negated = (bytes) => -bytes.reduce((sum, byte) => sum + byte, 0);

export function frame(bodyHex) {
  const body = fromHex(bodyHex.replaceAll(' ', ''));
  const length = body.length > 255 ? [body.length >> 8, body.length & 255] : [body.length];
  const header = [0, 0, 255, ...(body.length > 255 ? [255, 255] : []), ...length, negated(length)];
  return toHex(Uint8Array.of(...header, ...body, negated(body), 0));
}

export const command = (hex) => frame(`D4${hex}`);
export const reply = (hex) => frame(`D5${hex}`);

/** `hear`, `answer` and `tick` return what the driver has written since the last such call. */
export function createRig() {
  const listeners = {};
  const written = [];
  const port = {
    // As small as on a board.
    received: new Uint8Array(288),
    receivedBytes: 0,
    listen: (onBytes, onTick) => Object.assign(listeners, { onBytes, onTick }),
    write: (bytes, offset, length) => written.push(toHex(bytes.subarray(offset, offset + length))),
    sum: sumBytes,
  };
  const sent = () => written.splice(0).join('');
  const hear = (hex, chunkBytes = 64) => {
    for (let bytes = fromHex(hex); bytes.length > 0; ) {
      const chunk = bytes.subarray(0, Math.min(chunkBytes, port.received.length - port.receivedBytes));
      if (chunk.length === 0) throw new Error('the driver has left its buffer full');
      port.received.set(chunk, port.receivedBytes);
      port.receivedBytes += chunk.length;
      bytes = bytes.subarray(chunk.length);
      listeners.onBytes();
    }
    return sent();
  };
  const tick = (count) => {
    for (let done = 0; done < count; done++) listeners.onTick();
    return sent();
  };
  return { port, sent, hear, tick, answer: (hex, chunkBytes) => hear(ACK + reply(hex), chunkBytes) };
}

/** Wake-up, an ACK that cancels whatever runs, a pause, and SAMConfiguration. */
export const RESTART = `${WAKE_UP}${ACK}${'00'.repeat(14)}0000FF03FDD414011700`;
