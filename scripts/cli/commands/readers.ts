import type { Command } from 'commander';
import { InputError } from '../../../hal/node/errors.ts';
import { toHex } from '../../../hal/node/hex.ts';
import { listSerialPorts } from '../../../hal/node/serial-port.ts';
import { listPcscReaders } from '../../../transport/pcsc/readers.ts';
import { printable } from '../../text/printable.ts';
import { examples } from '../arguments.ts';

async function readerLines(): Promise<string[]> {
  return (await listPcscReaders()).map(({ name, atr, busy }, index) => {
    const card = atr ? `ATR ${toHex(atr)}${busy ? ', in use' : ''}` : 'no card';
    return `pcsc:${index}  ${name}  (${card})`;
  });
}

async function portLines(): Promise<string[]> {
  return (await listSerialPorts()).map(({ path, manufacturer = '' }) => `serial:${path}  ${manufacturer}`.trimEnd());
}

/** A kind that cannot be listed is no error: most people have only one of the two. */
async function show(title: string, list: () => Promise<string[]>): Promise<void> {
  const lines = await list().catch((error: unknown) => {
    if (error instanceof InputError) return [`none (${error.message})`];
    throw error;
  });
  console.log(title);
  for (const line of lines.length > 0 ? lines : ['none']) console.log(`  ${printable(line)}`);
}

export function register(program: Command): void {
  program
    .command('readers')
    .description('list PC/SC readers and serial ports, each as it is given for CARD')
    .addHelpText('after', examples('refcos readers'))
    .action(async () => {
      await show('PC/SC readers', readerLines);
      await show('Serial ports (write pn532: in place of serial: for a PN532)', portLines);
    });
}
