// `refcos conform` and its reports.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { conform } from '../../../scripts/conformance/conform.ts';
import { htmlReport } from '../../../scripts/conformance/reports/html.ts';
import { junitReport } from '../../../scripts/conformance/reports/junit.ts';
import { textReport } from '../../../scripts/conformance/reports/text.ts';
import { openInBrowser, testInBrowser } from '../../support/browser.js';
import { refcos, scratchFolder } from '../../support/environment.js';
import { newCard, physical, stepsOf } from './support.js';

const HOSTILE = '<img src=x onerror=alert(1)>]]>&\u001b[2J';

/** 4 steps pass, 1 fails and 2 are skipped. The profile's name and a warning are a user's text. */
async function mixedReport() {
  const only = ['6.4.1.1', '6.4.1.2', '6.4.2.3-1', '6.4.2.3-2', '6.4.2.5'];
  const report = await conform(physical(newCard('health-2012')), { only });
  return { ...report, profile: HOSTILE, warnings: [HOSTILE] };
}

test.serial('it tests a copy of an image, and writes every form of the report in one run', (t) => {
  const cwd = scratchFolder(t);
  newCard('health').save(join(cwd, 'card.img'));
  const image = readFileSync(join(cwd, 'card.img'));
  const outputs = ['--json', '--junit', 'r.xml', '--html', 'r.html'];
  const { status, stdout, stderr } = refcos(
    ['conform', 'card.img', '--only', '6.4.2.3,ATR', '--only', '6.4.5.1', ...outputs],
    { cwd },
  );
  t.deepEqual([status, stderr], [0, '']);
  t.like(JSON.parse(stdout), { profile: 'health', passed: 8, failed: 0, skipped: 0 });
  t.regex(readFileSync(join(cwd, 'r.xml'), 'utf8'), /tests="8" failures="0"/);
  t.regex(readFileSync(join(cwd, 'r.html'), 'utf8'), /<title>Conformance of health: no failure/);
  t.deepEqual(readFileSync(join(cwd, 'card.img')), image);
});

test.serial('a failure shows clause, APDUs, expected and received, and exits 1', (t) => {
  const { status, stdout } = refcos(['conform', 'health-2012', '--only', '6.4.1.2']);
  t.is(status, 1);
  t.regex(stdout, /FAIL {2}6\.4\.1\.2 .*\n +check: +write DDF1\/EF05\n +expected: 9000 .*\n +received: 6982 /);
  t.regex(stdout, /> 04DC0104\w+\n +< 6982\n/);
});

test.serial('bad input gets one line and exit 2, and no file is touched', (t) => {
  const cwd = scratchFolder(t);
  writeFileSync(join(cwd, 'notes.txt'), 'mine');
  const cases = [
    [['health', '--only', '6.4.9', '--html', 'r.html'], /no clause or step "6.4.9"/],
    [['health', '--html', 'notes.txt'], /notes.txt: exists and is not a refcos report/],
    [['health', '--html', 'r.html', '--junit', './r.html'], /both --junit and --html/],
    [['social', '--pin', '12'], /a PIN has 4 to 16 digits/],
  ];
  for (const [args, message] of cases) {
    const { status, stdout, stderr } = refcos(['conform', ...args], { cwd });
    t.deepEqual([status, stdout, stderr.split('\n').length], [2, '', 2]);
    t.regex(stderr, message);
  }
  t.is(readFileSync(join(cwd, 'notes.txt'), 'utf8'), 'mine');
  t.false(existsSync(join(cwd, 'r.html')));
});

test.serial('the text names each skipped step with its reason, and cannot drive the terminal', async (t) => {
  const text = textReport(await mixedReport());
  t.regex(text, /skip {2}6\.4\.2\.3-1 .*\n +it blocks the card for good; --destructive runs it\n/);
  t.regex(text, /Out of scope\n.*\n(.*\n)* {2}6\.2: Surface printing/);
  t.regex(text, /7 steps: 4 passed, 1 failed, 2 skipped/);
  t.false(text.includes('\u001b'));
});

testInBrowser('in a browser, the page filters its steps and the JUnit report parses', async (t) => {
  const report = await mixedReport();
  const path = join(scratchFolder(t), 'report.html');
  writeFileSync(path, htmlReport(report));
  const { page, problems } = await openInBrowser(t, path);
  const shown = () => page.locator('.step:visible').evaluateAll((steps) => steps.map(({ id }) => id));
  t.regex(await page.textContent('h1'), /<img src=x .*1 step failed/);
  t.deepEqual(await shown(), ['6.4.1.2', '6.4.2.3-1', '6.4.2.3-2']);
  t.regex(await page.textContent('[id="6.4.1.2"]'), /Expected9000.*Received6982.*> 04DC0104/s);
  await page.uncheck('input[value=skipped]');
  t.deepEqual(await shown(), ['6.4.1.2']);
  await page.fill('input[type=search]', 'le 04');
  t.deepEqual(await shown(), ['6.4.2.5-3']);
  await page.click('.map a >> nth=0');
  await page.waitForSelector('[id="6.4.1.1"]');
  t.deepEqual(problems, []);

  const cases = await page.evaluate((xml) => {
    const parsed = new DOMParser().parseFromString(xml, 'text/xml');
    return [...parsed.querySelectorAll('parsererror, testcase')].map((item) => [
      item.getAttribute('name'),
      item.querySelector('failure, skipped')?.tagName ?? null,
    ]);
  }, junitReport(report));
  const tags = { passed: null, failed: 'failure', skipped: 'skipped' };
  t.deepEqual(
    cases,
    stepsOf(report).map(({ id, title, verdict }) => [`${id} ${title}`, tags[verdict]]),
  );
});
