import type { Command } from 'commander';
import { InputError } from '../../../hal/node/errors.ts';
import { MEDIA } from '../../../hal/simulated/faults.ts';
import { checkReportPath, writeReport } from '../../report/report-file.ts';
import { type EndureReport, endure, endureLinked, STANDARD_CYCLES } from '../../tearing/endure.ts';
import { endurancePage, formatEndurance } from '../../tearing/endure-report.ts';
import { examples, wholeNumber } from '../arguments.ts';
import { ExitStatus } from '../exit-status.ts';
import { addLabOptions, type LabFlags, labOptions, refuseFlags, SIMULATION_FLAGS } from '../lab-options.ts';
import { CARD_HELP, type OpenedCard, withCard } from '../open-card.ts';
import { printJson } from '../output.ts';
import { withProgress } from '../progress.ts';

interface Flags extends LabFlags {
  readonly cycles?: number;
}

async function* runs(card: OpenedCard, flags: Flags): AsyncGenerator<EndureReport> {
  const { emulated } = card;
  const options = { ...labOptions(card, flags), cycles: flags.cycles };
  if (emulated) {
    if (!flags.medium) refuseFlags(flags, ['page'], 'needs --medium');
    for (const medium of flags.medium ? [flags.medium] : MEDIA) {
      yield await withProgress(medium, (onProgress) => endure(emulated, { ...options, medium, onProgress }));
    }
    return;
  }
  refuseFlags(flags, SIMULATION_FLAGS, 'needs an image or a profile, whose memory is simulated');
  if (card.physical && !flags.destructive) {
    throw new InputError('this wears a physical card and overwrites its files; --destructive allows it');
  }
  yield await withProgress('cycles', (onProgress) => endureLinked(card.link, card.profile, { ...options, onProgress }));
}

async function run(spec: string, flags: Flags): Promise<void> {
  if (flags.html !== undefined) checkReportPath(flags.html);
  const reports: EndureReport[] = [];
  await withCard(spec, { ...flags, copy: true }, async (card) => {
    for await (const report of runs(card, flags)) {
      reports.push(report);
      if (!flags.json) process.stdout.write(formatEndurance(report));
    }
  });
  const failed = reports.flatMap(({ checks }) => checks).filter(({ verdict }) => verdict === 'failed').length;
  if (flags.json) printJson({ failed, runs: reports });
  if (flags.html) writeReport(flags.html, endurancePage(reports));
  if (failed > 0) process.exitCode = ExitStatus.cardFailed;
}

export function register(program: Command): void {
  const command = program
    .command('endure')
    .description("run through a card's working life, and measure the wear")
    .argument('<card>', CARD_HELP)
    .option(
      '--cycles <count>',
      `power-ups, writes and authentications (default: ${STANDARD_CYCLES} each)`,
      wholeNumber(1),
    )
    .option('--destructive', 'allow it on a physical card, which it wears and fills with noise');
  addLabOptions(command, 'both')
    .addHelpText('after', examples('refcos endure health', 'refcos endure card.img --medium nor --html wear.html'))
    .action(run);
}
