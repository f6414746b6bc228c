import type { Command } from 'commander';
import { replayLog } from '../../replay/replay.ts';
import { showStep, showTally, type Tally } from '../../replay/report.ts';
import { examples } from '../arguments.ts';
import { ExitStatus } from '../exit-status.ts';
import { CARD_HELP } from '../open-card.ts';
import { printLines, printPaced } from '../output.ts';
import { addTerminalOptions, type TerminalFlags, withCardAndPin } from '../terminal-options.ts';

interface ReplayFlags extends TerminalFlags {
  readonly destructive?: boolean;
}

function replay(spec: string, path: string, flags: ReplayFlags): Promise<void> {
  return withCardAndPin(spec, flags, async ({ link, profile, keys, pin, fresh, physical }) => {
    const options = { keys, pin, blankStandIns: fresh, spareCard: physical && !flags.destructive };
    const tally: Tally = {};
    for await (const step of replayLog(link, profile, path, options)) {
      tally[step.verdict.kind] = (tally[step.verdict.kind] ?? 0) + 1;
      if (tally.different) process.exitCode = ExitStatus.cardFailed;
      for (const line of showStep(step)) await printPaced(`${line}\n`);
    }
    printLines([showTally(tally)]);
  });
}

export function register(program: Command): void {
  const command = program
    .command('replay')
    .description("replay a reader's log, signing afresh, and show where the answers differ")
    .argument('<card>', CARD_HELP)
    .argument('<log>', '"> command" and "< response" lines, or a log of scriptor or pcscd; - is standard input')
    .option('--destructive', 'let the log block a physical card, spend its tries or change its PIN');
  addTerminalOptions(command).addHelpText('after', examples('refcos replay health-2012 reader.log')).action(replay);
}
