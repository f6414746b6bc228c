// A campaign's work in pieces, which any thread can do in any order with the same result.
import { CardError } from '../terminal/card-error.ts';
import { formatCutId, type Setting, type Start, type Step } from './cut-id.ts';
import { Experiment } from './experiment.ts';
import { type Effort, Explorer, type Part } from './explore.ts';
import { type Finding, violation } from './inspector.ts';
import { Lab } from './lab.ts';
import { addFailures, emptyResult, type ScenarioResult } from './results.ts';
import { Unavailable } from './session.ts';
import type { Specimen } from './specimen.ts';
import { type Subject, subjectNamed, subjectsOf } from './subjects.ts';

export interface Plan {
  readonly specimen: Specimen;
  readonly setting: Setting;
  readonly effort: Effort;
}

export interface Job {
  readonly scenario: string;
  readonly start: Start;
  readonly part: Part;
}

export class JobRunner {
  readonly subjects: readonly Subject[];
  readonly #labs: Partial<Record<Start, Lab>> = {};

  constructor(private readonly plan: Plan) {
    this.subjects = subjectsOf(this.lab('fresh'));
  }

  lab(start: Start): Lab {
    this.#labs[start] ??= new Lab(this.plan.specimen, this.plan.setting, start);
    return this.#labs[start];
  }

  run({ scenario, start, part }: Job): ScenarioResult {
    const { setting, effort } = this.plan;
    const subject = subjectNamed(this.subjects, scenario);
    const result = emptyResult(subject, start, setting, effort.depth);
    const idOf = (steps: readonly Step[]): string => formatCutId({ ...setting, scenario, start, steps });
    const noteFailure = (steps: readonly Step[], finding: Finding): void => {
      if (finding.outcome !== 'violation') return;
      result.outcomes.violation++;
      addFailures(result, [{ id: idOf(steps), reason: finding.reason }]);
    };
    const note = (steps: readonly Step[], finding: Finding): void => {
      const [{ operation, fault, seed }] = steps;
      const { outcome } = finding;
      const last = result.points.at(-1);
      result.cutsByDepth[steps.length - 1]++;
      if (steps.length === 1) result.points.push({ operation, fault, seed, outcome });
      else if (outcome === 'violation' && steps.length === 2 && last) last.deeperId ??= idOf(steps);
      if (outcome === 'violation') noteFailure(steps, finding);
      else result.outcomes[outcome]++;
    };
    try {
      const experiment = new Experiment(this.lab(start), subject);
      result.operations = experiment.tape.map(({ kind, address, bytes }) => ({
        kind,
        address,
        lengthBytes: bytes.length,
      }));
      if (experiment.uncut.outcome !== 'violation') new Explorer(experiment, effort, note).run(part);
      else if (part.index === 0) noteFailure([], experiment.uncut);
    } catch (error) {
      if (error instanceof Unavailable) result.skipped = error.message;
      else if (!(error instanceof CardError)) throw error;
      else if (part.index === 0) noteFailure([], violation(error));
    }
    return result;
  }
}
