// Feeds a session from a terminal or from a pipe.
import { createInterface } from 'node:readline';
import { readLines } from '../text/lines.ts';
import { printable } from '../text/printable.ts';
import { complete } from './completion.ts';
import type { Session } from './session.ts';

const HISTORY_LINES = 1000;
const REPEATABLE = /^\s*(s|step|n|next|back)(\s+(\d{1,7}|apdu))?\s*$/i;

/** The history stays in memory, since lines may hold PINs. */
export async function runInteractive(session: Session): Promise<void> {
  const prompt = createInterface({
    input: process.stdin,
    output: process.stdout,
    historySize: HISTORY_LINES,
    removeHistoryDuplicates: true,
    completer: (line: string) => complete(session.target.timeline.machine, line),
  });
  let closed = false;
  prompt.on('close', () => {
    closed = true;
  });
  const ask = (): void => {
    if (closed) return;
    prompt.setPrompt(session.prompt);
    prompt.prompt();
  };
  // A stray Ctrl-C must not cost the whole history.
  prompt.on('SIGINT', () => {
    prompt.write(null, { ctrl: true, name: 'e' });
    prompt.write(null, { ctrl: true, name: 'u' });
    process.stdout.write('\n("exit" or Ctrl-D leaves)\n');
    ask();
  });
  let repeated = '';
  ask();
  for await (const typed of prompt) {
    const line = typed.trim() === '' ? repeated : typed;
    repeated = REPEATABLE.test(line) ? line : '';
    await session.run(line);
    if (session.ended) break;
    ask();
  }
  prompt.close();
  if (!session.ended) process.stdout.write('\n');
}

/** Each line is echoed behind its prompt, so that the output reads like a session. False if any made no sense. */
export async function runPiped(session: Session): Promise<boolean> {
  let allGood = true;
  for await (const lines of readLines(undefined)) {
    for (const { text } of lines.filter(({ text }) => text.trim() !== '')) {
      session.print([session.prompt + printable(text.trim().replaceAll('\t', ' '))]);
      allGood = (await session.run(text)) && allGood;
      if (session.ended) return allGood;
    }
  }
  return allGood;
}
