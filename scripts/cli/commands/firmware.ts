import { readFileSync, statSync, writeFileSync } from 'node:fs';
import type { Command } from 'commander';
import { fileError, InputError } from '../../../hal/node/errors.ts';
import type { Card } from '../../card/card.ts';
import { findBoard } from '../../firmware/boards.ts';
import type { FirmwareOptions } from '../../firmware/library.ts';
import { examples } from '../arguments.ts';
import { addBoardOptions, withCardToCopy } from '../board-options.ts';

interface Flags extends FirmwareOptions {
  readonly output?: string;
}

const HEADING = '// refcos firmware';

/** Replaces only earlier firmware, so that a slip such as `-o my.card` loses nothing. */
function checkOutput(path: string): void {
  if (path === '') throw new InputError('the name of the output file is empty');
  try {
    if (!statSync(path, { throwIfNoEntry: false })?.size || readFileSync(path, 'latin1').startsWith(HEADING)) return;
  } catch (cause) {
    throw fileError(path, cause);
  }
  throw new InputError(`${path}: exists and is not refcos firmware; give another name, or delete it first`);
}

function save(path: string, text: string): void {
  try {
    writeFileSync(path, text);
  } catch (cause) {
    throw fileError(path, cause);
  }
}

async function build(card: Card, flags: Flags): Promise<void> {
  const board = findBoard(flags.board);
  if (flags.output !== undefined) checkOutput(flags.output);
  // On demand, since the compiler is slow to load.
  const { buildFirmware, describeFirmware } = await import('../../firmware/firmware.ts');
  const firmware = await buildFirmware(card, board, flags);
  if (flags.output !== undefined) save(flags.output, `${HEADING} for ${board.title}\n${firmware.code}\n`);
  console.log(describeFirmware(firmware));
}

export function register(program: Command): void {
  addBoardOptions(program.command('firmware'))
    .description("build a card's code for an Espruino board, and show how much of the board it takes")
    .option('-o, --output <file>', 'write the code, which holds neither keys nor the holder')
    .addHelpText(
      'after',
      examples(
        'refcos firmware health --board joltjs --pn532 -o card.js',
        'refcos firmware social --board pico --eeprom',
      ),
    )
    .action((spec: string, flags: Flags) => withCardToCopy(spec, (card) => build(card, flags)));
}
