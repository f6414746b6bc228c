import { resolve } from 'node:path';
import type { Command } from 'commander';
import { InputError } from '../../../hal/node/errors.ts';
import { withRenewal } from '../../../transport/renewal.ts';
import { conform } from '../../conformance/conform.ts';
import { htmlReport } from '../../conformance/reports/html.ts';
import { textReport } from '../../conformance/reports/text.ts';
import type { ConformanceReport } from '../../conformance/results.ts';
import { emulatedTarget, type Target } from '../../conformance/target.ts';
import { checkReportPath, writeReport } from '../../report/report-file.ts';
import { toHalfWidth } from '../../text/hex.ts';
import { examples } from '../arguments.ts';
import { ExitStatus } from '../exit-status.ts';
import { interruptible } from '../interruption.ts';
import { addCardOptions, CARD_HELP, type CardOptions, type OpenedCard, withCard } from '../open-card.ts';
import { printJson } from '../output.ts';
import { withProgress } from '../progress.ts';

interface Flags extends CardOptions {
  readonly only?: string[];
  readonly json?: boolean;
  readonly junit?: string;
  readonly html?: string;
  readonly pin?: string;
  readonly destructive?: boolean;
  readonly renewable?: boolean;
}

function addClauses(text: string, earlier: string[] = []): string[] {
  return [...earlier, ...text.split(/[,，、]/)];
}

function targetOf({ emulated, link, profile }: OpenedCard, { renewable }: Flags): Target {
  if (emulated) return { ...emulatedTarget(emulated), profile };
  return { link: renewable ? withRenewal(link) : link, profile };
}

function runSuite(card: OpenedCard, flags: Flags, signal: AbortSignal): Promise<ConformanceReport> {
  const { only, destructive } = flags;
  const options = { only, destructive, signal, keys: card.keys, pin: flags.pin && toHalfWidth(flags.pin).trim() };
  return withProgress('steps', (onProgress) => conform(targetOf(card, flags), { ...options, onProgress }));
}

function checkReportPaths({ junit, html }: Flags): void {
  for (const path of [junit, html]) if (path !== undefined) checkReportPath(path);
  if (junit && html && resolve(junit) === resolve(html))
    throw new InputError(`${html}: named for both --junit and --html`);
}

async function run(spec: string, flags: Flags): Promise<void> {
  checkReportPaths(flags);
  const interruption = new AbortController();
  const report = await withCard(spec, { ...flags, copy: true }, (card) =>
    interruptible(interruption, () => runSuite(card, flags, interruption.signal)),
  );
  const colour = process.stdout.isTTY && process.stdout.hasColors();
  if (flags.json) printJson(report);
  else process.stdout.write(textReport(report, { everyStep: flags.only !== undefined, colour }));
  if (flags.html) writeReport(flags.html, htmlReport(report));
  if (flags.junit) writeReport(flags.junit, (await import('../../conformance/reports/junit.ts')).junitReport(report));
  if (interruption.signal.aborted) process.exitCode = ExitStatus.interrupted;
  else if (report.failed > 0) process.exitCode = ExitStatus.cardFailed;
  else if (report.passed === 0) throw new InputError('no step could run; the report gives the reasons');
}

export function register(program: Command): void {
  const command = program
    .command('conform')
    .description('test a card against its standard, and give a verdict for each clause')
    .argument('<card>', CARD_HELP)
    .option('--only <clauses>', 'these clauses or steps, such as 6.4.2 or 6.4.2.1-7, with commas between', addClauses)
    .option('--json', 'print the report as JSON')
    .option('--junit <file>', 'also write the report as JUnit XML')
    .option('--html <file>', 'also write the report as one HTML page')
    .option('--destructive', 'on a physical card, also run the steps that harm it; it ends blocked for good')
    .option('--renewable', 'the card is served by "refcos serve --renewable", so every step can run')
    .option('--pin <digits>', "the holder's PIN (default: the profile's, except on a physical card)");
  addCardOptions(command)
    .addHelpText(
      'after',
      examples(
        'refcos conform health',
        'refcos conform card.img --only 6.4.2.1,6.4.3 --html report.html',
        'refcos conform pcsc:0 --keys keys.json --junit report.xml',
      ),
    )
    .action(run);
}
