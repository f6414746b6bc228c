// Endurance runs, for the terminal and as a page.
import { html, renderPage } from '../report/page.ts';
import { printable } from '../text/printable.ts';
import type { EndureCheck, EndureReport } from './endure.ts';
import { describeCard } from './report-text.ts';
import { WEAR_STYLE, wearChart } from './wear-chart.ts';

const TITLES: Readonly<Record<EndureCheck['name'], string>> = {
  'power-ups': 'power-ups',
  writes: 'writes',
  authentications: 'authentications',
  wear: 'wear',
  'worn-loud': 'worn cells that fail',
  'worn-silent': 'worn cells that ignore writes',
};

function heading({ profile, memory }: EndureReport): string {
  return memory ? describeCard({ profile, ...memory }) : profile;
}

export function formatEndurance(report: EndureReport): string {
  const rows = report.checks.map(({ name, verdict, detail }) => `  ${verdict.padEnd(8)}${TITLES[name]}: ${detail}`);
  return `${[heading(report), ...rows].map(printable).join('\n')}\n`;
}

export function endurancePage(reports: readonly EndureReport[]): string {
  const title = `Endurance: ${reports[0].profile}`;
  const sections = reports.map((report) => {
    const rows = report.checks.map(
      ({ name, verdict, detail }) =>
        html`<tr><td>${TITLES[name]}</td><td><span class="badge ${verdict}">${verdict}</span></td><td>${detail}</td></tr>`,
    );
    const chart =
      report.memory && html`<h3>Wear by page</h3>${wearChart(report.memory.wear, report.memory.ratedCycles)}`;
    return html`<h2>${heading(report)}</h2><table>${rows}</table>${chart}`;
  });
  return renderPage({ title, body: html`<h1>${title}</h1>${sections}`, style: WEAR_STYLE });
}
