import { once } from 'node:events';

export function printLines(lines: readonly string[]): void {
  if (lines.length > 0) process.stdout.write(`${lines.join('\n')}\n`);
}

/** Text from a card stays text even where the JSON goes to a terminal. */
export function printJson(value: unknown): void {
  const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  printLines([JSON.stringify(value, undefined, 2).replace(/[\x7f-\x9f\p{Zl}\p{Zp}\p{Bidi_Control}]/gu, escaped)]);
}

/** Waits for a slow reader, so that a long run never piles up in memory. */
export async function printPaced(text: string, stream: NodeJS.WriteStream = process.stdout): Promise<void> {
  if (text !== '' && !stream.write(text)) await once(stream, 'drain');
}
