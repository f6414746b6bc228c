import { spawn } from 'node:child_process';
import { Readable } from 'node:stream';
import { fileURLToPath } from 'node:url';
import test from 'ava';
import { watch } from '../../support/processes.js';

const ECHO = fileURLToPath(new URL('echo.child.js', import.meta.url));
const TWO_LINES = { script: '0084000008\n# next\n', log: '> 0084000008\n< 9000\n' };
const start = (t, kind) => watch(t, spawn(process.execPath, ['--max-old-space-size=24', ECHO, kind]));

function* repeated(text, times) {
  for (let count = 0; count < times; count++) yield text;
}

function feed({ child }, texts) {
  Readable.from(texts).pipe(child.stdin.on('error', () => {}));
}

for (const [kind, text] of Object.entries(TWO_LINES)) {
  test(`a ${kind} is read as it arrives, while the pipe stays open`, async (t) => {
    const reader = start(t, kind);
    reader.child.stdin.write(text);
    await reader.said(/up to 1\./);
    reader.child.stdin.write(text);
    await reader.said(/up to 3\./);
    reader.child.stdin.end();
    t.like(await reader.ended, { status: 0 });
  });

  test(`a ${kind} of 300,000 APDUs is read in a heap too small to hold them`, async (t) => {
    const reader = start(t, kind);
    feed(reader, repeated(text.repeat(1000), 300));
    const { status, stderr } = await reader.ended;
    t.is(status, 0);
    t.true(stderr.endsWith('up to 599999.\n'));
  });

  test(`a ${kind} whose line never ends is refused`, async (t) => {
    const reader = start(t, kind);
    feed(reader, repeated('0'.repeat(10_000), Number.POSITIVE_INFINITY));
    t.regex((await reader.ended).stderr, /standard input:1: the line is longer than 1000000 characters/);
  });
}
