import { type Command, InvalidArgumentError } from 'commander';
import { InputError } from '../../../hal/node/errors.ts';
import { withRenewal } from '../../../transport/renewal.ts';
import type { Card } from '../../card/card.ts';
import { checkReportPath, writeReport } from '../../report/report-file.ts';
import { DEFAULT_SAMPLES, type TearOptions, tear } from '../../tearing/campaign.ts';
import { MOST_DEPTH } from '../../tearing/cut-id.ts';
import { DEFAULT_CUTS, tearPhysical } from '../../tearing/physical.ts';
import { formatPhysicalReport, physicalReportPage } from '../../tearing/physical-report.ts';
import { replayCut } from '../../tearing/replay.ts';
import { reportPage } from '../../tearing/report-page.ts';
import { formatReplay, formatReport } from '../../tearing/report-text.ts';
import { readWholeScript } from '../../tearing/script-subjects.ts';
import { examples, wholeNumber } from '../arguments.ts';
import { ExitStatus } from '../exit-status.ts';
import { interruptible } from '../interruption.ts';
import { addLabOptions, type LabFlags, labOptions, refuseFlags, SIMULATION_FLAGS } from '../lab-options.ts';
import { CARD_HELP, type OpenedCard, withCard } from '../open-card.ts';
import { printJson } from '../output.ts';
import { withProgress } from '../progress.ts';

interface Flags extends LabFlags, Pick<TearOptions, 'depth' | 'exhaustive' | 'only' | 'shard' | 'threads'> {
  readonly script?: string;
  readonly replay?: string;
  readonly cuts?: number;
  readonly power?: string;
  readonly renewable?: boolean;
}

const CAMPAIGN_FLAGS = [...SIMULATION_FLAGS, 'depth', 'exhaustive', 'shard', 'threads'] as const;
const MOST_THREADS = 256;

function addNames(text: string, earlier: string[] = []): string[] {
  return [...earlier, ...text.split(/[,，、]/).map((name) => name.trim().toLowerCase())];
}

function parseShard(text: string): TearOptions['shard'] {
  const [, index, count] = (/^(\d{1,6})\/(\d{1,6})$/.exec(text.normalize('NFKC').trim()) ?? []).map(Number);
  if (index >= 1 && index <= count) return { index, count };
  throw new InvalidArgumentError('Give I/N with I from 1 to N, such as 2/8.');
}

