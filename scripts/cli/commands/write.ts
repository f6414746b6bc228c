import type { Command } from 'commander';
import { parseAssignment } from '../../terminal/assignments.ts';
import { Terminal } from '../../terminal/terminal.ts';
import { planWrite, writePlanned } from '../../terminal/write-fields.ts';
import { printable } from '../../text/printable.ts';
import { examples } from '../arguments.ts';
import { CARD_HELP } from '../open-card.ts';
import { printLines } from '../output.ts';
import { addTerminalOptions, noteIfFresh, type TerminalFlags, withCardAndPin } from '../terminal-options.ts';

function write(spec: string, assignments: string[], flags: TerminalFlags): Promise<void> {
  return withCardAndPin(spec, flags, async (card) => {
    const values: [string, string][] = [];
    for (const text of assignments) values.push(await parseAssignment(card.profile, text));
    const writes = planWrite(card.profile, values);
    await writePlanned(await Terminal.connect(card.link, card.profile, card), writes);
    for (const { file, changes } of writes) {
      const names = changes.map(({ fullName }) => fullName).join(', ');
      printLines([printable(`${file.structure === 'cyclic' ? 'added' : 'wrote'} ${names}`)]);
    }
    noteIfFresh(card);
  });
}

export function register(program: Command): void {
  const command = program
    .command('write')
    .description('update fields by name, authenticating as needed; in a cyclic file, add a record')
    .argument('<card>', CARD_HELP)
    .argument('<field=value...>', 'an empty value clears the field, and @FILE takes the value from a file');
  addTerminalOptions(command)
    .addHelpText(
      'after',
      examples(
        'refcos write card.img phone1=010-00000002 photo=@photo.jpg',
        'refcos write card.img allergen=青霉素 reaction=皮疹',
      ),
    )
    .action(write);
}
