import type { Command } from 'commander';
import { InputError } from '../../../hal/node/errors.ts';
import { assessRandomness, DEFAULT_CARD_STREAMS, type RandomnessSource } from '../../randomness/assess.ts';
import { formatRandomnessReport } from '../../randomness/format.ts';
import { StreamBits } from '../../randomness/streams.ts';
import { examples, wholeNumber } from '../arguments.ts';
import { ExitStatus } from '../exit-status.ts';
import { CARD_HELP, withAnyCard } from '../open-card.ts';
import { withProgress } from '../progress.ts';

interface Options {
  file?: string;
  seed?: number;
  streams?: number;
  bits?: number;
  json?: boolean;
}

async function run(source: RandomnessSource, { streams, bits, json }: Options): Promise<void> {
  const report = await withProgress('Bytes tested', (onProgress) =>
    assessRandomness(source, { streams, streamBits: bits, onProgress }),
  );
  process.stdout.write(json ? `${JSON.stringify(report)}\n` : formatRandomnessReport(report));
  if (report.verdict === 'failed') process.exitCode = ExitStatus.cardFailed;
}

function testSource(spec: string | undefined, options: Options): Promise<void> {
  const { file, seed } = options;
  if (spec !== undefined && file === undefined) {
    return withAnyCard(spec, { seed, copy: true, identifies: false }, ({ link, emulated }) =>
      run({ link, responder: emulated?.responder }, options),
    );
  }
  if (spec !== undefined || file === undefined) throw new InputError('give either a CARD or --file BITS');
  if (seed !== undefined) throw new InputError('--seed is for an emulated card, and does not apply to --file');
  return run({ file }, options);
}

export function register(program: Command): void {
  const streams = `how many streams (default: ${DEFAULT_CARD_STREAMS} from a card, all that a file holds)`;
  program
    .command('rng')
    .description("run the 15 randomness tests of NIST SP 800-22 on a card's challenges, or on a file")
    .argument('[card]', CARD_HELP)
    .option('--file <bits>', 'test a file of packed bytes or of the digits 0 and 1 (- is standard input)')
    .option('--streams <count>', streams, wholeNumber(1))
    .option('--bits <count>', 'bits in each stream (default: 1000000)', wholeNumber(StreamBits.least, StreamBits.most))
    .option('--seed <number>', "make an emulated card's random numbers repeat from run to run", wholeNumber(0))
    .option('--json', 'print every figure as JSON')
    .addHelpText('after', examples('refcos rng health --streams 100', 'refcos rng --file random.bin --json'))
    .action(testSource);
}
