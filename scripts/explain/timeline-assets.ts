// The style and the script of the timeline page.

export const TIMELINE_STYLE = `
body { max-width: 90rem; }
.bar { display: flex; flex-wrap: wrap; gap: .5rem 1rem; align-items: center; margin: 0 0 .75rem; }
.bar input[type=search] { flex: 1 1 14rem; max-width: 28rem; padding: .35rem .6rem; font: inherit; }
.panes { display: grid; grid-template-columns: minmax(0, 3fr) minmax(0, 2fr); gap: 1.25rem; align-items: start; }
#steps { margin: 0; padding: 0; list-style: none; border-top: 1px solid var(--line); }
#steps li { display: grid; grid-template-columns: 3.2rem minmax(0, 1fr) auto; gap: 0 .75rem; padding: .3rem .6rem;
  border-bottom: 1px solid var(--line); cursor: pointer; scroll-margin: 3rem; overflow-wrap: anywhere;
  content-visibility: auto; contain-intrinsic-size: auto 2.4rem; }
#steps li:hover { background: var(--panel); }
#steps li[aria-selected=true] { background: var(--panel); box-shadow: inset 3px 0 var(--accent); }
#steps small { display: block; font-size: .87em; }
#steps:focus { outline: none; }
aside { position: sticky; top: .5rem; max-height: calc(100vh - 1rem); overflow: auto; padding: 0 1rem 1rem;
  border: 1px solid var(--line); border-radius: 8px; background: var(--page); }
aside h2 { margin: 1rem 0 .25rem; font-size: 1rem; }
aside pre { word-break: break-all; }
aside table { table-layout: fixed; font-size: .93em; }
aside th, aside td { padding: .2rem .4rem; overflow-wrap: anywhere; }
aside th { width: 42%; font-weight: 400; }
.changed td { color: var(--accent); font-weight: 600; }
@media (max-width: 50rem) {
  .panes { display: flex; flex-direction: column-reverse; align-items: stretch; }
  aside { top: 0; z-index: 1; max-height: 45vh; }
  #steps li { scroll-margin-top: 48vh; }
}
`;

export const TIMELINE_SCRIPT = `
const { steps, states } = JSON.parse(document.getElementById('timeline').textContent);
const byId = (id) => document.getElementById(id);
const rows = [...byId('steps').children];
let current = 0;

function fill(id, entries) {
  byId(id).replaceChildren(...entries.map(([name, value, changed]) => {
    const row = document.createElement('tr');
    row.append(document.createElement('th'), document.createElement('td'));
    row.cells[0].textContent = name;
    row.cells[1].textContent = value;
    row.classList.toggle('changed', Boolean(changed));
    return row;
  }));
}

function fieldsSeen(index) {
  const seen = new Map();
  for (let at = 0; at <= index; at++) {
    for (const [name, value] of steps[at].fields) {
      if (value === '') seen.delete(name);
      else seen.set(name, [name, value, at === index]);
    }
  }
  return [...seen.values()];
}

function show(index) {
  rows[current].setAttribute('aria-selected', 'false');
  current = index;
  rows[index].setAttribute('aria-selected', 'true');
  byId('steps').setAttribute('aria-activedescendant', rows[index].id);
  const step = steps[index];
  const before = new Map(index > 0 ? states[steps[index - 1].state] : states[step.state]);
  byId('title').textContent = step.title;
  byId('bytes').textContent = step.bytes;
  byId('bytes').hidden = step.bytes === '';
  fill('details', step.details);
  fill('state', states[step.state].map(([name, value]) => [name, value, before.get(name) !== value]));
  const seen = fieldsSeen(index);
  fill('fields', seen);
  byId('fields-title').hidden = seen.length === 0;
}

// Not on loading, when the browser would scroll past the heading to the step in the address.
function choose(index) {
  show(index);
  history.replaceState(null, '', '#' + rows[index].id);
}

function filter() {
  const words = byId('search').value.toLowerCase().split(/\\s+/);
  for (const [index, row] of rows.entries()) {
    const text = (row.textContent + ' ' + steps[index].bytes).toLowerCase();
    row.hidden = (byId('trouble').checked && !steps[index].trouble) || !words.every((word) => text.includes(word));
  }
  byId('none').hidden = rows.some((row) => !row.hidden);
}

document.addEventListener('keydown', (event) => {
  const direction = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (!direction) return;
  event.preventDefault();
  let index = current + direction;
  while (rows[index]?.hidden) index += direction;
  if (!rows[index]) return;
  choose(index);
  rows[index].scrollIntoView({ block: 'nearest' });
});
byId('steps').addEventListener('click', (event) => {
  const row = event.target.closest('li');
  if (row) choose(rows.indexOf(row));
});
byId('search').addEventListener('input', filter);
byId('trouble').addEventListener('change', filter);
const showLinked = () => show(Math.max(rows.findIndex((row) => '#' + row.id === location.hash), 0));
window.addEventListener('hashchange', showLinked);
showLinked();
`;
