// The card's side of vsmartcard's protocol: each message is a 16-bit big-endian length and a payload.
import type { Responder } from '../../hal/interfaces/responder.ts';
import { runCommand } from '../responders.ts';

/** Payloads of one byte. Only the request for the ATR is answered. */
const enum Control {
  powerOff = 0,
  powerOn = 1,
  reset = 2,
  /** Also how vpcd polls for the card, between any two commands, so it must change nothing. */
  atr = 4,
}

const LENGTH_BYTES = 2;

function message(payload: Uint8Array): Buffer {
  const bytes = Buffer.allocUnsafe(LENGTH_BYTES + payload.length);
  bytes.writeUInt16BE(payload.length);
  bytes.set(payload, LENGTH_BYTES);
  return bytes;
}

/** Commands are taken without a power-on too: pcscd sends none to a card that was swapped between two polls. */
function answer(card: Responder, payload: Uint8Array): Uint8Array | undefined {
  const control = payload.length === 1 ? payload[0] : undefined;
  if (control === Control.atr) return card.atr;
  if (control !== Control.powerOff && control !== Control.powerOn && control !== Control.reset) {
    return runCommand(card, payload);
  }
  card.reset();
  return undefined;
}

/** Returns the function that takes a connection's bytes, cut anywhere. It tells whether a message is still incomplete. */
export function createVpcdSession(card: Responder, send: (bytes: Uint8Array) => void): (bytes: Buffer) => boolean {
  let pending: Buffer = Buffer.alloc(0);
  return (bytes): boolean => {
    pending = pending.length === 0 ? bytes : Buffer.concat([pending, bytes]);
    while (pending.length >= LENGTH_BYTES) {
      const end = LENGTH_BYTES + pending.readUInt16BE();
      if (pending.length < end) break;
      const reply = answer(card, pending.subarray(LENGTH_BYTES, end));
      pending = pending.subarray(end);
      if (reply) send(message(reply));
    }
    return pending.length > 0;
  };
}
