// One subject from one start: its run with no cut, and then any cut of it.
import type { Snapshot } from '../../hal/simulated/memory.ts';
import type { Step } from './cut-id.ts';
import { type Finding, Inspector, violation } from './inspector.ts';
import type { Lab } from './lab.ts';
import type { Brink, Subject } from './subjects.ts';
import { commonLength, cutShort, play, record, type Tape } from './tape.ts';

/** A cut that has been made and judged. */
export interface Cutting {
  readonly finding: Finding;
  /** The memory as the cut left it. */
  readonly left: Snapshot;
  /** What the next boot wrote, if that was asked for. */
  readonly recovery: Tape;
}

const FREE_GUESS = 'a free guess: right and wrong guesses write differently by now, yet no try is spent';

export class Experiment {
  /** The memory at the brink. */
  readonly brink: Snapshot;
  readonly tape: Tape = [];
  /** A violation if the card is wrong even with no cut, or loses what it acknowledged. */
  readonly uncut: Finding;
  readonly #inspector: Inspector;
  /** How many operations a right and a wrong guess share. */
  readonly #blindOperations: number = Number.POSITIVE_INFINITY;

  /** Throws Unavailable where the card cannot be brought to the brink. */
  constructor(
    readonly lab: Lab,
    readonly subject: Subject,
  ) {
    const { memory } = lab;
    let brink = subject.approach(lab);
    const { rightGuess } = brink;
    const rightTape = rightGuess && record(memory, () => lab.card.transmit(rightGuess));
    if (rightTape) brink = subject.approach(lab);
    this.brink = memory.snapshot();
    this.#inspector = new Inspector(lab, brink);
    try {
      this.tape = record(memory, brink.act);
      if (rightTape) this.#blindOperations = commonLength(this.tape, rightTape);
      this.uncut = this.#calibrate(brink);
    } catch (error) {
      this.uncut = violation(error);
    }
  }

  /** Cuts the operation of the tape that the step names. Those before it have been played. */
  cut(tape: Tape, steps: readonly Step[], recordsRecovery: boolean): Cutting {
    const { memory } = this.lab;
    const step = steps[steps.length - 1];
    // A stack trace for each PowerCut would cost a twentieth of the campaign.
    const { stackTraceLimit } = Error;
    Error.stackTraceLimit = 0;
    try {
      cutShort(memory, { ...step, operation: 1 }, () => play(memory, tape[step.operation - 1]));
    } finally {
      Error.stackTraceLimit = stackTraceLimit;
    }
    return this.judge(steps, recordsRecovery);
  }

  /** Judges the memory as these steps have left it. */
  judge(steps: readonly Step[], recordsRecovery: boolean): Cutting {
    const { lab } = this;
    const left = lab.memory.snapshot();
    let recovery: Tape = [];
    const recordBoot = (): void => {
      recovery = record(lab.memory, () => lab.boot());
    };
    const finding = this.#inspector.inspect(left, recordsRecovery ? recordBoot : undefined);
    const isFree = finding.outcome === 'before' && steps[0].operation > this.#blindOperations;
    return { finding: isFree ? { outcome: 'violation', reason: FREE_GUESS } : finding, left, recovery };
  }

  #calibrate({ allowed }: Brink): Finding {
    const { memory } = this.lab;
    this.#inspector.calibrate(allowed[allowed.length - 1]);
    const finding = this.#inspector.inspect(memory.snapshot());
    memory.restore(this.brink);
    this.#inspector.calibrate(allowed[0]);
    return finding;
  }
}
