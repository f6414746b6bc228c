import { type Command, Option } from 'commander';
import { InputError } from '../../../hal/node/errors.ts';
import { MEDIA, type Medium } from '../../../hal/simulated/faults.ts';
import type { Card } from '../../card/card.ts';
import { Debugger } from '../../debugger/debugger.ts';
import { runInteractive, runPiped } from '../../debugger/prompt.ts';
import { Saver } from '../../debugger/saver.ts';
import { type Output, Session } from '../../debugger/session.ts';
import { toHalfWidth } from '../../text/hex.ts';
import { examples, wholeNumber } from '../arguments.ts';
import { ExitStatus } from '../exit-status.ts';
import { type CardOptions, withCard } from '../open-card.ts';
import { splitLinkName } from '../open-link.ts';

interface Flags extends CardOptions {
  readonly medium?: Medium;
  readonly replay?: string;
  readonly script?: string;
  readonly pin?: string;
}

const OUTPUT: Output = {
  print: (line) => process.stdout.write(`${line}\n`),
  warn: (line) => process.stderr.write(`${line}\n`),
};

function open(spec: string, flags: Flags): Promise<Session> {
  if (splitLinkName(spec)) {
    throw new InputError(`${spec}: the debugger runs the card itself; give an image file or a profile`);
  }
  if (flags.replay === undefined && (flags.script ?? flags.pin) !== undefined) {
    throw new InputError('--script and --pin go with --replay; at the prompt, use "load" and "verify"');
  }
  return withCard(spec, { ...flags, copy: true }, async ({ emulated, keys, fresh }) => {
    if (!fresh && flags.medium) throw new InputError(`${spec}: an image has its own medium; leave out --medium`);
    if (flags.replay !== undefined) {
      const { openFailure } = await import('../../debugger/open-failure.ts');
      const pin = flags.pin && toHalfWidth(flags.pin).trim();
      return openFailure(emulated as Card, flags.replay, { keys, pin, script: flags.script }, OUTPUT);
    }
    return new Session(new Debugger(emulated as Card, { keys }), new Saver(fresh ? undefined : spec), OUTPUT);
  });
}

async function debug(spec: string, flags: Flags): Promise<void> {
  const session = await open(spec, flags);
  if (process.stdin.isTTY) {
    session.print([`${session.target.card.profile.title}. "help" lists the commands; only "save" writes to the disk.`]);
    await runInteractive(session);
  } else if (!(await runPiped(session))) process.exitCode = ExitStatus.badInput;
}

export function register(program: Command): void {
  program
    .command('debug')
    .description('step through the card forwards and backwards, ask why it refused, and cut its power')
    .argument('<card>', 'an image file or a profile (a fresh card)')
    .option('--keys <file>', 'root keys in JSON, YAML or CSV (default: the public test keys)')
    .option('--seed <number>', 'make random numbers repeat from run to run', wholeNumber(0))
    .addOption(new Option('--medium <medium>', "a fresh card's memory (default: eeprom)").choices(MEDIA))
    .addOption(
      new Option('--replay <id>', 'open a cut of "refcos tear" at the memory operation that it tears').conflicts([
        'medium',
        'seed',
      ]),
    )
    .option('--script <file>', 'with --replay: the script that "refcos tear" was given')
    .option('--pin <digits>', 'with --replay: the PIN that "refcos tear" was given')
    .addHelpText('after', examples('refcos debug my.card', "printf '00A4000002DF09\\nwhy\\n' | refcos debug health"))
    .action(debug);
}
