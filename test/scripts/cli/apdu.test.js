import { spawn } from 'node:child_process';
import { closeSync, existsSync, openSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import test from 'ava';
import { CLI, refcos, scratchFolder, testWithPackages } from '../../support/environment.js';
import { watch } from '../../support/processes.js';

const WRONG_PIN = '0020000003654321';

test('--raw prints a line for each APDU and reset, with 61xx as it is', (t) => {
  const input = '# a comment\r\n00 a4 00 00 02 df 01\r\n00:C0:00:00:0A\r\n\r\nRESET\r\n00\r\nexit\r\n00FF0000\r\n';
  const lines = ['610A', '6F088406D156000005009000', '3B6D000000FF52430186FF110100000001', '6700', ''];
  t.like(refcos(['apdu', 'social', '--raw'], { input }), { status: 0, stdout: lines.join('\n'), stderr: '' });
});

test('answers are explained by field', (t) => {
  const { stdout } = refcos(['apdu', 'health'], { input: '00A4000002DDF1\n00A4020002EF05\n00B2030400\n' });
  t.regex(stdout, /READ RECORD DDF1\/EF05 record 3: 9000.*\n.*issuerName .*: 示例市卫生局\n$/);
});

test('a bad line is named after the answers before it', (t) => {
  const { status, stdout, stderr } = refcos(['apdu', 'health', '--raw'], { input: '00FF0000\n00A\n00FF0000\n' });
  t.deepEqual([status, stdout], [2, '6D00\n']);
  t.regex(stderr, /^error: standard input:2: [^\n]*\n$/);
});

test('--seed repeats the challenges', (t) => {
  const challenge = (...flags) => refcos(['apdu', 'health', '--raw', ...flags], { input: '0084000008' }).stdout;
  t.is(challenge('--seed', '5'), challenge('--seed', '5'));
  t.not(challenge(), challenge());
});

test('another program can hold a dialogue, and what it was told outlasts a kill', async (t) => {
  const path = join(scratchFolder(t), 'my.card');
  refcos(['new', 'social', '-o', path]);
  const { child, kill } = watch(t, spawn(process.execPath, [CLI, 'apdu', path, '--raw']));
  const answers = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  for (const expected of ['63C5', '63C4']) {
    child.stdin.write(`${WRONG_PIN}\n`);
    t.is((await answers.next()).value, expected);
  }
  await kill();
  t.is(refcos(['apdu', path, '--raw'], { input: WRONG_PIN }).stdout, '63C3\n');
});

test('an APDU given in place of the script gets the way to send it', (t) => {
  t.regex(refcos(['apdu', 'health', '0084000008']).stderr, /no such script; .*echo 0084000008 \| refcos apdu/);
});

testWithPackages('socat')('a typing mistake on a terminal keeps the session', async (t) => {
  const { child, ended } = watch(
    t,
    spawn('socat', ['-t', '60', '-', `EXEC:${process.execPath} ${CLI} apdu health,pty,stderr`]),
  );
  child.stdin.write('00A4000002DDF1\n00A4 \\\n020002EF0\n');
  for await (const line of createInterface({ input: child.stdout })) {
    if (line.startsWith('error: standard input:3:')) child.stdin.end('00A4020002EF05\nexit\n');
  }
  t.regex((await ended).stdout, /SELECT DDF1\/EF05 .*: 9000/);
});

(existsSync('/dev/full') ? test : test.skip)('output to a full disk is one line of error', (t) => {
  const full = openSync('/dev/full', 'w');
  t.teardown(() => closeSync(full));
  const { status, stderr } = refcos(['apdu', 'health'], { input: '0084000008\n', stdio: ['pipe', full, 'pipe'] });
  t.deepEqual([status, stderr], [2, 'error: the output: the disk is full\n']);
});
