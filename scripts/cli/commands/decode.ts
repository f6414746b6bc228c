import { basename } from 'node:path';
import type { Command } from 'commander';
import { InputError } from '../../../hal/node/errors.ts';
import { type ExplainedEntry, explainEntry, openLog } from '../../explain/explain-log.ts';
import { createExplainer } from '../../explain/explainer.ts';
import { formatExchange, formatReset } from '../../explain/format.ts';
import { Timeline } from '../../explain/timeline.ts';
import { checkReportPath, writeReport } from '../../report/report-file.ts';
import { inputName } from '../../text/chunks.ts';
import { printable } from '../../text/printable.ts';
import { examples } from '../arguments.ts';
import { resolveProfile } from '../open-card.ts';
import { printPaced } from '../output.ts';

interface Options {
  readonly profile?: string;
  readonly html?: string;
}

function asText(entry: ExplainedEntry): string {
  if (entry.kind === 'exchange') return formatExchange(entry.command, entry.response, entry.explanation);
  return entry.kind === 'reset' ? formatReset(entry.atr) : '';
}

async function decode(path: string, options: Options): Promise<void> {
  if (options.html !== undefined) checkReportPath(options.html);
  const name = inputName(path);
  const named = options.profile === undefined ? undefined : await resolveProfile(options.profile);
  const { log, profile, founded } = await openLog(path, named);
  const how = founded ? ', guessed from the log' : ', assumed: the log does not tell; choose with --profile';
  const explainer = createExplainer(profile);
  const timeline = options.html === undefined ? undefined : new Timeline(basename(name), profile);
  let heading = `# profile ${profile.name}${named ? '' : how}\n`;
  for await (const batch of log) {
    let [text, warnings] = ['', ''];
    for (const entry of batch) {
      const explained = explainEntry(explainer, entry);
      timeline?.add(explained, explainer.state());
      if (entry.kind === 'unreadable') warnings += `${printable(`${name}:${entry.line}: skipped: ${entry.reason}`)}\n`;
      else [text, heading] = [text + heading + (timeline ? '' : asText(explained)), ''];
    }
    await printPaced(warnings, process.stderr);
    await printPaced(text);
  }
  if (heading !== '') throw new InputError(`${name}: has no exchange; a log has lines such as "> 00A40000023F00"`);
  if (timeline && options.html !== undefined) writeReport(options.html, timeline.render());
}

export function register(program: Command): void {
  program
    .command('decode')
    .description('explain a log of APDUs: commands, files, fields and status words')
    .argument('<log>', "refcos's own log, or the output of scriptor or pcscd --apdu; - is standard input")
    .option('--profile <profile>', "the card's profile, by name or path (default: guessed from the log)")
    .option('--html <file>', "write a page with the timeline and the card's state at each step")
    .addHelpText('after', examples('refcos decode reader.log', 'refcos decode reader.log --html reader.html'))
    .action(decode);
}
