// A log as one HTML page: each step, and the card's state after it.
import { InputError } from '../../hal/node/errors.ts';
import { hexNumber, toHex } from '../../hal/node/hex.ts';
import { fieldTitle } from '../issuer/fields.ts';
import type { Profile } from '../issuer/profile.ts';
import { html, jsonData, type Markup, renderPage } from '../report/page.ts';
import { printable } from '../text/printable.ts';
import type { ExplainedEntry, ExplainedExchange } from './explain-log.ts';
import { ENCIPHERED, type Explanation, type KnownState } from './explanation.ts';
import { yuan } from './field-values.ts';
import { shorten } from './format.ts';
import { TIMELINE_SCRIPT, TIMELINE_STYLE } from './timeline-assets.ts';

const MOST_TIMELINE_STEPS = 10_000;
/** The hex of the longest short APDU. */
const LONGEST_TEXT = 522;
const LONGEST_PREVIEW = 90;
const COLOURS = { done: 'passed', warning: 'skipped', refused: 'failed', unanswered: 'failed' };

type Pair = readonly [name: string, value: string];

/** What the page's script shows of a step. */
interface StepData {
  readonly title: string;
  readonly bytes: string;
  readonly details: readonly Pair[];
  /** The fields that the card gave or took, by full name. */
  readonly fields: readonly Pair[];
  readonly trouble: boolean;
}

function pair(name: string, value: string): Pair {
  return [printable(name), printable(shorten(value, LONGEST_TEXT))];
}

function describeState(profile: Profile, state: KnownState): Pair[] {
  const pairs: (Pair | false)[] = [
    ['Current DF', state.directory ?? 'not in the profile'],
    ['Current EF', state.file ?? 'none'],
    state.recordPointer !== undefined && ['Record pointer', `${state.recordPointer}`],
    ['Rights', state.rights.join(', ') || 'none'],
    ['Challenge', state.challenge ?? 'none'],
    profile.pin !== undefined && ['PIN', state.pinVerified ? 'verified' : 'not verified'],
    ...Object.entries(state.triesLeft).map(([name, left]): Pair => [`Tries left for ${name}`, `${left}`]),
    ...Object.entries(state.blocked).map(([name, block]): Pair => [`Block on ${name}`, block]),
    profile.commandSet === 'social' && ['Open transaction', state.transaction ?? 'none'],
    state.balanceFen !== undefined && ['Balance', yuan(state.balanceFen)],
  ];
  return pairs.filter((entry) => entry !== false).map(([name, value]) => pair(name, value));
}

/** A value that went in enciphered replaces the one seen before. */
function fieldsMoved({ outcome, file, values }: Explanation): Pair[] {
  const fields = outcome === 'done' ? values.filter(({ labelZh }) => labelZh !== undefined) : [];
  return fields.map(({ name, value }) => pair(`${file}/${name}`, value === ENCIPHERED ? 'changed, enciphered' : value));
}

function exchangeData({ line, command, response, explanation }: ExplainedExchange): StepData {
  const { status, meaning, key, values, hint, surprise, outcome } = explanation;
  const bytes = [command, response].map(
    (part, index) => part && `${'><'[index]} ${shorten(toHex(part), LONGEST_TEXT)}`,
  );
  const details = [
    pair('Status', status === undefined ? meaning : `${hexNumber(status, 4)} ${meaning}`),
    hint && pair('Hint', hint),
    surprise && pair('Unexpected', surprise),
    key && pair('Key', key),
    ...values.map((item) => pair(fieldTitle(item), item.value || '(empty)')),
  ];
  return {
    title: `Line ${line}: ${explanation.command}`,
    bytes: bytes.filter(Boolean).join('\n'),
    details: details.filter((detail) => typeof detail === 'object'),
    fields: fieldsMoved(explanation),
    trouble: outcome === 'refused' || outcome === 'unanswered' || surprise !== undefined,
  };
}

