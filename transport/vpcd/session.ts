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

/** A card in this process, or one at the far end of a link. */
export interface VpcdCard {
  readonly atr: Uint8Array;
  reset(): unknown;
  transmit(command: Uint8Array): Uint8Array | Promise<Uint8Array>;
}

const LENGTH_BYTES = 2;

export function vpcdCardOf(card: Responder): VpcdCard {
  return {
    atr: card.atr,
    reset: (): void => card.reset(),
    transmit: (command): Uint8Array => runCommand(card, command),
  };
}

function message(payload: Uint8Array): Buffer {
  const bytes = Buffer.allocUnsafe(LENGTH_BYTES + payload.length);
  bytes.writeUInt16BE(payload.length);
  bytes.set(payload, LENGTH_BYTES);
  return bytes;
}

/** Commands are taken without a power-on too: pcscd sends none to a card that was swapped between two polls. */
async function answer(card: VpcdCard, payload: Uint8Array): Promise<Uint8Array | undefined> {
  const control = payload.length === 1 ? payload[0] : undefined;
  if (control === Control.atr) return card.atr;
  if (control !== Control.powerOff && control !== Control.powerOn && control !== Control.reset) {
    return card.transmit(payload);
  }
  await card.reset();
  return undefined;
}

/**
 * Returns the function that takes a connection's bytes, cut anywhere. Calls may overlap, and are served in order.
 * Each resolves to whether a message is still incomplete. Once the card has thrown, all reject.
 */
export function createVpcdSession(
  card: VpcdCard,
  send: (bytes: Uint8Array) => void,
): (bytes: Buffer) => Promise<boolean> {
  let pending: Buffer = Buffer.alloc(0);
  let latest = Promise.resolve(false);
  const take = async (bytes: Buffer): Promise<boolean> => {
    pending = pending.length === 0 ? bytes : Buffer.concat([pending, bytes]);
    while (pending.length >= LENGTH_BYTES) {
      const end = LENGTH_BYTES + pending.readUInt16BE();
      if (pending.length < end) break;
      const reply = await answer(card, pending.subarray(LENGTH_BYTES, end));
      pending = pending.subarray(end);
      if (reply) send(message(reply));
    }
    return pending.length > 0;
  };
  return (bytes): Promise<boolean> => {
    latest = latest.then(() => take(bytes));
    return latest;
  };
}
