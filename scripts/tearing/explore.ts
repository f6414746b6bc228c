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
  readonly #ways: Way[];
  /** Each scenario and start tears other bits. */
  readonly #salt: number;

  constructor(
    private readonly experiment: Experiment,
    private readonly effort: Effort,
    private readonly listener: Listener,
  ) {
    const { lab, subject } = experiment;
    this.#ways = waysOf(lab.memory.medium);
    this.#salt = crc32(`${subject.name}/${lab.start}/${lab.setting.seed}`);
  }

  run(part: Part): void {
    const { experiment, effort } = this;
    const { tape, brink } = experiment;
    const isMine = (number: number): boolean => number % part.count === part.index;
    this.#sweep(tape, brink, isMine, (number, operation, way) => {
      const steps = [this.#step(operation, way, this.#salt + number, 0)];
      const cutting = this.#cut(tape, steps, effort.depth > 1);
      if (cutting.finding.outcome !== 'violation') this.#cutRecovery(steps[0], number, cutting);
    });
    for (let sample = 0; effort.depth > 2 && tape.length > 0 && sample < effort.samples; sample++) {
      if (isMine(sample)) this.#chain(new SeededRandom(this.#salt + sample));
    }
  }

  /** Visits the wanted cut points of a tape in the order of time, each with the memory as it is just before. */
  #sweep(
    tape: Tape,
    start: Snapshot,
    wanted: (number: number, operation: number, wayIndex: number) => boolean,
    visit: (number: number, operation: number, way: Way) => void,
  ): void {
    const { memory } = this.experiment.lab;
    memory.restore(start);
    let number = 0;
    for (const [index, operation] of tape.entries()) {
      let before: Snapshot | undefined;
      for (let wayIndex = index === 0 ? 0 : 1; wayIndex < this.#ways.length; wayIndex++, number++) {
        if (!wanted(number, index + 1, wayIndex)) continue;
        before ??= memory.snapshot();
        visit(number, index + 1, this.#ways[wayIndex]);
        memory.restore(before);
      }
      play(memory, operation);
    }
  }

  #cutRecovery(first: Step, firstNumber: number, { recovery, left }: Cutting): void {
    const { exhaustive } = this.effort;
    const { tape, lab } = this.experiment;
    const inTurn = this.#ways.length - 1;
    const share = SECOND_CUTS / (tape.length * inTurn) / recovery.length;
    const stride = lab.start === 'fresh' ? 1 : Math.ceil(1 / share);
    const turn = scramble(firstNumber + first.seed);
    const isInShare = (operation: number, wayIndex: number): boolean =>
      (operation + firstNumber) % stride === 0 && (scramble(turn + operation) + wayIndex) % inTurn < Math.max(share, 1);
    // A cut before the recovery's first operation is the first cut over again.
    const wanted = (_: number, operation: number, wayIndex: number): boolean =>
      wayIndex > 0 && (exhaustive || isInShare(operation, wayIndex));
    this.#sweep(recovery, left, wanted, (number, operation, way) => {
      const drifts = left.weakBits.length === 0 ? [0] : exhaustive ? [0, 1] : [scramble(turn + number) & 1];
      const before = lab.memory.snapshot();
      for (const flips of drifts) {
        lab.memory.restore(before);
        this.#cut(recovery, [first, this.#step(operation, way, turn + number, flips)], false);
      }
    });
  }

  /** Its first two cuts only lead the way, and are not counted again. */
  #chain(random: SeededRandom): void {
    const { experiment } = this;
    const { memory } = experiment.lab;
    const weakWays = this.#ways.filter(({ fault }) => isWeak(fault));
    const steps: Step[] = [];
    let cutting: Omit<Cutting, 'finding'> = { recovery: experiment.tape, left: experiment.brink };
    while (steps.length < this.effort.depth && cutting.recovery.length > 0) {
      const tape = cutting.recovery;
      const operation = tape.length - random.below(Math.min(random.pick([LAST_OPERATIONS, tape.length]), tape.length));
      const way = random.pick(random.pick([weakWays, this.#ways.slice(1)]));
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