/** The command line that an id completes. A PIN is not repeated in a report. */
function replayCommand(spec: string, { keys, script, pin }: Flags): string {
  const quoted = (word: string): string => (/^[\w./:-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`);
  const repeated = Object.entries({ keys, script, pin: pin && 'PIN' }).flatMap(([name, value]) =>
    value ? [`--${name}`, value] : [],
  );
  return ['refcos', 'tear', spec, ...repeated, '--replay'].map(quoted).join(' ');
}

async function replay(card: Card, id: string, flags: Flags, options: TearOptions): Promise<void> {
  refuseFlags(
    flags,
    [...CAMPAIGN_FLAGS, 'only', 'cuts', 'seed', 'html'],
    'does not go with --replay; the id says it all',
  );
  const replayed = await replayCut(card, id, options);
  if (flags.json) printJson(replayed);
  else process.stdout.write(formatReplay(replayed));
  if (replayed.outcome === 'violation') process.exitCode = ExitStatus.cardFailed;
}

async function campaign(card: Card, spec: string, flags: Flags, options: TearOptions): Promise<void> {
  const { depth = 0, exhaustive, only, shard, threads, cuts } = flags;
  if (depth <= 2)
    refuseFlags(flags, ['cuts'], 'counts the chains of a --depth beyond 2, or the cuts of a physical card');
  if (depth === 1) refuseFlags(flags, ['exhaustive'], 'is about cuts in recovery, which --depth 1 leaves out');
  const effort = { depth: flags.depth, exhaustive, only, shard, threads, samples: cuts };
  const report = await withProgress('tearing', (onProgress) => tear(card, { ...options, ...effort, onProgress }));
  const scenarios = report.scenarios.map(({ points: _, operations: __, ...summary }) => summary);
  if (flags.json) printJson({ ...report, scenarios });
  else process.stdout.write(formatReport(report, replayCommand(spec, flags)));
  if (flags.html) writeReport(flags.html, reportPage(report, replayCommand(spec, flags)));
  if (report.violations > 0) process.exitCode = ExitStatus.cardFailed;
  else if (scenarios.every(({ skipped }) => skipped))
    throw new InputError('no scenario could run; the report says why');
}

async function tearLinked(card: OpenedCard, flags: Flags): Promise<void> {
  refuseFlags(flags, [...CAMPAIGN_FLAGS, 'script', 'replay'], 'needs an image or a profile, whose memory is simulated');
  const { power, cuts, only, destructive } = flags;
  const interruption = new AbortController();
  const link = flags.renewable ? withRenewal(card.link) : card.link;
  const options = { ...labOptions(card, flags), power, cuts, only, destructive, signal: interruption.signal };
  const report = await interruptible(interruption, () =>
    withProgress('cuts', (onProgress) => tearPhysical(link, card.profile, { ...options, onProgress })),
  );
  if (flags.json) printJson(report);
  else process.stdout.write(formatPhysicalReport(report));
  if (flags.html) writeReport(flags.html, physicalReportPage(report));
  if (interruption.signal.aborted) process.exitCode = ExitStatus.interrupted;
  else if (report.violations > 0) process.exitCode = ExitStatus.cardFailed;
  else if (report.scenarios.every(({ cuts }) => cuts.length === 0)) {
    throw new InputError('no scenario could run; the report says why');
  }
}

async function run(spec: string, flags: Flags): Promise<void> {
  if (flags.html !== undefined) checkReportPath(flags.html);
  const script = flags.script === undefined ? undefined : await readWholeScript(flags.script);
  await withCard(spec, { ...flags, copy: true }, (card) => {
    if (!card.emulated) return tearLinked(card, flags);
    refuseFlags(flags, ['power', 'renewable'], 'is for a card on a link');
    const options = { ...labOptions(card, flags), script };
    if (flags.replay !== undefined) return replay(card.emulated, flags.replay, flags, options);
    return campaign(card.emulated, spec, flags, options);
  });
}

export function register(program: Command): void {
  const command = program
    .command('tear')
    .description('cut the power in every write of every command, and check that the card stays whole')
    .argument('<card>', CARD_HELP)
    .option('--depth <cuts>', 'cuts in a row: 2 (the default) cuts the recovery too', wholeNumber(1, MOST_DEPTH))
    .option('--exhaustive', 'cut every recovery at every operation under every fault model')
    .option('--only <scenarios>', 'these scenarios, with commas between', addNames)
    .option('--script <file>', "tear this script's commands in place of the scenarios")
    .option('--replay <id>', 'make one cut again')
    .option('--shard <i/n>', 'one of n disjoint parts of the campaign', parseShard)
    .option('--threads <count>', 'worker threads (default: one for each core)', wholeNumber(1, MOST_THREADS));
  addLabOptions(command, "the image's, or eeprom")
    .option(
      '--cuts <count>',
      `for each scenario: chains beyond depth 2 (default: ${DEFAULT_SAMPLES}), or cuts on a link (default: ${DEFAULT_CUTS})`,
      wholeNumber(1),
    )
    .option('--power <switch>', 'on a link: dtr, rts, dtr:PORT, rts:PORT, or a command that takes off and on')
    .option('--destructive', 'on a physical card, also tear what cannot be undone')
    .option('--renewable', 'the card is served by "refcos serve --renewable", so every scenario can run')
    .addHelpText(
      'after',
      examples(
        'refcos tear health --medium nor --html cuts.html',
        'refcos tear health --broken in-place --depth 1',
        'refcos tear card.img --replay nor/update-binary/aged/0/3-bits-17',
        'refcos tear pn532:/dev/ttyUSB0 --cuts 50',
      ),
    )
    .action(run);
}
