import { InputError } from '../../hal/node/errors.ts';
import { hexNumber } from '../../hal/node/hex.ts';
import { findFile, fold } from '../issuer/lookup.ts';
import type { Profile } from '../issuer/profile.ts';
import { statusOf } from '../terminal/status.ts';
import { suggestion } from '../text/suggest.ts';
import { INSTRUCTIONS } from './clauses.ts';
import type { DebugEvent } from './events.ts';
import type { Entry } from './timeline.ts';

export type Breakpoint = { readonly text: string } & (
  | { readonly on: 'instruction'; readonly ins: number }
  | { readonly on: 'status'; readonly pattern: RegExp }
  | { readonly on: 'write'; readonly path: string }
  | { readonly on: 'memory' }
);

/** An event of an entry, counted from 1, or Infinity for its end. */
export interface Hit {
  readonly breakpoint: Breakpoint;
  readonly event: number;
}

/** An instruction by name or in hex, a status word with x for any digit, `write` and a file, or `memory`. */
export function parseBreakpoint(profile: Profile, typed: string): Breakpoint {
  const folded = fold(typed);
  if (folded === 'memory') return { on: 'memory', text: folded };
  const named = [...INSTRUCTIONS].find(([name, ins]) => [fold(name), fold(hexNumber(ins, 2))].includes(folded));
  if (named) return { on: 'instruction', ins: named[1], text: named[0] };
  if (/^[\da-f]{2}$/.test(folded)) {
    return { on: 'instruction', ins: Number.parseInt(folded, 16), text: `INS ${folded.toUpperCase()}` };
  }
  if (/^[69][\da-fx]{3}$/.test(folded)) {
    const text = folded.toUpperCase().replaceAll('X', 'x');
    return { on: 'status', pattern: new RegExp(text.replaceAll('x', '.')), text };
  }
  const [, file] = /^\s*write\s+(\S.*)/i.exec(typed) ?? [];
  if (file) {
    const { path } = findFile(profile, file).file;
    return { on: 'write', path, text: `write ${path}` };
  }
  const hint =
    suggestion(typed, INSTRUCTIONS.keys()) || '; give one such as update-record, DC, 63Cx, write DF01/EF05 or memory';
  throw new InputError(`"${typed}" is no instruction, status word or write to a file${hint}`);
}

function eventOf(
  breakpoint: Breakpoint,
  { input, response }: Entry,
  events: readonly DebugEvent[],
  after: number,
): number {
  const next = (matches: (event: DebugEvent) => boolean): number =>
    1 + events.findIndex((event, index) => index >= after && matches(event));
  switch (breakpoint.on) {
    case 'instruction':
      return input.kind === 'apdu' && input.command[1] === breakpoint.ins ? 1 : 0;
    case 'status':
      return response && breakpoint.pattern.test(hexNumber(statusOf(response), 4)) ? Number.POSITIVE_INFINITY : 0;
    case 'write':
      return next((event) => event.kind === 'write' && event.target === breakpoint.path);
    case 'memory':
      return next(({ kind }) => kind === 'memory');
  }
}

/** The first breakpoint that an entry hits after one of its events. `trace` is called only if it must be. */
export function firstHit(
  breakpoints: readonly Breakpoint[],
  entry: Entry,
  afterEvent: number,
  trace: () => readonly DebugEvent[],
): Hit | undefined {
  const events = breakpoints.some(({ on }) => on === 'write' || on === 'memory') ? trace() : [];
  let first: Hit | undefined;
  for (const breakpoint of breakpoints) {
    const event = eventOf(breakpoint, entry, events, afterEvent);
    if (event > afterEvent && (!first || event < first.event)) first = { breakpoint, event };
  }
  return first;
}
