import { InputError } from '../../hal/node/errors.ts';
import { toHalfWidth } from '../text/hex.ts';
import { suggestion } from '../text/suggest.ts';
import type { Clause, Exclusion, Step, Suite } from './suite.ts';

export interface PlannedStep {
  readonly id: string;
  readonly clause: Clause;
  readonly step: Step;
}

const CHINESE_DIGITS = '一二三四五六七八九';

function chineseNumber(text: string): number {
  const digit = (character: string): number => (character ? CHINESE_DIGITS.indexOf(character) + 1 : 0);
  const [tens, units] = text.split('十');
  return units === undefined ? digit(tens) : 10 * (digit(tens) || 1) + digit(units);
}

/** Takes a step also as the standard prints it: `6. 4. 2. 1 (七)`. */
function normalised(typed: string): string {
  return toHalfWidth(typed)
    .replace(/\s/g, '')
    .replace(/[一二三四五六七八九十]+/, (number) => String(chineseNumber(number)))
    .replace(/\((\w+)\)$/, '-$1')
    .replace(/\p{Pd}/gu, '-')
    .replace(/\.$/, '')
    .toUpperCase();
}

function lies(id: string, within: string): boolean {
  const upper = id.toUpperCase();
  return upper === within || upper.startsWith(`${within}.`) || upper.startsWith(`${within}-`);
}

export function allSteps(suite: Suite): PlannedStep[] {
  return suite.clauses.flatMap((clause) =>
    clause.steps.map(([suffix, step]) => ({ id: suffix ? `${clause.id}-${suffix}` : clause.id, clause, step })),
  );
}

function unknownClause(suite: Suite, typed: string): InputError {
  const id = normalised(typed);
  const excluded = suite.outOfScope.find(({ clause }) => lies(id, clause.toUpperCase()));
  if (excluded) return new InputError(`${typed} is out of scope: ${excluded.reason}`);
  const ids = allSteps(suite).flatMap((planned) => [planned.clause.id, planned.id]);
  return new InputError(`no clause or step "${typed}"${suggestion(id, ids)}`);
}

/** The steps that lie within any of `only`, in the standard's order. */
export function selectSteps(suite: Suite, only?: readonly string[]): PlannedStep[] {
  const steps = allSteps(suite);
  if (!only) return steps.filter(({ step }) => !step.onRequest);
  if (only.length === 0) throw new InputError('the list of clauses is empty');
  const named = (typed: string): PlannedStep[] => {
    const wanted = normalised(typed);
    const found = steps.filter(({ id, step }) => (step.onRequest ? id.toUpperCase() === wanted : lies(id, wanted)));
    if (found.length === 0) throw unknownClause(suite, typed);
    return found;
  };
  const chosen = new Set(only.flatMap(named));
  return steps.filter((planned) => chosen.has(planned));
}

/** What the suite never tests, and the steps on request that this run leaves out. */
export function exclusions(suite: Suite, selected: readonly PlannedStep[]): Exclusion[] {
  const left = allSteps(suite).filter(({ id, step }) => step.onRequest && !selected.some((other) => other.id === id));
  const onRequest = left.map(({ id, step }) => ({
    clause: id,
    title: step.title,
    reason: `${step.onRequest}; run it with --only ${id}`,
  }));
  return [...suite.outOfScope, ...onRequest];
}
