import { type Command, Option } from 'commander';
import { toHex } from '../../../hal/node/hex.ts';
import type { Card } from '../../card/card.ts';
import type { FlashOptions } from '../../firmware/library.ts';
import { printable } from '../../text/printable.ts';
import { examples } from '../arguments.ts';
import { addBoardOptions, withCardToCopy } from '../board-options.ts';
import { type Progress, startProgress } from '../progress.ts';

interface Flags extends FlashOptions {
  readonly port: string;
}

const PERCENT = 100;

async function flash(card: Card, flags: Flags): Promise<void> {
  // On demand, since the compiler is slow to load.
  const { describeFirmware } = await import('../../firmware/firmware.ts');
  const { flashBoard } = await import('../../firmware/flash.ts');
  const port = flags.port.replace(/^serial:/i, '');
  let bar: Progress | undefined;
  const onProgress = (step: string, share: number): void => {
    if (share === 0) {
      bar?.stop();
      bar = startProgress(step, PERCENT);
    }
    bar?.update(Math.round(share * PERCENT));
  };
  const flashed = await flashBoard(card, port, { ...flags, onProgress }).finally(() => bar?.stop());
  console.log(describeFirmware(flashed.firmware));
  console.log(`ATR     ${toHex(flashed.atr)}`);
  console.log(printable(`The card runs on Espruino ${flashed.version}, as serial:${port}, and starts at power-up.`));
  console.log('To get the console back, type ~~~ in a terminal on that port. The console can read the keys.');
}

export function register(program: Command): void {
  addBoardOptions(program.command('flash'))
    .description('install a card and its code on an Espruino board')
    .requiredOption('--port <port>', 'the serial port of the board; `refcos readers` lists them')
    .option('--force', 'replace the card, or any other program, that the board holds')
    .addOption(new Option('--keep-card', 'replace only the code').conflicts('force'))
    .addHelpText(
      'after',
      examples(
        'refcos flash my.card --board joltjs --port /dev/ttyACM0 --pn532',
        'refcos flash health --board pico --port COM3 --eeprom B10,B3 --keep-card',
      ),
    )
    .action((spec: string, flags: Flags) => withCardToCopy(spec, (card) => flash(card, flags)));
}
