// The prompt's commands. Help and completion come from this table.
import { InputError } from '../../hal/node/errors.ts';
import { FAULT_MEANINGS, FAULTS, type Fault } from '../../hal/simulated/faults.ts';
import { showTable } from '../terminal/show-fields.ts';
import { suggestion } from '../text/suggest.ts';
import * as actions from './actions.ts';
import type { Stop } from './debugger.ts';
import { queueFile } from './load.ts';
import type { Session } from './session.ts';
import { dumpLines, journalLines, keyLines, stateLines, treeLines } from './show-card.ts';
import { entryHeadline, entryTitle, reasonLines, traceLines } from './show-history.ts';
import { wholeNumberIn } from './words.ts';

type Handler<Result> = (session: Session, words: readonly string[]) => Result | Promise<Result>;

export type SessionCommand = {
  readonly name: string;
  readonly usage: string;
  /** The fewest and the most that may follow the name. */
  readonly words: readonly [least: number, most: number];
  readonly help: string;
} & ({ readonly run: Handler<void> } | { readonly queue: Handler<unknown> });

const ANY = Number.POSITIVE_INFINITY;
const ALIASES = new Map(Object.entries({ s: 'step', n: 'next', c: 'continue', q: 'exit', quit: 'exit', '?': 'help' }));
const EVERY_WEAK_BIT = -1;

function action(
  name: string,
  usage: string,
  words: [number, number],
  help: string,
  act: actions.Action,
): SessionCommand {
  return { name, usage, words, help, queue: ({ target }, given) => actions.queueAction(target, act, given) };
}

function isWaiting({ target }: Session): boolean {
  return target.position.index < target.timeline.entries.length;
}

/** A count has fewer digits than the shortest APDU. */
async function forward(session: Session, words: readonly string[], go: () => Stop): Promise<void> {
  const counted = words.length === 1 && /^\d{1,7}$/.test(words[0].normalize('NFKC'));
  let left = counted ? wholeNumberIn(words[0], 'the count', 1) : 1;
  if (!counted && words.length > 0 && !(await session.queue(words))) return;
  do session.move(go);
  while (--left > 0 && isWaiting(session));
}

function back(session: Session, [word = '1']: readonly string[]): void {
  const moves = word.toLowerCase() === 'apdu' ? 'apdu' : wholeNumberIn(word, 'the count', 1);
  session.move(() => session.target.back(moves));
}

function cut(session: Session, [model = 'prefix', seed = '1']: readonly string[]): void {
  const number = wholeNumberIn(seed, 'the seed', 0);
  session.move(() => session.target.cut(model.toLowerCase() as Fault, number));
}

function setBreakpoint(session: Session, words: readonly string[]): void {
  const { target } = session;
  if (words.length > 0) target.breakOn(words.join(' '));
  session.print([`breakpoints: ${target.breakpoints.map(({ text }) => text).join(', ') || 'none'}`]);
}

function deleteBreakpoint(session: Session, words: readonly string[]): void {
  session.target.clearBreakpoints(words.length > 0 ? words.join(' ') : undefined);
  setBreakpoint(session, []);
}

function why(session: Session, [word]: readonly string[]): void {
  const { target, showKeys } = session;
  const number = word === undefined ? target.lastJudged() : wholeNumberIn(word, 'the number', 1);
  const reason = target.why(number);
  const headline = (number <= target.position.index ? entryHeadline : entryTitle)(target.timeline, number - 1);
  session.print([headline, ...reasonLines(reason, showKeys)]);
}

function trace(session: Session, [word]: readonly string[]): void {
  const { target, showKeys } = session;
  const number = word === undefined ? target.lastBegun() : wholeNumberIn(word, 'the number', 1);
  const events = target.events(number);
  session.print([entryTitle(target.timeline, number - 1), ...traceLines(number - 1, events, showKeys)]);
}

function dump(session: Session, words: readonly string[]): void {
  const { machine } = session.target.timeline;
  const { card, map, running } = machine;
  const path = words.filter((word) => word !== '--hex').join(' ');
  if (path === '' && !running) throw new InputError('no file is current while the power is off; name one');
  const current = { directory: map.directories.get(card.df), file: map.files.get(card.ef) };
  const { directory, file } = path === '' ? current : map.find(path, card.df);
  const files = file ? [file] : (directory?.files ?? []);
  if (files.length === 0) throw new InputError('this DF has no EFs; "tree" lists them');
  session.print(dumpLines(machine, files, words.includes('--hex')));
}

function keys(session: Session, [word]: readonly string[]): void {
  if (word === undefined) session.print(keyLines(session.target.timeline.machine));
  else if (word === 'on' || word === 'off') session.showKeys = word === 'on';
  else throw new InputError('usage: keys [on|off]');
}

function save(session: Session, words: readonly string[]): void {
  const paths = words.filter((word) => word !== '--force');
  if (paths.length > 1) throw new InputError('give one file; put quotes around a name with spaces');
  session.print([`saved ${session.saver.save(session.target.card, paths[0], words.includes('--force'))}`]);
}

