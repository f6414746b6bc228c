import { readFileSync } from 'node:fs';
import { Command, CommanderError } from 'commander';
import { fileError, InputError } from '../../hal/node/errors.ts';
import { packagePath } from '../package-root.ts';
import { CardError } from '../terminal/card-error.ts';
import { printable } from '../text/printable.ts';
import { ExitStatus } from './exit-status.ts';

type CommandModule = { register(program: Command): void };

const COMMANDS =
  'new apdu read write account replay conform tear endure rng serve readers firmware flash debug decode'.split(' ');

/** On demand, so that a command starts without the libraries of the others. */
function load(name: string): Promise<CommandModule> {
  return import(`./commands/${name}.ts`);
}

async function run(): Promise<void> {
  const { description, version } = JSON.parse(readFileSync(packagePath('package.json'), 'utf8'));
  const program = new Command('refcos').description(description).version(version).exitOverride();
  program.configureOutput({ outputError: (text, write) => write(`${text.trim().replace('\n', ' ')}\n`) });
  const named = process.argv[2];
  const wanted = COMMANDS.includes(named) ? [named] : COMMANDS;
  for (const command of await Promise.all(wanted.map(load))) command.register(program);
  await program.parseAsync();
}

function report(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? ExitStatus.passed : ExitStatus.badInput;
  if (!(error instanceof InputError || error instanceof CardError)) throw error;
  process.stderr.write(`error: ${printable(error.message)}\n`);
  return error instanceof CardError ? ExitStatus.cardFailed : ExitStatus.badInput;
}

/** A reader that has seen enough, such as `head`, is no error. A full disk is. */
function endOnOutputError(error: NodeJS.ErrnoException): void {
  process.exit(error.code === 'EPIPE' ? undefined : report(fileError('the output', error)));
}

process.stdout.on('error', endOnOutputError);
process.stderr.on('error', endOnOutputError);

run().catch((error: unknown) => {
  process.exitCode = report(error);
});
