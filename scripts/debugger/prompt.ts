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
    prompt.prompt(true);
  };
  // A stray Ctrl-C must not cost the whole history.
  prompt.on('SIGINT', () => {
    prompt.write(null, { ctrl: true, name: 'e' });
    prompt.write(null, { ctrl: true, name: 'u' });
    process.stdout.write('\n("exit" or Ctrl-D leaves)\n');
    ask();
  });
  let unread = 0;
  prompt.on('line', () => unread++);
  let pasted = false;
  let repeated = '';
  ask();
  for await (const typed of prompt) {
    // Pasted lines were all echoed before the first one ran, so each is shown again above its output.
    if (!pasted && prompt.line !== '') process.stdout.write('\n');
    if (pasted) session.print([session.prompt + typed]);
    const line = typed.trim() === '' && !pasted ? repeated : typed;
    repeated = REPEATABLE.test(line) ? line : '';
    await session.run(line);
    if (session.ended) break;
    pasted = --unread > 0;
    if (!pasted) ask();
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
