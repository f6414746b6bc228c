import type { Responder } from '../../hal/interfaces/responder.ts';
import { InputError } from '../../hal/node/errors.ts';
import type { Link } from '../../transport/link.ts';
import { servePn532 } from '../../transport/pn532/serve.ts';
import { serveSimulatedPn532 } from '../../transport/pn532/simulator.ts';
import { renewable } from '../../transport/renewal.ts';
import { serveSerial } from '../../transport/serial/serve.ts';
import { DEFAULT_VPCD_ADDRESS, parseVpcdAddress } from '../../transport/vpcd/address.ts';
import { serveVpcd } from '../../transport/vpcd/serve.ts';
import { type VpcdCard, vpcdCardOf } from '../../transport/vpcd/session.ts';
import { Card } from '../card/card.ts';
import type { Trace } from './trace.ts';

/** Exactly one of these. Each is a serial port, but for `vpcd`, which is HOST:PORT or true for the usual address. */
export interface ServePlace {
  readonly vpcd?: string | true;
  readonly serial?: string;
  readonly pn532?: string;
  readonly pn532Simulator?: string;
}

export interface ServeOptions {
  /** Stops the serving. */
  readonly signal: AbortSignal;
  /** Told in one line when the card is ready, and of each later change. */
  onStatus?(line: string): void;
  /** Serves a copy, which the APDU 80FE524600 puts back in its starting state. */
  readonly renewable?: boolean;
  /** @internal */
  readonly trace?: Trace;
}

const PORT_SERVERS = { serial: serveSerial, pn532: servePn532, pn532Simulator: serveSimulatedPn532 };
const PORT_NAMES = Object.keys(PORT_SERVERS) as (keyof typeof PORT_SERVERS)[];

async function responderOf(original: Card | Link, options: ServeOptions): Promise<Responder> {
  if (!(original instanceof Card)) {
    throw new InputError('a card that is on a link can only be served with --vpcd, and not renewably');
  }
  const card = options.renewable ? original.clone() : original;
  await card.link.reset();
  const responder = options.trace?.ofResponder(card.responder) ?? card.responder;
  if (!options.renewable) return responder;
  const start = card.memoryBytes();
  return renewable(responder, () => card.restore(start));
}

async function vpcdCard(card: Card | Link, options: ServeOptions): Promise<VpcdCard> {
  if (card instanceof Card || options.renewable) return vpcdCardOf(await responderOf(card, options));
  const atr = await card.reset();
  const relay: VpcdCard = { atr, reset: () => card.reset(), transmit: (command) => card.transmit(command) };
  return options.trace?.ofVpcdCard(relay) ?? relay;
}

/** Presents a card to other programs. Resolves once the signal has stopped it, and leaves the card open. */
export async function serve(card: Card | Link, place: ServePlace, options: ServeOptions): Promise<void> {
  const ports = PORT_NAMES.filter((name) => place[name] !== undefined);
  if (ports.length + Number(place.vpcd !== undefined) !== 1) {
    throw new InputError(
      'name one place to serve the card: --vpcd, --serial PORT, --pn532 PORT or --pn532-simulator PORT',
    );
  }
  const serving = { signal: options.signal, onStatus: (line: string): void => options.onStatus?.(line) };
  if (place.vpcd === undefined) {
    return PORT_SERVERS[ports[0]](await responderOf(card, options), place[ports[0]] as string, serving);
  }
  const address = place.vpcd === true ? DEFAULT_VPCD_ADDRESS : parseVpcdAddress(place.vpcd);
  return serveVpcd(await vpcdCard(card, options), address, serving);
}
