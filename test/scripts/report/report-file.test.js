import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { renderPage } from '../../../scripts/report/page.ts';
import { checkReportPath, writeReport } from '../../../scripts/report/report-file.ts';
import { scratchFolder } from '../../support/environment.js';

test('a report replaces an empty file and an earlier report', (t) => {
  const path = join(scratchFolder(t), 'report.html');
  writeFileSync(path, '');
  for (const title of ['first', 'second']) writeReport(path, renderPage({ title, body: '' }));
  t.regex(readFileSync(path, 'utf8'), /<title>second</);
});

test('any other file is left as it is', (t) => {
  const path = join(scratchFolder(t), 'index.html');
  writeFileSync(path, '<!doctype html>mine');
  t.throws(() => writeReport(path, 'new'), { name: 'InputError', message: /is not a refcos report/ });
  t.is(readFileSync(path, 'utf8'), '<!doctype html>mine');
});

test('a folder, a missing folder and an empty name are refused with the cause', (t) => {
  const folder = scratchFolder(t);
  t.throws(() => checkReportPath(folder), { message: /is a folder/ });
  t.throws(() => checkReportPath(join(folder, 'none', 'report.html')), { message: /no such file or folder/ });
  t.throws(() => checkReportPath(''), { message: /is empty/ });
});
