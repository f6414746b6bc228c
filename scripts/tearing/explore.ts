// Which cuts are made: all of a command, those of each recovery, and seeded chains of more.
import { crc32 } from 'node:zlib';
import type { Snapshot } from '../../hal/simulated/memory.ts';
import { SeededRandom, scramble } from '../../hal/simulated/random.ts';
import type { Step } from './cut-id.ts';
import type { Cutting, Experiment } from './experiment.ts';
import type { Finding } from './inspector.ts';
import { isWeak, play, type Tape, type Way, waysOf } from './tape.ts';

export interface Effort {
  readonly depth: number;
  /** Cuts every recovery at every operation in every way. */
  readonly exhaustive: boolean;
  /** Chains for the depths beyond 2. */
  readonly samples: number;
}

/** Takes the first cuts, and the chains, whose number leaves `index` when divided by `count`. */
export interface Part {
  readonly index: number;
  readonly count: number;
}

export type Listener = (steps: readonly Step[], finding: Finding) => void;

/**
 * What the first cuts of a scenario have to share, unless the campaign is exhaustive. Each operation of a recovery gets
 * as many fault models as that allows, and at least one. Only on an aged card may the operations be taken in turns.
 */
const SECOND_CUTS = 1500;
/** Seals and markers come last, so half the cuts of a chain go there. */
const LAST_OPERATIONS = 3;
const CUT_SEEDS = 10_000;

export class Explorer {
  readonly #before: Way;
  /** The ways of cutting an operation once it has started. */
  readonly #inside: Way[];
  /** Each scenario and start tears other bits. */
  readonly #salt: number;

  constructor(
    private readonly experiment: Experiment,
    private readonly effort: Effort,
    private readonly listener: Listener,
  ) {
    const { lab, subject } = experiment;
    [this.#before, ...this.#inside] = waysOf(lab.memory.medium);
    this.#salt = crc32(`${subject.name}/${lab.start}/${lab.setting.seed}`);
  }

  run(part: Part): void {
    const { experiment, effort } = this;
    const { tape, brink } = experiment;
    const isMine = (number: number): boolean => number % part.count === part.index;
    // After one operation is before the next, so only the first has a cut before it.
    const points = tape.flatMap((_, index) => this.#inside.map((way) => ({ operation: index + 1, way })));
    if (tape.length > 0) points.unshift({ operation: 1, way: this.#before });
    const steps = points.map(({ operation, way }, number) => this.#step(operation, way, this.#salt + number, 0));
    const numbers = new Map(steps.flatMap((step, number) => (isMine(number) ? [[step, number]] : [])));
    this.#sweep(tape, brink, numbers.keys(), (step) => {
      const cutting = this.#cut(tape, [step], effort.depth > 1);
      if (cutting.finding.outcome === 'violation') return;
      const seconds = this.#secondSteps(step, numbers.get(step) as number, cutting);
      this.#sweep(cutting.recovery, cutting.left, seconds, (second) =>
        this.#cut(cutting.recovery, [step, second], false),
      );
    });
    for (let sample = 0; effort.depth > 2 && tape.length > 0 && sample < effort.samples; sample++) {
      if (isMine(sample)) this.#chain(new SeededRandom(this.#salt + sample));
    }
  }

  /** Visits steps that come in the order of time, each with the memory as it is just before its operation. */
  #sweep(tape: Tape, start: Snapshot, steps: Iterable<Step>, visit: (step: Step) => void): void {
    const { memory } = this.experiment.lab;
    let before = start;
    let played = 0;
    for (const step of steps) {
      memory.restore(before);
      while (played < step.operation - 1) play(memory, tape[played++]);
      before = memory.snapshot();
      visit(step);
    }
  }

  *#secondSteps(first: Step, firstNumber: number, { recovery, left }: Cutting): Generator<Step> {
    const { tape, lab } = this.experiment;
    const { exhaustive } = this.effort;
    const ways = this.#inside;
    const share = exhaustive ? ways.length : SECOND_CUTS / (tape.length * ways.length) / recovery.length;
    const stride = lab.start === 'fresh' ? 1 : Math.max(Math.ceil(1 / share), 1);
    for (let operation = 1 + (firstNumber % stride); operation <= recovery.length; operation += stride) {
      const turn = scramble(scramble(firstNumber + first.seed) + operation);
      for (let taken = 0; taken < Math.min(share, ways.length); taken++) {
        const drifts = left.weakBits.length === 0 ? [0] : exhaustive ? [0, 1] : [scramble(turn - taken) & 1];
        for (const flips of drifts)
          yield this.#step(operation, ways[(turn + taken) % ways.length], turn + taken, flips);
      }
    }
  }

  /** Its first two cuts only lead the way, and are not counted again. */
  #chain(random: SeededRandom): void {
    const { experiment } = this;
    const { memory } = experiment.lab;
    const weakWays = this.#inside.filter(({ fault }) => isWeak(fault));
    const steps: Step[] = [];
    let cutting: Omit<Cutting, 'finding'> = { recovery: experiment.tape, left: experiment.brink };
    while (steps.length < this.effort.depth && cutting.recovery.length > 0) {
      const tape = cutting.recovery;
      const operation = tape.length - random.below(Math.min(random.pick([LAST_OPERATIONS, tape.length]), tape.length));
      const way = random.pick(random.pick([weakWays, this.#inside]));
      steps.push(this.#step(operation, way, random.next(), random.below(2 ** cutting.left.weakBits.length)));
      memory.restore(cutting.left);
      for (const earlier of tape.slice(0, operation - 1)) play(memory, earlier);
      const next = experiment.cut(tape, steps, true);
      const failed = next.finding.outcome === 'violation';
      if (steps.length > 2 || failed) this.listener([...steps], next.finding);
      if (failed) return;
      cutting = next;
    }
  }

  #step(operation: number, { fault, parity }: Way, salt: number, flips: number): Step {
    return { operation, fault, seed: 2 * (scramble(salt) % (CUT_SEEDS / 2)) + parity, flips };
  }

  #cut(tape: Tape, steps: readonly Step[], recordsRecovery: boolean): Cutting {
    const cutting = this.experiment.cut(tape, steps, recordsRecovery);
    this.listener(steps, cutting.finding);
    return cutting;
  }
}
