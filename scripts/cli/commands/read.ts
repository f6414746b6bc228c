import type { Command } from 'commander';
import type { ElementaryFile } from '../../issuer/profile.ts';
import { PinNeededError } from '../../terminal/credentials.ts';
import { showFile } from '../../terminal/show-fields.ts';
import { findTarget, survey } from '../../terminal/survey.ts';
import { Terminal } from '../../terminal/terminal.ts';
import { printable } from '../../text/printable.ts';
import { examples } from '../arguments.ts';
import { CARD_HELP } from '../open-card.ts';
import { printJson, printLines } from '../output.ts';
import { addTerminalOptions, PIN_HINT, type TerminalFlags, withCardToRead } from '../terminal-options.ts';

interface ReadFlags extends TerminalFlags {
  readonly json?: boolean;
}

/** Among several files, one that is closed does not hide the others. Only a missing PIN is then no failure. */
async function showFiles(terminal: Terminal, files: readonly ElementaryFile[], json: boolean): Promise<void> {
  const values: Record<string, string> = {};
  const needPin: string[] = [];
  let failure: Error | undefined;
  for await (const result of survey(terminal, files)) {
    const { file } = result;
    if ('readings' in result) for (const { name, value } of result.readings) values[`${file.path}/${name}`] = value;
    else if (files.length === 1) throw result.obstacle;
    else if (result.obstacle instanceof PinNeededError) needPin.push(file.path);
    else failure ??= result.obstacle;
    if (!json) printLines(showFile(file, 'readings' in result ? result.readings : result.note));
  }
  if (json) printJson(values);
  if (failure) throw failure;
  if (needPin.length > 0) console.error(printable(`not read, for want of the PIN: ${needPin.join(', ')}; ${PIN_HINT}`));
}

function read(spec: string, path: string | undefined, flags: ReadFlags): Promise<void> {
  return withCardToRead(spec, flags, async ({ link, profile, keys, pin }) => {
    const target = findTarget(profile, path);
    const terminal = await Terminal.connect(link, profile, { keys, pin });
    if (Array.isArray(target)) return showFiles(terminal, target, flags.json ?? false);
    const value = await terminal.readField(target.fullName);
    return flags.json ? printJson({ [target.fullName]: value }) : printLines([printable(value)]);
  });
}

export function register(program: Command): void {
  const command = program
    .command('read')
    .description('read fields by name, authenticating as needed')
    .argument('<card>', CARD_HELP)
    .argument('[path]', 'a DF, a file or one field; by default the whole card')
    .option('--json', 'print an object of values by full name, empty ones too');
  addTerminalOptions(command)
    .addHelpText(
      'after',
      examples('refcos read health', 'refcos read card.img DDF1/EF06 --json', 'refcos read card.img name'),
    )
    .action(read);
}
