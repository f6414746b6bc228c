import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { openInBrowser, testInBrowser } from '../../support/browser.js';
import { refcos, scratchFolder } from '../../support/environment.js';

const QUICK = ['--medium', 'nor', '--depth', '1'];

test('worker threads give the report of one thread, and leave the image as it was', (t) => {
  const image = join(scratchFolder(t), 'card.img');
  refcos(['new', 'health', '-o', image, '--medium', 'nor']);
  const bytes = readFileSync(image);
  const [one, two] = ['1', '2'].map((threads) =>
    refcos([
      'tear',
      image,
      '--only',
      'block',
      '--depth',
      '3',
      '--cuts',
      '9',
      '--shard',
      '2/9',
      '--json',
      '--threads',
      threads,
    ]),
  );
  t.like(two, { status: 0, stderr: '', stdout: one.stdout });
  const report = JSON.parse(one.stdout);
  t.like(report, { medium: 'nor', violations: 0, depth: 3 });
  t.true(report.scenarios[0].cutsByDepth[1] > 0);
  t.deepEqual(readFileSync(image), bytes);
});

test("a script's writing commands are torn, and its failures can be replayed", (t) => {
  const cwd = scratchFolder(t);
  const lines = [
    '00 A4 00 00 02 3F 00',
    '# verify, then change',
    '0020000003123456',
    'reset',
    '805E010006123456FF8642',
  ];
  writeFileSync(join(cwd, 'my pins.txt'), lines.join('\r\n'));
  const args = ['tear', 'social', '--script', 'my pins.txt'];
  const whole = JSON.parse(refcos([...args, ...QUICK, '--json', '--threads', '1'], { cwd }).stdout);
  t.deepEqual(
    whole.scenarios.map(({ name }) => name),
    ['line-3', 'line-3', 'line-5', 'line-5'],
  );
  t.is(whole.violations, 0);
  t.true(
    Object.entries(whole.scenarios[3].outcomes).every(([name, count]) => count > 0 === /before|spent|after/.test(name)),
  );
  const broken = refcos([...args, '--depth', '1', '--broken', 'in-place', '--only', 'line-5', '--threads', '1'], {
    cwd,
  });
  t.is(broken.status, 1);
  const [, id] = /refcos tear social --script 'my pins.txt' --replay (\S+)/.exec(broken.stdout);
  const replay = refcos([...args, '--replay', id], { cwd });
  t.is(replay.status, 1);
  t.regex(
    replay.stdout,
    /^805E0100 on line 5, answered 9000\n> 805E010006123456FF8642\ncut 1 in operation \d+ .*\nviolation: /,
  );
});

test('bad usage gets one line, and exit status 2', (t) => {
  const refusals = [
    [['tear', 'health', '--shard', '3/2'], /I from 1 to N/],
    [['tear', 'health', '--replay', 'nor/line-3/fresh/0'], /give its --script too/],
    [['tear', 'health', '--replay', 'nor/block/fresh/0', '--medium', 'nor'], /--medium does not go with --replay/],
    [['tear', 'health', '--power', 'dtr'], /--power is for a card on a link/],
    [['tear', 'health', '--script', '-'], /no command of the script writes/, '00A40000023F00'],
    [['tear', 'health', '--script', '-'], /at most 1000 commands/, '00A40000023F00\n'.repeat(1001)],
    [['endure', 'health', '--medium', 'nor', '--page', '100'], /a power of two/],
  ];
  for (const [args, message, input] of refusals) {
    const { status, stdout, stderr } = refcos(args, { input });
    t.deepEqual([status, stdout, stderr.split('\n').length], [2, '', 2], args.join(' '));
    t.regex(stderr, message);
  }
});

testInBrowser('the page maps each cut, and a click gives the command that makes it again', async (t) => {
  const cwd = scratchFolder(t);
  const name = '<b>"a.img';
  refcos(['new', 'health', '-o', name], { cwd });
  const args = ['tear', name, ...QUICK, '--broken', 'early-seal', '--only', 'block', '--threads', '1'];
  const { stdout } = refcos([...args, '--html', 'cuts.html'], { cwd });
  const { page, problems } = await openInBrowser(t, join(cwd, 'cuts.html'));
  t.is(await page.textContent('#summary'), stdout.trimEnd().split('\n').at(-1));
  t.is(await page.locator('.wear rect').count(), 16);
  for (const [shade, status] of [
    ['violation', 1],
    ['after', 0],
  ]) {
    await page.locator(`.map .is-${shade}`).last().click();
    const [details, command] = (await page.textContent('#cut')).split('\n');
    t.regex(details, status === 1 ? /Outcome: a violation/ : /Outcome: all changed/);
    t.true(command.startsWith(`refcos tear '${name}' --replay early-seal/nor/block/aged/0/`));
    t.is(refcos(['tear', name, '--replay', command.split(' ').at(-1)], { cwd }).status, status);
  }
  t.deepEqual(problems, []);
});

testInBrowser('endure runs both media, and its page shows the wear of each', async (t) => {
  const path = join(scratchFolder(t), 'wear.html');
  const { status, stdout } = refcos(['endure', 'health', '--cycles', '50', '--json', '--html', path]);
  t.like({ status, ...JSON.parse(stdout) }, { status: 0, failed: 0, runs: { length: 2 } });
  const { page, problems } = await openInBrowser(t, path);
  t.is(await page.locator('.wear rect').count(), 512 + 16);
  t.is(await page.locator('.badge.passed').count(), 12);
  t.deepEqual(problems, []);
});
