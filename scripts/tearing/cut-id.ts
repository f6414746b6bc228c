// The name of one run of cuts, from which it can be made again: nor/update-binary/aged/0/3-bits-4711/2-weakend-13-1
import { InputError } from '../../hal/node/errors.ts';
import { type Cut, FAULTS, type Fault, MEDIA, type Medium } from '../../hal/simulated/faults.ts';
import { FLAW_NAMES, type Flaw } from './broken.ts';

/** A card as personalised, or one whose every block has been rewritten and whose next commit compacts. */
export const STARTS = ['fresh', 'aged'] as const;
export type Start = (typeof STARTS)[number];

export interface Setting {
  readonly medium: Medium;
  /** By default, that of the simulated medium. */
  readonly geometry?: { readonly pageBytes: number; readonly sizeBytes: number };
  readonly flaw?: Flaw;
  readonly seed: number;
}

export interface Step extends Cut {
  readonly seed: number;
  /** How weak bits drift before the next boot: the argument of `SimulatedMemory.drift`. */
  readonly flips: number;
}

export interface CutId extends Setting {
  readonly scenario: string;
  readonly start: Start;
  /** The first is in the command, and each other one in the boot that follows. None stands for a run without a cut. */
  readonly steps: readonly Step[];
}

export const MOST_DEPTH = 16;
export const MOST_SEED = 0xffffffff;

export function formatCutId({ flaw, medium, geometry, scenario, start, seed, steps }: CutId): string {
  const memory = geometry ? `${medium}-${geometry.pageBytes}-${geometry.sizeBytes}` : medium;
  const cuts = steps.map((step) => [step.operation, step.fault, step.seed, ...(step.flips ? [step.flips] : [])]);
  return [...(flaw ? [flaw] : []), memory, scenario, start, seed, ...cuts.map((cut) => cut.join('-'))].join('/');
}

export function parseCutId(text: string): CutId {
  const refuse = (cause: string): never => {
    throw new InputError(`"${text}" is not the id of a cut, such as nor/update-binary/aged/0/3-bits-17: ${cause}`);
  };
  const oneOf = <Name extends string>(names: readonly Name[], word: string | undefined, what: string): Name =>
    names.find((name) => name === word) ?? refuse(`the ${what} must be one of ${names.join(', ')}`);
  const whole = (word: string | undefined, what: string, least = 0): number =>
    /^\d+$/.test(word ?? '') && Number(word) >= least && Number(word) <= MOST_SEED
      ? Number(word)
      : refuse(`the ${what} must be a number from ${least} to ${MOST_SEED}`);

  const parts = text.normalize('NFKC').trim().toLowerCase().split('/');
  const flaw = FLAW_NAMES.find((name) => name === parts[0]);
  const [memory = '', scenario, start, seed, ...cuts] = parts.slice(flaw ? 1 : 0);
  const [mediumName, ...sizes] = memory.split('-');
  const medium = oneOf(MEDIA, mediumName, 'medium');
  if (sizes.length > 2) refuse('a medium takes a page size and a memory size, and no more');
  if (cuts.length > MOST_DEPTH) refuse(`it has more than ${MOST_DEPTH} cuts`);
  const parseStep = (cut: string): Step => {
    const [operation, fault, cutSeed, flips = '0', ...rest] = cut.split('-');
    if (rest.length > 0) refuse(`"${cut}" has too many parts`);
    return {
      operation: whole(operation, 'operation', 1),
      fault: oneOf<Fault>(FAULTS[medium], fault, 'fault'),
      seed: whole(cutSeed, 'seed of a cut'),
      flips: whole(flips, 'drift'),
    };
  };
  return {
    ...(flaw && { flaw }),
    medium,
    ...(sizes.length > 0 && { geometry: { pageBytes: whole(sizes[0], 'page'), sizeBytes: whole(sizes[1], 'size') } }),
    scenario,
    start: oneOf(STARTS, start, 'start'),
    seed: whole(seed, 'seed'),
    steps: cuts.map(parseStep),
  };
}
