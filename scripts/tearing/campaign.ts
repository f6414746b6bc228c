// The power-cut campaign on an emulated card, shared out among threads.
import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import { InputError } from '../../hal/node/errors.ts';
import type { Card } from '../card/card.ts';
import { packagePath } from '../package-root.ts';
import { FLAW_NAMES, type Flaw } from './broken.ts';
import { MOST_DEPTH, MOST_SEED, STARTS } from './cut-id.ts';
import { type Job, JobRunner, type Plan } from './jobs.ts';
import { emptyResult, merge, type ScenarioResult, type TearReport, total } from './results.ts';
import { chooseMemory, type MemoryChoice, type SpecimenOptions, specimenOf } from './specimen.ts';
import { PERSONALISATION, type Subject, subjectNamed } from './subjects.ts';

export interface TearOptions extends SpecimenOptions, MemoryChoice {
  /** 1 cuts the command, 2 (the default) its recovery too, and more adds seeded chains of cuts. */
  readonly depth?: number;
  /** Cuts every recovery at every operation under every fault model. */
  readonly exhaustive?: boolean;
  /** The chains for each scenario and start, beyond depth 2. */
  readonly samples?: number;
  /** Names of scenarios. */
  readonly only?: readonly string[];
  /** One of `count` disjoint parts of the campaign, from 1. */
  readonly shard?: { readonly index: number; readonly count: number };
  /** Tears a card with this deliberate flaw. */
  readonly broken?: Flaw;
  readonly seed?: number;
  /** By default one for each core. */
  readonly threads?: number;
  readonly onProgress?: (done: number, total: number) => void;
}

export const DEFAULT_SAMPLES = 500;
const DEFAULT_DEPTH = 2;
/** An exhaustive scenario takes minutes, which is too coarse for many cores and for a progress bar. */
const EXHAUSTIVE_SLICES = 16;

export function checkWhole(name: string, value: number, least: number, most: number = Number.MAX_SAFE_INTEGER): number {
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  const range = most === Number.MAX_SAFE_INTEGER ? `of at least ${least}` : `from ${least} to ${most}`;
  throw new InputError(`${name} is ${value}; give a whole number ${range}`);
}

export async function planOf(card: Card, options: TearOptions): Promise<Plan> {
  const { broken: flaw, exhaustive = false } = options;
  if (flaw && !FLAW_NAMES.includes(flaw)) throw new InputError(`no flaw "${flaw}": give ${FLAW_NAMES.join(', ')}`);
  const depth = checkWhole('the depth', options.depth ?? DEFAULT_DEPTH, 1, MOST_DEPTH);
  const samples = checkWhole('the number of samples', options.samples ?? DEFAULT_SAMPLES, 1);
  const seed = checkWhole('the seed', options.seed ?? 0, 0, MOST_SEED);
  const specimen = await specimenOf(card, options);
  const setting = { ...chooseMemory(card, specimen, options), flaw, seed };
  return { specimen, setting, effort: { depth, exhaustive, samples } };
}

/** The flaws are about commands, and a card with one is not expected to survive personalisation either. */
function chooseSubjects(subjects: readonly Subject[], { only, broken }: TearOptions): readonly Subject[] {
  if (only) return [...new Set(only)].map((name) => subjectNamed(subjects, name));
  return subjects.filter(({ name }) => !broken || name !== PERSONALISATION);
}

function jobsOf(results: readonly ScenarioResult[], { shard, exhaustive }: TearOptions): Job[] {
  const shards = checkWhole('the number of shards', shard?.count ?? 1, 1);
  const first = checkWhole('the shard', shard?.index ?? 1, 1, shards) - 1;
  const slices = exhaustive ? Math.ceil(EXHAUSTIVE_SLICES / shards) : 1;
  return results.flatMap(({ name, start }) =>
    Array.from({ length: slices }, (_, slice) => ({
      scenario: name,
      start,
      part: { index: first + slice * shards, count: slices * shards },
    })),
  );
}

type Work = (run: (job: Job) => Promise<ScenarioResult>) => Promise<void>;

async function inWorkers(plan: Plan, count: number, work: Work): Promise<void> {
  const path = packagePath('dist', 'tear.worker.mjs');
  const workers = Array.from({ length: count }, () => new Worker(path, { workerData: plan, execArgv: [] }));
  const runOn =
    (worker: Worker) =>
    async (job: Job): Promise<ScenarioResult> => {
      worker.postMessage(job);
      return (await once(worker, 'message'))[0];
    };
  try {
    await Promise.all(workers.map((worker) => work(runOn(worker))));
  } finally {
    await Promise.all(workers.map((worker) => worker.terminate()));
  }
}

/** Tears copies of the card, which itself stays as it is. */
export async function tear(card: Card, options: TearOptions = {}): Promise<TearReport> {
  const plan = await planOf(card, options);
  const runner = new JobRunner(plan);
  // Wrong keys or a wrong PIN show here, before any thread starts.
  runner.lab('fresh').facts;
  const { memory } = runner.lab('aged');
  const wear = [...memory.wear];
  const scenarios = chooseSubjects(runner.subjects, options).flatMap((subject) =>
    STARTS.map((start) => emptyResult(subject, start, plan.setting, plan.effort.depth)),
  );
  const jobs = jobsOf(scenarios, options);
  const waiting = [...jobs];
  let done = 0;
  const work: Work = async (run) => {
    // From the end, where personalisation is, the longest job.
    for (let job = waiting.pop(); job; job = waiting.pop()) {
      const part = await run(job);
      merge(scenarios.find(({ name, start }) => name === part.name && start === part.start) as ScenarioResult, part);
      options.onProgress?.(++done, jobs.length);
    }
  };
  const threads = Math.min(
    checkWhole('the number of threads', options.threads ?? availableParallelism(), 1),
    jobs.length,
  );
  options.onProgress?.(0, jobs.length);
  await (threads > 1 ? inWorkers(plan, threads, work) : work(async (job) => runner.run(job)));
  for (const { points } of scenarios) {
    points.sort((a, b) => a.operation - b.operation || a.fault.localeCompare(b.fault) || (a.seed % 2) - (b.seed % 2));
  }
  return {
    profile: card.profile.name,
    medium: memory.medium,
    pageBytes: memory.pageBytes,
    sizeBytes: memory.sizeBytes,
    ...(options.broken && { broken: options.broken }),
    seed: plan.setting.seed,
    depth: plan.effort.depth,
    cuts: total(scenarios.flatMap(({ cutsByDepth }) => cutsByDepth)),
    violations: total(scenarios.map(({ outcomes }) => outcomes.violation)),
    scenarios,
    wear,
  };
}
