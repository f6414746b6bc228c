import { normalBelow, normalTails, sum } from '../distributions.ts';
import { fitClasses } from './blocks.ts';

export const LEAST_CYCLES = 500;
const EXCURSION_REACH = 4;
const VARIANT_REACH = 9;
const VISIT_CLASSES = 6;

function statesWithin(reach: number): number[] {
  return Array.from({ length: 2 * reach + 1 }, (_, index) => index - reach).filter((state) => state !== 0);
}

export const EXCURSION_STATES: readonly number[] = statesWithin(EXCURSION_REACH);
export const VARIANT_STATES: readonly number[] = statesWithin(VARIANT_REACH);

/** The chance that a walk of `steps` gets `distance` or more from its start (SP 800-22, 2.13.4). */
function reachProbability(distance: number, steps: number): number {
  const scale = distance / Math.sqrt(steps);
  const band = (centre: number): number => normalBelow((centre + 1) * scale) - normalBelow((centre - 1) * scale);
  const widths = Math.floor(steps / distance);
  const last = Math.trunc((widths - 1) / 4);
  let chance = 1;
  for (let index = -last; index <= last; index++) chance -= band(4 * index);
  for (let index = -last - 1; index <= last; index++) chance += band(4 * index + 2);
  return Math.max(0, Math.min(chance, 1));
}

/** SP 800-22, 2.13: forward, then in reverse. */
export function cumulativeSums(bits: Uint8Array): number[] {
  let position = 0;
  let highest = 0;
  let lowest = 0;
  for (let index = 0; index < bits.length; index++) {
    position += 2 * bits[index] - 1;
    if (position > highest) highest = position;
    if (position < lowest) lowest = position;
  }
  return [0, position].map((start) => reachProbability(Math.max(highest - start, start - lowest), bits.length));
}

/** For each state within reach, lowest first and without zero, its visits in each cycle between returns to zero. */
function visitsByCycle(bits: Uint8Array, reach: number): number[][] {
  const states = statesWithin(reach);
  const history: number[][] = states.map(() => []);
  const visits = new Int32Array(2 * reach + 1);
  for (let index = 0, position = 0; index < bits.length; index++) {
    position += 2 * bits[index] - 1;
    if (Math.abs(position) <= reach) visits[position + reach]++;
    if (position !== 0 && index < bits.length - 1) continue;
    for (let row = 0; row < states.length; row++) history[row].push(visits[states[row] + reach]);
    visits.fill(0);
  }
  return history;
}

/** SP 800-22, 3.14. */
function visitProbabilities(state: number): number[] {
  const leave = 1 / (2 * Math.abs(state));
  const atLeast = (visits: number): number => (visits === 0 ? 1 : leave * (1 - leave) ** (visits - 1));
  return Array.from({ length: VISIT_CLASSES }, (_, visits) =>
    visits === VISIT_CLASSES - 1 ? atLeast(visits) : atLeast(visits) - atLeast(visits + 1),
  );
}

/** SP 800-22, 2.14. A walk with too few cycles has no p-values. */
export function randomExcursions(bits: Uint8Array): number[] {
  const history = visitsByCycle(bits, EXCURSION_REACH);
  if (history[0].length < LEAST_CYCLES) return [];
  return EXCURSION_STATES.map((state, row) => fitClasses(history[row], 0, visitProbabilities(state)));
}

/** SP 800-22, 2.15. A walk with too few cycles has no p-values. */
export function randomExcursionsVariant(bits: Uint8Array): number[] {
  const history = visitsByCycle(bits, VARIANT_REACH);
  const cycles = history[0].length;
  if (cycles < LEAST_CYCLES) return [];
  return VARIANT_STATES.map((state, row) =>
    normalTails((sum(history[row]) - cycles) / Math.sqrt(cycles * (4 * Math.abs(state) - 2))),
  );
}
