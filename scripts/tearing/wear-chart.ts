import { html, type Markup } from '../report/page.ts';
import { grouped } from '../text/count.ts';

export const WEAR_STYLE = `
.wear { display: block; width: 100%; height: 9rem; background: var(--panel); }
.wear rect { fill: var(--accent); }
.wear rect.failed { fill: var(--failed); }
.wear line { stroke: var(--failed); stroke-dasharray: 6 4; vector-effect: non-scaling-stroke; }`;

/** Bars that are wide enough get a gap between them. */
const MOST_SPACED_BARS = 128;
const HEADROOM = 1.08;

/** A bar for each page, and a line at the rating if there is one. */
export function wearChart(wear: readonly number[], ratedCycles?: number): Markup {
  const most = Math.max(...wear);
  const top = Math.max(most, ratedCycles ?? 1) * HEADROOM;
  const height = (cycles: number): string => ((100 * cycles) / top).toFixed(2);
  const width = wear.length > MOST_SPACED_BARS ? 1 : 0.9;
  const bars = wear.map(
    (cycles, page) =>
      html`<rect x="${page}" width="${width}" height="${height(cycles)}" class="${cycles > (ratedCycles ?? most) && 'failed'}"><title>page ${page}: ${grouped(cycles)} cycles</title></rect>`,
  );
  const rating =
    ratedCycles !== undefined &&
    html`<line x2="${wear.length}" y1="${height(ratedCycles)}" y2="${height(ratedCycles)}"></line>`;
  return html`<svg class="wear" role="img" aria-label="Wear by page" viewBox="0 0 ${wear.length} 100" preserveAspectRatio="none" shape-rendering="crispEdges">
<g transform="matrix(1 0 0 -1 0 100)">${bars}${rating}</g></svg>
<p class="muted">Pages 0 to ${wear.length - 1}, with ${grouped(Math.min(...wear))} to ${grouped(most)} cycles each.
${ratedCycles !== undefined && `The dashed line is the rating of ${grouped(ratedCycles)}.`}</p>`;
}
