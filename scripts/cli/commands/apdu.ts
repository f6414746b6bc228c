import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import { InputError } from '../../../hal/node/errors.ts';
import { toHex } from '../../../hal/node/hex.ts';
import type { Profile } from '../../issuer/profile.ts';
import { printable } from '../../text/printable.ts';
import { readScript } from '../../text/script.ts';
import { examples } from '../arguments.ts';
import { type AnyCard, addCardOptions, CARD_HELP, type CardOptions, withAnyCard } from '../open-card.ts';
import { printPaced } from '../output.ts';

interface Flags extends CardOptions {
  readonly raw?: boolean;
}

/** Each returns whole lines. */
interface Printer {
  reset(atr: Uint8Array): string;
  exchange(command: Uint8Array, response: Uint8Array): string;
}

const RAW: Printer = {
  reset: (atr): string => `${toHex(atr)}\n`,
  exchange: (_command, response): string => `${toHex(response)}\n`,
};

const UNEXPLAINED: Printer = {
  reset: (atr): string => `> RESET\n< ${toHex(atr)}\n`,
  exchange: (command, response): string => `> ${toHex(command)}\n< ${toHex(response)}\n`,
};

async function explaining(profile: Profile): Promise<Printer> {
  const [{ createExplainer }, { formatExchange, formatReset }] = await Promise.all([
    import('../../explain/explainer.ts'),
    import('../../explain/format.ts'),
  ]);
  const explainer = createExplainer(profile);
  return {
    reset(atr): string {
      explainer.reset();
      return formatReset(atr);
    },
    exchange: (command, response): string => formatExchange(command, response, explainer.explain(command, response)),
  };
}

/** Nothing was sent, so whoever types may go on in the same session. */
function reportTypo({ message }: InputError): void {
  console.error(`error: ${printable(message)}`);
}

function refuseApduAsScript(script: string | undefined): void {
  if (script === undefined || !/^([0-9a-f]{2}[ :]?){4,}$/i.test(script) || existsSync(script)) return;
  throw new InputError(`${script}: no such script; to send one APDU, use: echo ${script} | refcos apdu CARD`);
}

async function runScript(card: AnyCard, script: string | undefined, printer: Printer): Promise<void> {
  const isTyped = printer !== RAW && (script ?? '-') === '-' && process.stdin.isTTY;
  if (isTyped) console.error('Type an APDU in hex, "reset" or "exit".');
  // A card in memory answers faster than a line can be written, so lines that arrived together leave together.
  const gathers = card.fresh && card.emulated !== undefined;
  for await (const steps of readScript(script, isTyped ? reportTypo : undefined)) {
    let text = '';
    for (const step of steps) {
      if (step.kind === 'reset') text += printer.reset(await card.link.reset());
      else text += printer.exchange(step.command, await card.link.transmit(step.command));
      if (gathers) continue;
      await printPaced(text);
      text = '';
    }
    await printPaced(text);
  }
}

export function register(program: Command): void {
  addCardOptions(
    program
      .command('apdu')
      .description('send APDUs from a script or standard input, and explain the answers')
      .argument('<card>', CARD_HELP)
      .argument('[script]', 'hex APDUs, one a line, with "reset", "exit" and # comments (default: standard input)')
      .option('--raw', 'print one line of hex for each APDU or reset, and nothing else'),
  )
    .addHelpText('after', examples('refcos apdu my.card script.apdu', 'echo 00A4000002DDF1 | refcos apdu health --raw'))
    .action((spec: string, script: string | undefined, flags: Flags) => {
      refuseApduAsScript(script);
      return withAnyCard(spec, { ...flags, identifies: !flags.raw }, async (card) => {
        const decoded = card.profile && !flags.raw ? await explaining(card.profile) : UNEXPLAINED;
        await runScript(card, script, flags.raw ? RAW : decoded);
      });
    });
}