function help(session: Session, [name]: readonly string[]): void {
  const named = name === undefined ? undefined : findCommand(name);
  if (name !== undefined && !named) throw unknownCommand(name);
  const rows = (named ? [named] : COMMANDS).map((command) => [`${command.name} ${command.usage}`, command.help]);
  session.print(showTable(named ? rows : [['HEX', 'send an APDU'], ...rows]));
  if (named?.name !== 'cut') return;
  const faults = FAULTS[session.target.timeline.machine.memory.medium];
  session.print(showTable(faults.map((fault) => [`  ${fault}`, FAULT_MEANINGS[fault]])));
}

function plain(name: string, text: string, run: (session: Session) => void): SessionCommand {
  return { name, usage: '', words: [0, 0], help: text, run };
}

export const COMMANDS: readonly SessionCommand[] = [
  action('select', 'PATH', [1, ANY], 'select a DF or an EF', actions.select),
  action('auth', 'KEY', [1, 1], 'authenticate with a key', actions.authenticate),
  action('verify', '[PIN]', [0, 1], 'present the PIN, or ask how many tries are left', actions.verifyPin),
  action('read', '[PATH]', [0, ANY], 'read an EF, authenticating as needed', actions.read),
  action('write', 'FIELD=VALUE...', [1, ANY], 'update fields, authenticating as needed', actions.write),
  action('sign', 'HEX', [1, ANY], 'send a clear command with a MAC, enciphered if it must be', actions.sign),
  action('account', 'balance|load|purchase [YUAN]', [1, 2], 'use the medical account', actions.account),
  {
    name: 'load',
    usage: 'FILE',
    words: [1, 1],
    help: 'send a script or a log',
    queue: (session, [path]) => queueFile(session.target, path, (line) => session.warn(line)),
  },
  {
    name: 'reset',
    usage: '',
    words: [0, 0],
    help: 'reset the card',
    queue: ({ target }) => target.queueInputs([{ kind: 'reset' }]),
  },
  {
    name: 'power',
    usage: '',
    words: [0, 0],
    help: 'switch the card off and on; weak bits then read the other way',
    queue: ({ target }) => target.queueInputs([{ kind: 'power-on', flips: EVERY_WEAK_BIT }]),
  },
  {
    name: 'step',
    usage: '[COUNT|COMMAND]',
    words: [0, ANY],
    help: 'go one event further, or into any of the above',
    run: (session, words) => forward(session, words, () => session.target.step()),
  },
  {
    name: 'next',
    usage: '[COUNT|COMMAND]',
    words: [0, ANY],
    help: 'finish this APDU, or run the next',
    run: (session, words) => forward(session, words, () => session.target.next()),
  },
  plain('continue', 'run to a breakpoint', (session) => session.move(() => session.target.continue())),
  { name: 'back', usage: '[COUNT|apdu]', words: [0, 1], help: 'undo the last event, APDU or cut', run: back },
  { name: 'cut', usage: '[MODEL] [SEED]', words: [0, 2], help: 'tear the pending memory operation', run: cut },
  {
    name: 'break',
    usage: '[WHAT]',
    words: [0, ANY],
    help: 'stop on such as update-record, DC, 63Cx, write DF01/EF05, memory',
    run: setBreakpoint,
  },
  { name: 'delete', usage: '[WHAT]', words: [0, ANY], help: 'remove a breakpoint, or all', run: deleteBreakpoint },
  { name: 'why', usage: '[NUMBER]', words: [0, 1], help: 'explain the last status word, or an earlier one', run: why },
  { name: 'trace', usage: '[NUMBER]', words: [0, 1], help: 'list the events of an APDU so far', run: trace },
  plain('state', 'show RAM and counters by name', (session) =>
    session.print(stateLines(session.target.timeline.machine)),
  ),
  plain('tree', 'list the files', (session) => session.print(treeLines(session.target.timeline.machine))),
  {
    name: 'dump',
    usage: '[PATH] [--hex]',
    words: [0, ANY],
    help: 'show what is stored, past all access rules',
    run: dump,
  },
  plain('journal', 'map the memory', (session) => session.print(journalLines(session.target.timeline.machine))),
  { name: 'keys', usage: '[on|off]', words: [0, 1], help: 'list the keys, or show them in events', run: keys },
  {
    name: 'save',
    usage: '[FILE] [--force]',
    words: [0, 2],
    help: 'write the memory as it is now to an image',
    run: save,
  },
  {
    name: 'help',
    usage: '[COMMAND]',
    words: [0, 1],
    help: 'list the commands; "help cut" lists the models',
    run: help,
  },
  plain('exit', 'leave without saving', (session) => {
    session.ended = true;
  }),
];

export function findCommand(typed: string): SessionCommand | undefined {
  const name = typed.normalize('NFKC').toLowerCase();
  return COMMANDS.find((command) => command.name === (ALIASES.get(name) ?? name));
}

export function unknownCommand(typed: string): InputError {
  const names = COMMANDS.map(({ name }) => name);
  return new InputError(`no command "${typed.slice(0, 40)}"${suggestion(typed, names) || '; "help" lists them'}`);
}
