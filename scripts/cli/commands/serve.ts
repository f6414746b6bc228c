import type { Command } from 'commander';
import { InputError } from '../../../hal/node/errors.ts';
import type { ServingOptions } from '../../../transport/serving.ts';
import { DEFAULT_VPCD_ADDRESS, formatAddress } from '../../../transport/vpcd/address.ts';
import { type ServePlace, serve } from '../../serving/serve.ts';
import { Trace } from '../../serving/trace.ts';
import { printable } from '../../text/printable.ts';
import { examples } from '../arguments.ts';
import { interruptible } from '../interruption.ts';
import { type AnyCard, addCardOptions, type CardOptions, withAnyCard } from '../open-card.ts';

interface ServeFlags extends CardOptions, ServePlace {
  readonly trace?: boolean;
  readonly renewable?: boolean;
}

function startTrace({ profile }: AnyCard): Trace {
  if (!profile) throw new InputError("--trace needs the card's profile; name it with --profile");
  return new Trace(profile, (text) => void process.stdout.write(text));
}

function servingOptions(signal: AbortSignal, changesLast: boolean): ServingOptions {
  let note = changesLast ? '' : '; changes to this card end with this command';
  const onStatus = (line: string): void => {
    console.error(printable(line + note));
    note = '';
  };
  return { signal, onStatus };
}

function run(spec: string, flags: ServeFlags): Promise<void> {
  const { renewable } = flags;
  return withAnyCard(spec, { ...flags, copy: renewable, identifies: flags.trace ?? false }, (card) => {
    const trace = flags.trace ? startTrace(card) : undefined;
    const stop = new AbortController();
    const options = { ...servingOptions(stop.signal, !card.fresh && !renewable), renewable, trace };
    return interruptible(stop, () => serve(card.emulated ?? card.link, flags, options));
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
    .action(run);
}
