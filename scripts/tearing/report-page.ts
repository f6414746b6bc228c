// A campaign as one page: for each scenario a map with a column for each operation and a row for each fault model.
import { FAULT_MEANINGS } from '../../hal/simulated/faults.ts';
import { html, jsonData, type Markup, renderPage } from '../report/page.ts';
import { counted, grouped } from '../text/count.ts';
import { describeCard, failuresOf, summaryOf } from './report-text.ts';
import { type CutPoint, type ScenarioResult, type TearReport, total } from './results.ts';
import { isWeak, type Way, waysOf } from './tape.ts';
import { WEAR_STYLE, wearChart } from './wear-chart.ts';

const SHADES = {
  before: { meaning: 'nothing changed', colour: '#8fb8e8' },
  spent: { meaning: 'only the try was spent', colour: '#e9c46a' },
  blank: { meaning: 'plainly not personalised', colour: '#b4bac4' },
  after: { meaning: 'all changed', colour: '#2a9d6f' },
  violation: { meaning: 'a violation', colour: '#d1242f' },
  deeper: { meaning: 'a violation when the recovery is cut too', colour: '#a0349c' },
};
type Shade = keyof typeof SHADES;
type Row = (CutPoint | undefined)[];

const WIDEST_CELL_PIXELS = 22;

const STYLE = `${WEAR_STYLE}
.maps { display: grid; grid-template-columns: 5.2rem auto minmax(0, 1fr); gap: .1rem .8rem; align-items: start; }
.maps p { margin: 0; font-size: .8rem; }
.ways { margin-top: 8px; font: 10px/12px var(--mono); color: var(--muted); text-align: right; white-space: pre; }
.map { display: block; max-width: 100%; cursor: crosshair; }
.map .erase { fill: var(--text); }
.map .program { fill: var(--line); }
h3 { font-size: 1rem; margin: 1.4rem 0 .2rem; }
h3 code { font-weight: 400; }
.legend span { margin-right: 1rem; white-space: nowrap; }
.legend i { display: inline-block; width: .8rem; height: .8rem; margin-right: .3rem; }
#cut { position: sticky; bottom: .5rem; min-height: 4rem; border: 1px solid var(--line); }
${Object.entries(SHADES)
  .map(([shade, { colour }]) => `.is-${shade} { fill: ${colour}; background: ${colour}; }`)
  .join('\n')}`;

const SCRIPT = `
const { replayWith, shades, ways, maps } = JSON.parse(document.getElementById('data').textContent);
for (const map of document.querySelectorAll('.map')) {
  map.addEventListener('click', ({ clientX, clientY }) => {
    const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(map.getScreenCTM().inverse());
    const { id, operations, cells } = maps[map.dataset.index];
    const [column, row] = [Math.floor(x), Math.floor(y)];
    const cell = cells[row]?.[column];
    if (!cell) return;
    const { fault, meaning } = ways[row];
    document.getElementById('cut').textContent =
      \`Operation \${column + 1}, the \${operations[column]}: \${meaning}. Outcome: \${shades[cell[1]].meaning}.\\n\` +
      \`\${replayWith} \${cell[1] === 'deeper' ? cell[0] : \`\${id}/\${column + 1}-\${fault}-\${cell[0]}\`}\`;
  });
}`;

function shadeOf(point: CutPoint | undefined): Shade | undefined {
  return point && (point.deeperId ? 'deeper' : point.outcome);
}

function rowsOf({ operations, points }: ScenarioResult, ways: readonly Way[]): Row[] {
  const rows = ways.map((): Row => operations.map(() => undefined));
  for (const point of points) {
    const row = ways.findIndex(({ fault, parity }) => fault === point.fault && parity === point.seed % 2);
    rows[row][point.operation - 1] = point;
  }
  // After one operation is before the next.
  rows[0] = [rows[0][0], ...rows[ways.length - 1].slice(0, -1)];
  return rows;
}

/** One rectangle for each run of cells of the same class. */
function runs(classes: readonly (string | undefined)[], y: number, height: number): Markup[] {
  const starts = classes.flatMap((name, x) => (x === 0 || name !== classes[x - 1] ? [x] : []));
  return starts.flatMap((x, index) => {
    const width = (starts[index + 1] ?? classes.length) - x;
    return classes[x]
      ? [html`<rect class="${classes[x]}" x="${x}" y="${y}" width="${width}" height="${height}"/>`]
      : [];
  });
}

