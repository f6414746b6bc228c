import { existsSync, readFileSync } from 'node:fs';
import test from 'ava';
import { openInBrowser, testInBrowser } from '../../support/browser.js';
import { refcos } from '../../support/environment.js';
import { privatePcscd, testWithPcscd, VPCD_READER } from '../../support/pcscd.js';
import { watch } from '../../support/processes.js';
import { fileWith } from '../issuer/support.js';
import { overhear } from './support.js';

const decode = (input, ...options) => refcos(['decode', '-', ...options], { input });
const SCRIPT = 'reset\n00A4000002DDF1\n00A4000002EF05\n00B2030400\n00A4000002EF06\n00B2010400\n';

test('the profile is guessed, and the output is a log that decodes to itself', async (t) => {
  for (const name of ['health', 'social', 'social-sm4']) {
    const { terminal, send, log } = await overhear(name);
    await terminal.readField('name');
    send('00A40000023F00', '00C0000018');
    const { stdout, stderr, status } = decode(log());
    t.deepEqual([status, stderr], [0, '']);
    t.true(stdout.startsWith(`# profile ${name}, guessed from the log\n`), stdout);
    t.regex(stdout, /# {3}name \(姓名\): 张三/);
    t.is(decode(stdout).stdout, stdout);
  }
});

test('a log that does not tell its card says so, and --profile settles it', (t) => {
  const log = '> 00A4000002EF06\n';
  t.regex(decode(log).stdout, /^# profile health, assumed/);
  t.regex(decode(log, '--profile', 'social').stdout, /^# profile social\n.*SELECT SSSE\/EF06 .*: no answer/s);
});

test('an unreadable line is named and skipped, and a file without exchanges is an error', (t) => {
  const { status, stdout, stderr } = decode('> 00A4 0\x07\n> 0084000008\n< 6A81\n');
  t.deepEqual([status, stderr], [0, 'standard input:1: skipped: "\\x07" is not a hex digit\n']);
  t.regex(stdout, /GET CHALLENGE: 6A81/);
  t.like(decode('# nothing\n'), { status: 2, stdout: '' });
});

test('a page never replaces the log, and is not written past its limit', (t) => {
  const log = fileWith(t, 'reader.log', '> RESET\n'.repeat(10_001));
  t.regex(refcos(['decode', log, '--html', log]).stderr, /exists and is not a refcos report/);
  t.is(readFileSync(log).length, 80_008);
  t.regex(
    refcos(['decode', log, '--html', `${log}.html`]).stderr,
    /reader.log:10001: a page holds at most 10000 steps/,
  );
  t.false(existsSync(`${log}.html`));
});

testWithPcscd('pcsc-tools')('what the real scriptor and pcscd print decodes like our own log', async (t) => {
  const pcscd = await privatePcscd(t);
  await pcscd.kill();
  const daemon = watch(t, pcscd.spawn('/usr/sbin/pcscd', ['--foreground', '--apdu', '--debug']));
  await pcscd.serve('health');
  const scriptor = await pcscd.run('scriptor', ['-r', VPCD_READER, fileWith(t, 'read.apdu', SCRIPT)]);
  await daemon.kill();
  const expected = refcos(['apdu', 'health'], { input: SCRIPT }).stdout;
  t.regex(expected, /示例市卫生局/);
  for (const log of [scriptor.stderr + scriptor.stdout, (await daemon.ended).stdout]) {
    const { stdout, stderr } = decode(log);
    t.is(stderr, '');
    t.true(stdout.includes(expected), stdout);
  }
});

testInBrowser("the page steps through the log and shows the card's state, with the card's text as text", async (t) => {
  const markup = '</script><img src=x onerror=alert(1)>';
  const { terminal, send, log } = await overhear('health');
  send('00A4000002EF06', '00B2010400');
  await terminal.reset();
  await terminal.writeFields({ address1: markup });
  await terminal.readField('address1');
  const path = fileWith(t, 'timeline.html', '');
  t.is(decode(`${log()}nonsense\n`, '--html', path).status, 0);
  const { page, problems } = await openInBrowser(t, path);
  const cell = (table, name) => page.locator(`#${table} tr`, { hasText: name }).locator('td').innerText();
  const shown = page.locator('#steps li:visible');

  t.is(await cell('state', 'Current DF'), 'MF');
  t.is(await page.evaluate('scrollY'), 0);
  await page.getByLabel('Only problems').check();
  t.is(await shown.count(), 2);
  await page.keyboard.press('ArrowDown');
  t.is(await cell('details', 'Hint'), 'to read DDF1/EF06 needs RK1_DDF1');
  t.is(await cell('state', 'Rights'), 'none');

  await page.getByLabel('Only problems').uncheck();
  await page.getByLabel('Filter').fill('read address1');
  await shown.last().click();
  t.regex(await cell('state', 'Rights'), /RK1_DF01/);
  t.is(await cell('fields', 'DF01/EF05/address1'), markup);
  t.is(await page.locator('img').count(), 0);

  await page.reload();
  t.is(await cell('state', 'Current EF'), 'DF01/EF05');
  await page.getByLabel('Filter').fill('no such words');
  t.true(await page.getByText('No step matches.').isVisible());
  t.deepEqual(problems, []);
});
