// Puts a card in vsmartcard's virtual reader. The reader listens and the card connects, so nothing is bound here.
import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { LinkError } from '../link.ts';
import type { ServingOptions } from '../serving.ts';
import { formatAddress, type VpcdAddress } from './address.ts';
import { createQuickAck } from './quick-ack.ts';
import { createVpcdSession, type VpcdCard } from './session.ts';

const CONNECT_TIMEOUT_MS = 5000;
/** Longer than pcscd's 400 ms between polls, so that it notices the card's absence. */
const RECONNECT_MS = 1000;
const FIRST_POLL_MS = 3000;
const NEGLECTED_POLLS = 4;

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

/**
 * pcscd powers a card as soon as it sees it arrive. If it only polls, it has missed the change from the card before,
 * and after a failed reset it may then report an empty reader for ever. The returned function is told of each answer.
 */
function watchForNeglect(card: VpcdCard, onNeglect: () => void): [watched: VpcdCard, onAnswer: () => void] {
  const since = Date.now();
  let used = false;
  let polls = 0;
  const watched = {
    atr: card.atr,
    transmit(command: Uint8Array): ReturnType<VpcdCard['transmit']> {
      used = true;
      return card.transmit(command);
    },
    reset(): unknown {
      used = true;
      return card.reset();
    },
  };
  const onAnswer = (): void => {
    if (!used && ++polls >= NEGLECTED_POLLS && Date.now() - since >= RECONNECT_MS) onNeglect();
  };
  return [watched, onAnswer];
}

type Ending = 'lost' | 'neglected';

/** Resolves when the connection has ended and the card is idle, and rejects with what the card throws. */
function converse(card: VpcdCard, socket: Socket, first: boolean, options: ServingOptions): Promise<Ending> {
  const { signal, onStatus } = options;
  let ending: Ending = 'lost';
  const hangUp = (): void => void socket.destroy();
  // Only once, as vpcd's ports to other systems may leave a card unpowered until a client wants it.
  const [watched, onAnswer] = watchForNeglect(card, () => {
    if (!first) return;
    ending = 'neglected';
    hangUp();
  });
  const receive = createVpcdSession(watched, (bytes) => {
    socket.write(bytes);
    onAnswer();
  });
  const acknowledge = createQuickAck();
  // vpcd leaves a second card waiting in the socket's backlog, which looks like a connection.
  const unseen = setTimeout(onStatus, FIRST_POLL_MS, 'vpcd has not asked for this card; is another one in that slot?');
  signal.addEventListener('abort', hangUp);
  return new Promise((resolve) => {
    let served = Promise.resolve(false);
    socket.once('data', () => clearTimeout(unseen));
    socket.on('data', (bytes: Buffer) => {
      served = receive(bytes);
      served.then((incomplete) => incomplete && acknowledge(socket), hangUp);
    });
    socket.on('error', hangUp).on('close', () => {
      clearTimeout(unseen);
      signal.removeEventListener('abort', hangUp);
      resolve(served.then(() => ending));
    });
  });
}

/** Fails if vpcd cannot be reached at the start. If it goes away later, the card loses power and waits for it. */
export async function serveVpcd(card: VpcdCard, address: VpcdAddress, options: ServingOptions): Promise<void> {
  const { signal, onStatus } = options;
  const place = `vpcd at ${formatAddress(address)}`;
  const endings = { lost: `lost ${place}; waiting for it to come back`, neglected: 'not noticed; inserting it again' };
  for (let first = true; !signal.aborted; first = false) {
    const socket = await dial(address, signal);
    if (typeof socket !== 'string') {
      const conversation = converse(card, socket, first, options);
      onStatus(`${first ? 'ready' : 'ready again'} in ${place}`);
      const ending = await conversation;
      await card.reset();
      if (!signal.aborted) onStatus(endings[ending]);
    } else if (first && !signal.aborted) {
      throw new LinkError(`cannot reach ${place}: ${socket}; install vsmartcard's vpcd and start pcscd`);
    }
    await sleep(RECONNECT_MS, undefined, { signal }).catch(() => {});
  }
}