function mapOf(scenario: ScenarioResult, index: number, ways: readonly Way[]): Markup {
  const { operations, start, skipped } = scenario;
  if (skipped) return html`<span class="skipped">${start}: skipped, as ${skipped}</span>`;
  const cells = rowsOf(scenario, ways).map((row, y) =>
    runs(
      row.map((point) => point && `is-${shadeOf(point)}`),
      y,
      0.92,
    ),
  );
  const kinds = runs(
    operations.map(({ kind }) => kind),
    -0.66,
    0.4,
  );
  return html`<svg class="map" data-index="${index}" role="img" aria-label="${scenario.name}, ${start}" preserveAspectRatio="none"
viewBox="0 -0.667 ${operations.length} ${ways.length + 0.667}" width="${WIDEST_CELL_PIXELS * operations.length}" height="${12 * ways.length + 8}">${kinds}${cells}</svg>`;
}

function caption({ start, operationCount, cutsByDepth, outcomes, skipped }: ScenarioResult): Markup {
  const violations =
    outcomes.violation > 0 && html`, <b class="failed">${counted(outcomes.violation, 'violation')}</b>`;
  const counts = html`${start}: ${counted(operationCount, 'operation')}, ${counted(total(cutsByDepth), 'cut')}`;
  return html`<p class="muted">${!skipped && counts}${violations}</p>`;
}

function sections({ scenarios }: TearReport, ways: readonly Way[]): Markup[] {
  const labels = ways.map(({ fault, parity }) => (isWeak(fault) ? `${fault} ${parity}` : fault)).join('\n');
  return scenarios.flatMap((fresh, index) => {
    if (fresh.start !== 'fresh') return [];
    const aged = scenarios[index + 1];
    return html`<h3>${fresh.title} <code class="muted">${fresh.name}</code></h3>
<div class="maps"><span></span><div class="fresh">${caption(fresh)}</div>${caption(aged)}
<div class="ways">${labels}</div><div class="fresh">${mapOf(fresh, index, ways)}</div><div>${mapOf(aged, index + 1, ways)}</div></div>`;
  });
}

function dataOf({ scenarios }: TearReport, ways: readonly Way[], replayWith: string): unknown {
  const maps = scenarios.map((scenario) => ({
    id: scenario.id,
    operations: scenario.operations.map(
      ({ kind, lengthBytes, address }) => `${kind} of ${lengthBytes} bytes at ${address}`,
    ),
    cells: rowsOf(scenario, ways).map((row) =>
      row.map((point) => (point ? [point.deeperId ?? point.seed, shadeOf(point)] : 0)),
    ),
  }));
  return {
    replayWith,
    shades: SHADES,
    ways: ways.map(({ fault }) => ({ fault, meaning: FAULT_MEANINGS[fault] })),
    maps,
  };
}

/** `replayWith` is the command line that an id completes. */
export function reportPage(report: TearReport, replayWith: string): string {
  const ways = waysOf(report.medium);
  const verdict = report.violations > 0 ? 'failed' : 'passed';
  const failures = failuresOf(report).map(
    ({ id, reason }) => html`<tr><td><code>${id}</code></td><td>${reason}</td></tr>`,
  );
  const legend = Object.entries(SHADES).map(
    ([shade, { meaning }]) => html`<span><i class="is-${shade}"></i>${meaning}</span> `,
  );
  const title = `Power cuts: ${report.profile} on ${report.medium}`;
  const body = html`<h1>${title}</h1>
<p class="muted">${describeCard(report)}; seed ${report.seed}</p>
<div class="tiles"><div><b>${grouped(report.cuts)}</b>cuts</div><div><b class="${verdict}">${grouped(report.violations)}</b>violations</div>
<div><b>${report.scenarios.length / 2}</b>scenarios</div><div><b>${report.depth}</b>depth</div></div>
<p id="summary" class="${verdict}">${summaryOf(report)}</p>
${failures.length > 0 && html`<details id="failures"><summary>The first violations of each scenario</summary><table>${failures}</table></details>`}
<h2>Wear by page</h2>
<p>Of the aged card, after personalisation and two writes to every block.</p>
${wearChart(report.wear)}
<h2>Cut points</h2>
<p>Time runs to the right, a column for each memory operation; the strip above is dark for an erase. Each row is a fault model.
An aged card has to compact its journal within the command.</p>
<p class="legend">${legend}</p>
${sections(report, ways)}
<pre id="cut">Click a cut for its details and the command that makes it again.</pre>
${jsonData('data', dataOf(report, ways, replayWith))}`;
  return renderPage({ title, body, style: `${STYLE}\n.fresh { width: 21rem; max-width: 32vw; }`, script: SCRIPT });
}
