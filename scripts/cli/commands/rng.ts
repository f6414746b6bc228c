import type { Command } from 'commander';
import { assessRandomness, type RandomnessSource } from '../../randomness/assess.ts';
import { formatRandomnessReport } from '../../randomness/format.ts';
import { StreamBits } from '../../randomness/streams.ts';
import { examples, wholeNumber } from '../arguments.ts';
import { ExitStatus } from '../exit-status.ts';
import { type Progress, startProgress } from '../progress.ts';

interface Options {
  file: string;
  streams?: number;
  bits?: number;
  json?: boolean;
}

async function run(source: RandomnessSource, { streams, bits, json }: Options): Promise<void> {
  let progress: Progress | undefined;
  const onProgress = (doneBytes: number, totalBytes: number): void => {
    progress ??= startProgress('Bytes tested', totalBytes);
    progress.update(doneBytes);
  };
  const options = { streams, streamBits: bits, onProgress };
  const report = await assessRandomness(source, options).finally(() => progress?.stop());
  process.stdout.write(json ? `${JSON.stringify(report)}\n` : formatRandomnessReport(report));
  if (report.verdict === 'failed') process.exitCode = ExitStatus.cardFailed;
}

export function register(program: Command): void {
  program
    .command('rng')
    .description('run the 15 randomness tests of NIST SP 800-22')
    .requiredOption('--file <bits>', 'test a file of packed bytes or of the digits 0 and 1 (- is standard input)')
    .option('--streams <count>', 'how many streams (default: all that the file holds)', wholeNumber(1))
    .option('--bits <count>', 'bits in each stream (default: 1000000)', wholeNumber(StreamBits.least, StreamBits.most))
    .option('--json', 'print every figure as JSON')
    .addHelpText('after', examples('refcos rng --file random.bin --json'))
    .action((options: Options) => run({ file: options.file }, options));
}
