import type { Session } from './session.ts';

/** What a step may do to a card for good, from mild to fatal. On a card that cannot be renewed, steps run in this order. */
export const HARMS = {
  records: 'adds records or transactions that cannot be taken back',
  risk: 'would do lasting harm to a card that fails it',
  key: 'locks a key for good',
  counter: 'uses up a transaction counter for good',
  application: 'blocks an application for good',
  card: 'blocks the card for good',
  blocked: 'needs the card blocked for good',
} as const;

export type Harm = keyof typeof HARMS;

export interface Step {
  readonly title: string;
  readonly harm?: Harm;
  readonly cutsPower?: boolean;
  /** Why the step runs only when it is asked for by its id. */
  readonly onRequest?: string;
  /** Starts on a card that has just been reset. It may return a note on what it covered. */
  // biome-ignore lint/suspicious/noConfusingVoidType: most steps return nothing
  run(session: Session): Promise<string | void>;
}

export interface Clause {
  readonly id: string;
  readonly title: string;
  /** By the end of their ids: the standard's step number, or a name. The key '' gives a step the clause's own id. */
  readonly steps: readonly (readonly [suffix: string, step: Step])[];
}

export interface Exclusion {
  readonly clause: string;
  readonly title: string;
  readonly reason: string;
}

export interface Suite {
  readonly standard: string;
  readonly clauses: readonly Clause[];
  readonly outOfScope: readonly Exclusion[];
}

/** The step cannot run on this card, profile or link. The message is the reason. */
export class Skip extends Error {
  override name = 'Skip';
}

export function step(title: string, run: Step['run'], harm?: Harm): Step {
  return { title, run, harm };
}

/** A clause whose steps are numbered from 1, as in the standard. */
export function numbered(id: string, title: string, steps: readonly Step[]): Clause {
  return { id, title, steps: steps.map((item, index) => [String(index + 1), item]) };
}

/** A clause that is one test. */
export function single(id: string, only: Step): Clause {
  return { id, title: only.title, steps: [['', only]] };
}

/** `what` completes "the profile has no ...". */
export function required<Item>(item: Item | undefined, what: string): Item {
  if (item === undefined) throw new Skip(`the profile has no ${what}`);
  return item;
}

/** For a step that goes through a list, and must not pass on an empty one. */
export function atLeastOne<Item>(items: readonly Item[], what: string): readonly Item[] {
  required(items[0], what);
  return items;
}
