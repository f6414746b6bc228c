// The shell of a report: one HTML file that loads nothing, and markup in which text stays text.
import { printable } from '../text/printable.ts';

/** Text that is already HTML. Only `html` makes it. */
class Markup {
  readonly source: string;

  constructor(source: string) {
    this.source = source;
  }
}

export type { Markup };

/** `false` and `undefined` leave nothing, so that `${failed && html`...`}` works. */
export type Content = Markup | string | number | false | undefined | readonly Content[];

export interface Page {
  readonly title: string;
  readonly body: Content;
  /** CSS that follows the shared style. The project's own text, never a user's. */
  readonly style?: string;
  /** JavaScript that runs after the body. The project's own text: pass data with `jsonData`. */
  readonly script?: string;
}

/** Safe between tags and in quoted attributes. Control characters other than line ends and tabs are made visible. */
export function escapeHtml(text: string): string {
  return text.replace(/[^\n\t]+/g, printable).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

function render(content: Content): string {
  if (content instanceof Markup) return content.source;
  if (content === false || content === undefined) return '';
  return typeof content === 'object' ? content.map(render).join('') : escapeHtml(String(content));
}

/** A template tag that escapes every value, except the results of other `html` templates. Arrays are joined. */
export function html(parts: TemplateStringsArray, ...values: Content[]): Markup {
  return new Markup(parts.map((part, index) => part + render(values[index])).join(''));
}

/** Data for the page's script, which reads it with `JSON.parse(document.getElementById(id).textContent)`. */
export function jsonData(id: string, value: unknown): Markup {
  const json = new Markup(JSON.stringify(value).replaceAll('<', '\\u003c'));
  return html`<script type="application/json" id="${id}">${json}</script>`;
}

const STYLE = `
:root { color-scheme: light dark; --page: #fff; --panel: #f5f6f8; --text: #1b1f27; --muted: #5a6372; --line: #d9dde4;
  --accent: #1757c2; --passed: #146c36; --failed: #b81f28; --skipped: #7d5700;
  --mono: ui-monospace, "Cascadia Mono", Menlo, Consolas, "DejaVu Sans Mono", monospace; }
@media screen and (prefers-color-scheme: dark) {
  :root { --page: #13161c; --panel: #1c212a; --text: #e4e7ec; --muted: #9aa3b2; --line: #323946;
    --accent: #7fb0ff; --passed: #5fd08a; --failed: #ff8a8f; --skipped: #e5bb55; }
}
* { box-sizing: border-box; }
[hidden] { display: none !important; }
body { margin: 0 auto; max-width: 70rem; padding: 1.5rem 1rem 3rem; background: var(--page); color: var(--text);
  font: 15px/1.5 system-ui, "Segoe UI", "PingFang SC", "Microsoft YaHei", "Noto Sans CJK SC", sans-serif; }
h1 { font-size: 1.6rem; line-height: 1.25; margin: 0 0 .25rem; overflow-wrap: anywhere; }
h2 { font-size: 1.15rem; margin: 2rem 0 .5rem; }
a { color: var(--accent); }
code, pre { font: .87em/1.5 var(--mono); overflow-wrap: anywhere; }
pre { margin: .5rem 0; padding: .6rem .8rem; background: var(--panel); border-radius: 6px; white-space: pre-wrap; }
table { width: 100%; border-collapse: collapse; }
th, td { padding: .35rem .6rem; border-bottom: 1px solid var(--line); text-align: left; vertical-align: top; }
th { color: var(--muted); font-weight: 600; }
summary { cursor: pointer; }
.number { text-align: right; font-variant-numeric: tabular-nums; white-space: nowrap; }
.muted { color: var(--muted); }
.passed { color: var(--passed); }
.failed { color: var(--failed); }
.skipped { color: var(--skipped); }
.badge { padding: .05rem .5rem; border: 1px solid; border-radius: 1rem; font-size: .8rem; font-weight: 600;
  white-space: nowrap; }
.tiles { display: flex; flex-wrap: wrap; gap: .75rem; margin: 1rem 0; }
.tiles > * { flex: 1 1 8rem; padding: .6rem .9rem; background: var(--panel); border-radius: 8px; }
.tiles b { display: block; font-size: 1.6rem; line-height: 1.2; font-variant-numeric: tabular-nums; }
`;

const POLICY = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:";

export function renderPage({ title, body, style = '', script }: Page): string {
  return html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="generator" content="refcos">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<title>${title}</title>
<style>${new Markup(STYLE + style)}</style>
</head>
<body>
${body}
${script !== undefined && html`<script>${new Markup(script)}</script>`}
</body>
</html>
`.source;
}
