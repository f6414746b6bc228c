// Puts a card in vsmartcard's virtual reader. The reader listens and the card connects, so nothing is bound here.
import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Responder } from '../../hal/interfaces/responder.ts';
import { LinkError } from '../link.ts';
import type { ServingOptions } from '../serving.ts';
import { formatAddress, type VpcdAddress } from './address.ts';
import { createQuickAck } from './quick-ack.ts';
import { createVpcdSession } from './session.ts';

const CONNECT_TIMEOUT_MS = 5000;
/** Longer than pcscd's 400 ms between polls, so that it notices the card's absence. */
const RECONNECT_MS = 1000;
const FIRST_POLL_MS = 3000;

/** Resolves to the reason if there is no connection. */
async function dial(address: VpcdAddress, signal: AbortSignal): Promise<Socket | string> {
  const socket = connect({ ...address, noDelay: true, keepAlive: true, keepAliveInitialDelay: CONNECT_TIMEOUT_MS });
  const timer = setTimeout(() => socket.destroy(new Error('no answer')), CONNECT_TIMEOUT_MS);
  try {
    await once(socket, 'connect', { signal });
    return socket;
  } catch (error) {
    socket.destroy();
    const { code, message } = error as NodeJS.ErrnoException;
    return code === 'ECONNREFUSED' ? 'nothing listens there' : (code ?? message);
  } finally {
    clearTimeout(timer);
  }
}

/** Resolves when the connection ends, and rejects with what the card throws. */
function converse(card: Responder, socket: Socket, { signal, onStatus }: ServingOptions): Promise<void> {
  const receive = createVpcdSession(card, (bytes) => socket.write(bytes));
  const acknowledge = createQuickAck();
  const hangUp = (): void => void socket.destroy();
  // vpcd leaves a second card waiting in the socket's backlog, which looks like a connection.
  const unseen = setTimeout(onStatus, FIRST_POLL_MS, 'vpcd has not asked for this card; is another one in that slot?');
  signal.addEventListener('abort', hangUp);
  return new Promise((resolve, reject) => {
    socket.once('data', () => clearTimeout(unseen));
    socket.on('data', (bytes: Buffer) => {
      try {
        if (receive(bytes)) acknowledge(socket);
      } catch (error) {
        reject(error);
        hangUp();
      }
    });
    socket.on('error', hangUp).on('close', () => {
      clearTimeout(unseen);
      signal.removeEventListener('abort', hangUp);
      resolve();
    });
  });
}

/** Fails if vpcd cannot be reached at the start. If it goes away later, the card loses power and waits for it. */
export async function serveVpcd(card: Responder, address: VpcdAddress, options: ServingOptions): Promise<void> {
  const { signal, onStatus } = options;
  const place = `vpcd at ${formatAddress(address)}`;
  for (let first = true; !signal.aborted; first = false) {
    const socket = await dial(address, signal);
    if (typeof socket !== 'string') {
      const conversation = converse(card, socket, options);
      onStatus(`${first ? 'ready' : 'ready again'} in ${place}`);
      await conversation;
      card.reset();
      if (!signal.aborted) onStatus(`lost ${place}; waiting for it to come back`);
    } else if (first && !signal.aborted) {
      throw new LinkError(`cannot reach ${place}: ${socket}; install vsmartcard's vpcd and start pcscd`);
    }
    await sleep(RECONNECT_MS, undefined, { signal }).catch(() => {});
  }
}
