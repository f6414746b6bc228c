import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { testWithPackages } from './environment.js';

const QUIET_FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

/** Declares serial tests that need a browser. */
export const testInBrowser = testWithPackages('chromium');

/**
 * Opens an HTML file in Chromium until the test ends. `page` is Playwright's. `problems` collects script errors,
 * console errors and every attempt to load something else, so a self-contained page leaves it empty.
 */
export async function openInBrowser(t, path) {
  const { chromium } = await import('playwright-core');
  const executablePath = process.env.PATH.split(delimiter)
    .map((folder) => join(folder, 'chromium'))
    .find((candidate) => existsSync(candidate));
  const browser = await chromium.launch({ executablePath, args: QUIET_FLAGS });
  t.teardown(() => browser.close());
  const page = await browser.newPage({ offline: true, viewport: { width: 1200, height: 800 } });
  const address = pathToFileURL(path).href;
  const problems = [];
  page.on('pageerror', (error) => problems.push(error.message));
  page.on('console', (message) => message.type() === 'error' && problems.push(message.text()));
  page.on('request', (request) => request.url() !== address && problems.push(`loads ${request.url()}`));
  await page.goto(address);
  return { page, problems };
}
