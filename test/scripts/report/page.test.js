import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { escapeHtml, html, jsonData, renderPage } from '../../../scripts/report/page.ts';
import { openInBrowser, testInBrowser } from '../../support/browser.js';
import { scratchFolder } from '../../support/environment.js';

const HOSTILE = `</script></title><!--<b id="planted">'张三' & co`;

test('values are escaped, nested templates and arrays are not, and absent values leave nothing', (t) => {
  const list = html`<ul>${['<', 0].map((item) => html`<li>${item}</li>`)}${false}${undefined}</ul>`;
  t.is(list.source, '<ul><li>&#60;</li><li>0</li></ul>');
});

test('control characters become visible, and line ends stay', (t) => {
  t.is(escapeHtml('a\u0000\n\u202eb'), 'a\\x00\n\\u202Eb');
});

testInBrowser('text stays text in the title, the body, an attribute and embedded data', async (t) => {
  const path = join(scratchFolder(t), 'page.html');
  const body = html`<p title="${HOSTILE}">${HOSTILE}</p><pre></pre>${jsonData('data', HOSTILE)}`;
  const script = `document.querySelector('pre').textContent = JSON.parse(document.getElementById('data').textContent)`;
  writeFileSync(path, renderPage({ title: HOSTILE, body, script }));
  const { page, problems } = await openInBrowser(t, path);
  const shown = [page.title(), page.textContent('p'), page.getAttribute('p', 'title'), page.textContent('pre')];
  t.deepEqual(await Promise.all(shown), Array(4).fill(HOSTILE));
  t.is(await page.locator('#planted').count(), 0);
  t.deepEqual(problems, []);
});
