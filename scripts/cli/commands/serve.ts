import type { Command } from 'commander';
import type { Responder } from '../../../hal/interfaces/responder.ts';
import { InputError } from '../../../hal/node/errors.ts';
import { servePn532 } from '../../../transport/pn532/serve.ts';
import { serveSimulatedPn532 } from '../../../transport/pn532/simulator.ts';
import { renewable } from '../../../transport/renewal.ts';
import { serveSerial } from '../../../transport/serial/serve.ts';
import type { ServingOptions } from '../../../transport/serving.ts';
import { DEFAULT_VPCD_ADDRESS, formatAddress, parseVpcdAddress } from '../../../transport/vpcd/address.ts';
import { serveVpcd } from '../../../transport/vpcd/serve.ts';
import { type VpcdCard, vpcdCardOf } from '../../../transport/vpcd/session.ts';
import { Trace } from '../../serving/trace.ts';
import { printable } from '../../text/printable.ts';
import { examples } from '../arguments.ts';
import { type AnyCard, addCardOptions, type CardOptions, withAnyCard } from '../open-card.ts';

interface ServeFlags extends CardOptions {
  readonly vpcd?: string | true;
  readonly serial?: string;
  readonly pn532?: string;
  readonly pn532Simulator?: string;
  readonly trace?: boolean;
  readonly renewable?: boolean;
}

type Server = (card: Responder, path: string, options: ServingOptions) => Promise<void>;

const PORT_SERVERS = { serial: serveSerial, pn532: servePn532, pn532Simulator: serveSimulatedPn532 } satisfies Record<
  string,
  Server
>;
const PORT_FLAGS = Object.keys(PORT_SERVERS) as (keyof typeof PORT_SERVERS)[];

function responderOf({ emulated }: AnyCard, flags: ServeFlags, trace: Trace | undefined): Responder {
  if (!emulated) throw new InputError('a card that is on a link can only be served with --vpcd, and not renewably');
  const responder = trace?.ofResponder(emulated.responder) ?? emulated.responder;
  if (!flags.renewable) return responder;
  const start = emulated.memoryBytes();
  return renewable(responder, () => emulated.restore(start));
}

function vpcdCard(card: AnyCard, flags: ServeFlags, trace: Trace | undefined): VpcdCard {
  if (card.emulated || flags.renewable) return vpcdCardOf(responderOf(card, flags, trace));
  const { link, atr } = card;
  const relay: VpcdCard = { atr, reset: () => link.reset(), transmit: (command) => link.transmit(command) };
  return trace?.ofVpcdCard(relay) ?? relay;
}

function startTrace({ profile }: AnyCard): Trace {
  if (!profile) throw new InputError("--trace needs the card's profile; name it with --profile");
  return new Trace(profile, (text) => void process.stdout.write(text));
}

function servingOptions(changesLast: boolean): ServingOptions {
  const stop = new AbortController();
  for (const name of ['SIGINT', 'SIGTERM']) process.once(name, () => stop.abort());
  let note = changesLast ? '' : '; changes to this card end with this command';
  const onStatus = (line: string): void => {
    console.error(printable(line + note));
    note = '';
  };
  return { signal: stop.signal, onStatus };
}

async function serve(spec: string, flags: ServeFlags): Promise<void> {
  const ports = PORT_FLAGS.filter((name) => flags[name] !== undefined);
  if (ports.length + Number(flags.vpcd !== undefined) !== 1) {
    throw new InputError('name one place to serve the card: --vpcd, --serial PORT or --pn532 PORT');
  }
  const address = typeof flags.vpcd === 'string' ? parseVpcdAddress(flags.vpcd) : DEFAULT_VPCD_ADDRESS;
  await withAnyCard(spec, { ...flags, copy: flags.renewable, identifies: flags.trace ?? false }, (card) => {
    const trace = flags.trace ? startTrace(card) : undefined;
    const options = servingOptions(!card.fresh && !flags.renewable);
    if (flags.vpcd !== undefined) return serveVpcd(vpcdCard(card, flags, trace), address, options);
    return PORT_SERVERS[ports[0]](responderOf(card, flags, trace), flags[ports[0]] as string, options);
  });
}

export function register(program: Command): void {
  const vpcdHelp = `in PC/SC's virtual reader, by default at ${formatAddress(DEFAULT_VPCD_ADDRESS)}`;
  const command = program
    .command('serve')
    .description('present a card to real clients, until Ctrl-C')
    .argument('<card>', 'an image or a profile name; with --vpcd, also a card on a link')
    .option('--vpcd [host:port]', vpcdHelp)
    .option('--serial <port>', 'on a serial port, as a board answers')
    .option('--pn532 <port>', 'to contactless readers, through a PN532')
    .option('--pn532-simulator <port>', 'as a PN532 reader with the card on its antenna, for programs such as libnfc')
    .option('--trace', 'explain each exchange on standard output')
    .option('--renewable', 'serve a copy, which a test suite may put back in its starting state');
  addCardOptions(command)
    .addHelpText('after', examples('refcos serve card.img --vpcd --trace', 'refcos serve health --pn532 /dev/ttyUSB0'))
    .action(serve);
}
