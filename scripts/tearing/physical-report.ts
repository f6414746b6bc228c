// The result of tearing a physical card, for the terminal and as a page.
import { html, type Markup, renderPage } from '../report/page.ts';
import { printable } from '../text/printable.ts';
import type { PhysicalCut, PhysicalScenarioResult, PhysicalTearReport } from './physical.ts';

const OUTCOMES = {
  before: { meaning: 'nothing changed', colour: 'var(--accent)' },
  spent: { meaning: 'only the try was spent', colour: 'var(--skipped)' },
  after: { meaning: 'all changed, and the answer was lost', colour: 'var(--passed)' },
  answered: { meaning: 'the answer came before the cut', colour: 'var(--muted)' },
  violation: { meaning: 'any other state', colour: 'var(--failed)' },
};
const OUTCOME_NAMES = Object.keys(OUTCOMES) as (keyof typeof OUTCOMES)[];

const milliseconds = (value: number): string => `${value.toFixed(2)} ms`;
const when = ({ delayMs }: PhysicalCut): string =>
  delayMs === undefined ? 'with no cut' : `at ${milliseconds(delayMs)}`;
const count = (cuts: PhysicalCut[], name: string): number => cuts.filter(({ outcome }) => outcome === name).length;

/** Cuts that all fall on one side of the writing prove nothing, and the report must not hide that. */
function remark({ cuts, stopped }: PhysicalScenarioResult): string {
  if (stopped) return `${cuts.length > 0 ? 'stopped' : 'skipped'}: ${stopped}`;
  if (count(cuts, 'answered') + count(cuts, 'after') === cuts.length) return 'every cut came after the writing';
  return count(cuts, 'before') === cuts.length ? 'every cut came before the writing' : '';
}

function violationLines({ scenarios }: PhysicalTearReport): string[] {
  return scenarios.flatMap(({ name, cuts }) =>
    cuts.flatMap((cut) => (cut.outcome === 'violation' ? [`${name} ${when(cut)}: ${cut.reason}`] : [])),
  );
}

function summary({ scenarios, violations }: PhysicalTearReport): string {
  const cuts = scenarios.flatMap((scenario) => scenario.cuts).filter(({ delayMs }) => delayMs !== undefined);
  const skipped = scenarios.filter((scenario) => scenario.cuts.length === 0).length;
  const unanswered = cuts.length - count(cuts, 'answered');
  return `cuts: ${cuts.length} (${unanswered} in time to stop the answer); violations: ${violations}; scenarios skipped: ${skipped}`;
}

export function formatPhysicalReport(report: PhysicalTearReport): string {
  const row = (name: string, cells: (string | number)[], end = ''): string =>
    `${name.padEnd(17)}${cells.map((cell) => String(cell).padStart(10)).join('')}  ${end}`.trimEnd();
  const rows = report.scenarios.map((scenario) => {
    const time = scenario.commandMs === undefined ? '' : milliseconds(scenario.commandMs);
    const cells = [time, ...OUTCOME_NAMES.map((name) => count(scenario.cuts, name))];
    return row(scenario.name, scenario.cuts.length > 0 ? cells : [], remark(scenario));
  });
  const lines = [row('scenario', ['takes', ...OUTCOME_NAMES]), ...rows, '', ...violationLines(report), summary(report)];
  return `${lines.map(printable).join('\n')}\n`;
}

function timeline({ cuts }: PhysicalScenarioResult): Markup[] {
  const delays = cuts.map(({ delayMs = 0 }) => delayMs);
  const [fromMs, toMs] = [Math.min(...delays), Math.max(...delays)];
  return cuts.map((cut, index) => {
    const left = (100 * (delays[index] - fromMs)) / (toMs - fromMs || 1);
    return html`<i class="${cut.outcome}" style="left: ${left.toFixed(1)}%" title="${cut.outcome} ${when(cut)}"></i>`;
  });
}

const STYLE = `
.timeline { position: relative; min-width: 14rem; height: 1.2rem; margin-right: .4rem; }
i { display: inline-block; width: .4rem; height: 1.1rem; vertical-align: middle; }
.timeline i { position: absolute; }
.timeline i.violation { z-index: 1; }
${OUTCOME_NAMES.map((name) => `i.${name} { background: ${OUTCOMES[name].colour}; }`).join('\n')}`;

export function physicalReportPage(report: PhysicalTearReport): string {
  const title = `Power cuts of a physical ${report.profile} card`;
  const rows = report.scenarios.map(
    (scenario) => html`<tr><td>${scenario.title}<br><span class="muted">${scenario.name}</span></td>
${OUTCOME_NAMES.map((name) => html`<td class="number">${count(scenario.cuts, name)}</td>`)}
<td><div class="timeline">${timeline(scenario)}</div><span class="skipped">${remark(scenario)}</span></td></tr>`,
  );
  const body = html`<h1>${title}</h1>
<p class="${report.violations > 0 ? 'failed' : 'passed'}">${summary(report)}</p>
<p>${OUTCOME_NAMES.map((name) => html`<i class="${name}"></i> <b>${name}</b>: ${OUTCOMES[name].meaning}<br>`)}</p>
<table><tr><th>Scenario</th>${OUTCOME_NAMES.map((name) => html`<th class="number">${name}</th>`)}<th>Cuts by delay</th></tr>
${rows}</table>
${report.violations > 0 && html`<h2>Violations</h2><pre>${violationLines(report).join('\n')}</pre>`}`;
  return renderPage({ title, body, style: STYLE });
}
