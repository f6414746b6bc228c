import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { SourceMap } from 'node:module';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import test from 'ava';
import { Card } from '../../../scripts/card/card.ts';
import { Saver } from '../../../scripts/debugger/saver.ts';
import { packagePath } from '../../../scripts/package-root.ts';
import { changePin } from '../../../scripts/terminal/apdus.ts';
import { CLI, refcos, scratchFolder, testWithPackages } from '../../support/environment.js';

const debug = (args, ...lines) => refcos(['debug', ...args], { input: `${lines.join('\n')}\n` });

test('the sessions in docs/debugger.md print what the page shows', (t) => {
  const page = readFileSync(packagePath('docs', 'debugger.md'), 'utf8');
  const shown = [...page.matchAll(/^```console\n(.*?)^```/gms)].map(([, block]) => block).join('');
  const sessions = shown.split(/^\$ refcos debug /m).slice(1);
  t.is(sessions.length, 3);
  for (const session of sessions) {
    const [args, ...transcript] = session.split('\n');
    const typed = transcript.flatMap((line) => /^\([\w-]+ [\d.]+\) (.*)/.exec(line)?.slice(1) ?? []);
    t.like(debug(args.split(' '), ...typed), { stdout: transcript.join('\n'), stderr: '', status: 0 });
  }
});

test('the image changes only on save, and one saved after a cut recovers when it is opened', (t) => {
  const image = join(scratchFolder(t), 'my.card');
  Card.create('social').save(image);
  const before = readFileSync(image);
  t.is(debug([image], 'verify 000000').status, 0);
  t.true(readFileSync(image).equals(before));
  t.is(debug([image], 'break memory', 'verify 000000', 'step 3', 'cut before', 'save', 'exit', 'nonsense').status, 0);
  t.is(refcos(['apdu', image, '--raw'], { input: '00200000\n' }).stdout, '63C5\n');
});

test('save overwrites neither another file nor an image that has changed meanwhile', (t) => {
  const [image, other] = ['my.card', 'other.card'].map((name) => join(scratchFolder(t), name));
  const card = Card.create('health');
  for (const path of [image, other]) card.save(path);
  const saver = new Saver(image);
  t.throws(() => saver.save(card, other), { message: /exists already/ });
  t.is(saver.save(card), image);
  Card.create('social').save(image, { force: true });
  t.throws(() => saver.save(card), { message: /has changed since/ });
  t.is(saver.save(card, undefined, true), image);
});

test('a bad line in a pipe is named, the rest runs, and the exit status is 2', (t) => {
  const { stdout, stderr, status } = debug(['health'], 'wyh', '0084000008');
  t.deepEqual([stderr, status], ['error: no command "wyh"; did you mean "why"?\n', 2]);
  t.regex(stdout, /GET CHALLENGE: 9000/);
});

test('a card behind a link, and a cut that does not exist, are refused in one line', (t) => {
  t.like(debug(['espruino:health']), { status: 2, stdout: '' });
  t.regex(
    debug(['health', '--replay', 'nor/update-binary/fresh/0/99-bits-1']).stderr,
    /^error: cut 1 comes after.*\n$/,
  );
});

test('--replay shows how a card that writes in place loses data', (t) => {
  const { stdout } = debug(
    ['health', '--replay', 'in-place/eeprom/update-binary/fresh/0/1-noise-2'],
    'continue',
    'back 2',
  );
  t.regex(stdout, /live data \(pending\).*clinicName: \(empty\) -> hex:.*clinicName: hex:.* -> \(empty\)/s);
});

test('--replay shows counters that a cut has scrambled', (t) => {
  const { stdout } = debug(['health', '--replay', 'in-place/eeprom/wrong-key/fresh/0/1-page-3'], 'continue', 'state');
  t.regex(stdout, /DF01 blocked +damaged/);
});

test("--replay takes the campaign's script and PIN, and no seed of its own", (t) => {
  const [image, script] = ['my.card', 'script.txt'].map((name) => join(scratchFolder(t), name));
  const card = Card.create('social');
  card.transmit(changePin('123456', '654321'));
  card.save(image);
  writeFileSync(script, '00A4000002DF04\n0020000003654321\n');
  const replay = (scenario, ...flags) =>
    debug([image, '--replay', `eeprom/${scenario}/fresh/0/2-prefix-1`, ...flags], 'continue');
  t.regex(replay('line-2', '--script', script).stdout, /^00200000 on line 2.*VERIFY.*fails in memory operation 2/s);
  t.regex(replay('change-pin', '--pin', '６５４３２１').stdout, /CHANGE PIN: the power fails in memory operation 2/);
  t.regex(replay('change-pin').stderr, /^error: .*--pin/);
  t.regex(replay('change-pin', '--seed', '1').stderr, /^error: .*cannot be used with option '--seed/);
});

test("the build's source maps lead from the card's code to its TypeScript", (t) => {
  const path = join(dirname(CLI), 'commands.js');
  const code = readFileSync(path, 'utf8');
  const before = code.slice(0, code.indexOf('function processCommand(')).split('\n');
  const map = new SourceMap(JSON.parse(readFileSync(`${path}.map`, 'utf8')));
  const found = map.findEntry(before.length - 1, before.at(-1).length);
  t.regex(found.originalSource, /cos\/card\.ts$/);
  t.regex(readFileSync(packagePath('cos', 'card.ts'), 'utf8').split('\n')[found.originalLine], /processCommand/);
  t.is(
    refcos(['apdu', 'health', '--raw'], { input: '00', env: { NODE_OPTIONS: '--enable-source-maps' } }).stdout,
    '6700\n',
  );
});

testWithPackages('tmux')('in a terminal, the prompt completes, recalls, repeats and outlives Ctrl-C', async (t) => {
  const socket = join(scratchFolder(t), 'tmux');
  const tmux = (...args) => spawnSync('tmux', ['-S', socket, '-f', '/dev/null', ...args], { encoding: 'utf8' }).stdout;
  t.teardown(() => tmux('kill-server'));
  const script = '"$0" "$1" debug health; echo "status $?"; read line';
  tmux('new-session', '-d', '-x', '120', '-y', '100', 'sh', '-c', script, process.execPath, CLI);
  const expect = async (keys, pattern) => {
    if (keys.length > 0) tmux('send-keys', ...keys);
    const screen = () => tmux('capture-pane', '-p').trimEnd();
    for (let tries = 0; tries < 1200 && !pattern.test(screen()); tries++) await sleep(50);
    t.assert(pattern.test(screen()), screen());
  };
  await expect([], /\(health 0\)$/);
  await expect(['sele'], /sele$/);
  await expect(['Tab'], /\(health 0\) select$/);
  await expect([' DDF1', 'Enter'], /DF: MF -> DDF1\n\(health 1\)$/);
  await expect(['Up'], /\(health 1\) select DDF1$/);
  await expect(['C-c'], /leaves\)\n\(health 1\)$/);
  await expect(['step 0084000008', 'Enter'], /\(health 2\.1\)$/);
  await expect(['step', 'Enter'], /\(health 2\.2\)$/);
  await expect(['Enter'], /\(health 2\.3\)$/);
  await expect(['next', 'Enter', 'why', 'Enter'], /\(health 2\) why\n2 GET CHALLENGE.*\(health 2\)$/s);
  await expect(['C-d'], /status 0$/);
});