function stepData(entry: ExplainedEntry): StepData {
  if (entry.kind === 'exchange') return exchangeData(entry);
  const title = `Line ${entry.line}: ${entry.kind}`;
  const blank = { title, bytes: '', details: [], fields: [], trouble: false };
  if (entry.kind === 'unreadable') return { ...blank, details: [pair('Skipped', entry.reason)], trouble: true };
  return { ...blank, details: entry.atr ? [pair('ATR', toHex(entry.atr))] : [] };
}

function rowCells(entry: ExplainedEntry): Markup {
  if (entry.kind === 'reset') return html`<b>RESET</b>`;
  if (entry.kind === 'unreadable') return html`<span class="skipped">Skipped: ${entry.reason}</span>`;
  const { command, subject, values, hint, surprise, outcome, status, meaning } = entry.explanation;
  const filled = values.filter(({ value }) => value !== '');
  const preview = filled.map(({ name, value }) => `${name}: ${shorten(value, LONGEST_PREVIEW)}`).join(', ');
  const cause = outcome === 'done' ? surprise : [meaning, hint, surprise].filter(Boolean).join('; ');
  return html`<span><b>${command}</b> ${shorten(subject, LONGEST_PREVIEW)}
${preview && html`<small class="muted">${preview}</small>`}
${cause && html`<small class="${outcome === 'refused' ? 'failed' : 'skipped'}">${cause}</small>`}</span>
<code class="${COLOURS[outcome]}">${status === undefined ? 'none' : hexNumber(status, 4)}</code>`;
}

export class Timeline {
  private readonly rows: Markup[] = [];
  private readonly steps: (StepData & { readonly state: number })[] = [];
  /** Most steps leave the state as it was at some other, so each is kept once. */
  private readonly states = new Map<string, number>();
  private readonly counts = { exchanges: 0, refused: 0, resets: 0, 'lines skipped': 0 };

  /** `name` is the log's, for the heading and for errors. */
  constructor(
    private readonly name: string,
    private readonly profile: Profile,
  ) {}

  add(entry: ExplainedEntry, after: KnownState): void {
    if (this.steps.length === MOST_TIMELINE_STEPS) {
      const cause = `a page holds at most ${MOST_TIMELINE_STEPS} steps; cut the log before this line, or leave out --html`;
      throw new InputError(`${this.name}:${entry.line}: ${cause}`);
    }
    const state = JSON.stringify(describeState(this.profile, after));
    if (!this.states.has(state)) this.states.set(state, this.states.size);
    this.steps.push({ ...stepData(entry), state: this.states.get(state) as number });
    const number = html`<span class="number muted">${entry.line}</span>`;
    this.rows.push(html`<li role="option" id="line-${entry.line}">${number} ${rowCells(entry)}</li>\n`);
    this.counts[({ exchange: 'exchanges', reset: 'resets', unreadable: 'lines skipped' } as const)[entry.kind]]++;
    if (entry.kind === 'exchange' && entry.explanation.outcome === 'refused') this.counts.refused++;
  }

  render(): string {
    const states = [...this.states.keys()].map((state) => JSON.parse(state));
    const body = html`<h1>${this.name}</h1>
<p class="muted">Read as ${this.profile.title}, profile <code>${this.profile.name}</code>.
Click a step, or move with the ↑ and ↓ keys.</p>
<div class="tiles">${Object.entries(this.counts).map(([name, count]) => html`<div><b>${count}</b> ${name}</div>`)}</div>
<div class="bar">
<input id="search" type="search" placeholder="Filter by command, file, value or hex" aria-label="Filter">
<label><input id="trouble" type="checkbox"> Only problems</label>
</div>
<div class="panes">
<div><ol id="steps" role="listbox" tabindex="0" aria-label="Steps">${this.rows}</ol>
<p id="none" class="muted" hidden>No step matches.</p></div>
<aside aria-live="polite">
<h2 id="title"></h2><pre id="bytes"></pre><table id="details"></table>
<h2>The card after this step</h2><table id="state"></table>
<h2 id="fields-title">Fields seen so far</h2><table id="fields"></table>
</aside>
</div>
${jsonData('timeline', { steps: this.steps, states })}`;
    return renderPage({ title: `${this.name}: refcos decode`, body, style: TIMELINE_STYLE, script: TIMELINE_SCRIPT });
  }
}
