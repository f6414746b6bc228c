import { type Content, html, renderPage } from '../../report/page.ts';
import { counted } from '../../text/count.ts';
import type { Evidence } from '../probe.ts';
import type { ClauseResult, ConformanceReport, StepResult, Verdict } from '../results.ts';
import { exchangeLines, summary, tally } from './wording.ts';

const VERDICTS: readonly Verdict[] = ['passed', 'failed', 'skipped'];

const STYLE = `
.controls { display: flex; flex-wrap: wrap; gap: .5rem 1.25rem; align-items: center; margin-bottom: .5rem; }
.controls input[type=search] { flex: 1 1 14rem; padding: .35rem .6rem; font: inherit; }
.map { display: flex; flex-wrap: wrap; gap: 3px; }
.map a { width: 13px; height: 13px; border-radius: 2px; background: currentColor; }
.warning { padding: .5rem .8rem; border-left: 4px solid var(--skipped); background: var(--panel); overflow-wrap: anywhere; }
details { border-bottom: 1px solid var(--line); }
summary, .step { display: grid; grid-template-columns: 4.6rem 8.5rem 1fr auto; gap: .6rem; align-items: baseline;
  padding: .4rem .3rem; }
summary:hover, .step:target { background: var(--panel); }
summary { font-weight: 600; }
summary .muted { font-weight: 400; }
.badge { text-align: center; }
.step { border-top: 1px dotted var(--line); }
.step > div { min-width: 0; }
dl { display: grid; grid-template-columns: auto 1fr; gap: 0 .8rem; margin: .4rem 0; }
dt { color: var(--muted); }
dd { margin: 0; overflow-wrap: anywhere; }
pre { word-break: break-all; }
summary > :last-child::after { content: ' ▸'; }
[open] > summary > :last-child::after { content: ' ▾'; }
@media (max-width: 40rem) {
  summary, .step { grid-template-columns: 4.6rem 1fr auto; }
  summary > code + *, .step > code + * { grid-area: 2 / 1 / 3 / -1; }
}
@media print { .controls { display: none; } .map a { print-color-adjust: exact; } }
`;

const SCRIPT = `
const search = document.querySelector('input[type=search]');
const boxes = [...document.querySelectorAll('input[type=checkbox]')];
const clauses = [...document.querySelectorAll('details')];
function filter() {
  const wanted = search.value.trim().toLowerCase();
  const verdicts = boxes.filter((box) => box.checked).map((box) => box.value);
  for (const clause of clauses) {
    const steps = [...clause.querySelectorAll('.step')];
    for (const step of steps) {
      const text = (clause.dataset.title + ' ' + step.textContent).toLowerCase();
      step.hidden = !verdicts.includes(step.dataset.verdict) || !text.includes(wanted);
    }
    clause.hidden = steps.every((step) => step.hidden);
    if (wanted) clause.open = true;
  }
  document.getElementById('nothing').hidden = clauses.some((clause) => !clause.hidden);
}
function reveal() {
  const step = document.getElementById(location.hash.slice(1));
  if (!step || !step.matches('.step')) return;
  step.hidden = step.parentNode.hidden = false;
  step.parentNode.open = true;
  step.scrollIntoView();
}
addEventListener('input', filter);
addEventListener('hashchange', reveal);
addEventListener('beforeprint', () => clauses.forEach((clause) => { clause.open = true; }));
reveal();
`;

function badge(verdict: Verdict): Content {
  return html`<span class="badge ${verdict}">${verdict}</span>`;
}

function evidence(failure: Evidence): Content {
  return html`<dl><dt>Check</dt><dd>${failure.check}</dd><dt>Expected</dt><dd>${failure.expected}</dd>
<dt>Received</dt><dd class="failed">${failure.received}</dd></dl><pre>${exchangeLines(failure).join('\n')}</pre>`;
}

function stepRow({ id, title, verdict, reason, note, failure, apdus }: StepResult): Content {
  const remark = reason ?? note;
  return html`<div class="step" id="${id}" data-verdict="${verdict}">${badge(verdict)} <code>${id}</code>
<div>${title} ${remark && html`<div class="muted">${remark}</div>`}${failure && evidence(failure)}</div>
<span class="number muted">${counted(apdus, 'APDU')}</span></div>\n`;
}

function clauseSection({ id, title, verdict, steps }: ClauseResult): Content {
  return html`<details data-title="${title}"${verdict !== 'passed' && html` open`}><summary>${badge(verdict)}
<code>${id}</code> <span>${title}</span> <span class="number muted">${tally(steps)}</span></summary>
${steps.map(stepRow)}</details>\n`;
}

function square({ id, title, verdict }: StepResult): Content {
  return html`<a class="${verdict}" href="#${id}" tabindex="-1" title="${id} ${verdict}: ${title}"></a>`;
}

function outcome({ failed, skipped }: ConformanceReport): readonly [Verdict, string] {
  if (failed > 0) return ['failed', `${counted(failed, 'step')} failed`];
  return skipped > 0 ? ['skipped', `no failure, but ${counted(skipped, 'step')} skipped`] : ['passed', 'no failure'];
}

export function htmlReport(report: ConformanceReport): string {
  const { standard, profile, atr, clauses, outOfScope, warnings } = report;
  const [verdict, words] = outcome(report);
  const tile = (name: Verdict): Content =>
    html`<div><b class="${report[name] > 0 ? name : 'muted'}">${report[name]}</b>${name}</div>`;
  const body = html`<h1>Conformance of ${profile}: <span class="${verdict}">${words}</span></h1>
<p class="muted">${standard}<br>ATR <code>${atr}</code><br>${summary(report)}</p>
${warnings.map((warning) => html`<p class="warning">${warning}</p>`)}
<div class="tiles">${VERDICTS.map(tile)}</div>
<div class="map">${clauses.flatMap(({ steps }) => steps.map(square))}</div>
<h2>Clauses</h2>
<div class="controls"><input type="search" placeholder="Clause, command or status word" aria-label="Search the steps">
${VERDICTS.map((name) => html`<label><input type="checkbox" value="${name}" checked> ${name}</label>`)}</div>
${clauses.map(clauseSection)}
<p id="nothing" class="muted" hidden>No step matches.</p>
<h2>Out of scope</h2>
<table><tr><th>Clause</th><th>Subject</th><th>Why</th></tr>
${outOfScope.map(({ clause, title, reason }) => html`<tr><td>${clause}</td><td>${title}</td><td>${reason}</td></tr>`)}
</table>`;
  return renderPage({ title: `Conformance of ${profile}: ${words}`, body, style: STYLE, script: SCRIPT });
}
