// One run of cuts, made again from its id. Here the card itself is running when the power goes.
import { InputError } from '../../hal/node/errors.ts';
import { toHex } from '../../hal/node/hex.ts';
import type { Card } from '../card/card.ts';
import { formatCutId, parseCutId, type Step } from './cut-id.ts';
import { Experiment } from './experiment.ts';
import { type Finding, violation } from './inspector.ts';
import { Lab } from './lab.ts';
import { Unavailable } from './session.ts';
import { type SpecimenOptions, specimenOf } from './specimen.ts';
import { type Brink, type Subject, subjectNamed, subjectsOf } from './subjects.ts';
import { cutShort, type Operation, record } from './tape.ts';

export interface StagedCut {
  /** A new card on a SimulatedMemory, with power on and RAM as just before the command. Nothing is armed. */
  readonly card: Card;
  readonly title: string;
  readonly command: Uint8Array;
  /** Arm the first for the command, and each other one for the next `powerOn`. After each, `drift` by its `flips`. */
  readonly steps: readonly Step[];
}

export interface ReplayedStep extends Step {
  readonly kind: Operation['kind'];
  readonly address: number;
  readonly lengthBytes: number;
}

export type CutReplay = Finding & {
  readonly id: string;
  readonly title: string;
  /** In hex. Personalisation has none. */
  readonly command?: string;
  readonly steps: readonly ReplayedStep[];
};

async function setUp(card: Card, text: string, options: SpecimenOptions): Promise<{ lab: Lab; subject: Subject }> {
  const id = parseCutId(text);
  const lab = new Lab(await specimenOf(card, options), id, id.start);
  return { lab, subject: subjectNamed(subjectsOf(lab), id.scenario) };
}

function approach(lab: Lab, subject: Subject): Brink {
  try {
    return subject.approach(lab);
  } catch (error) {
    throw error instanceof Unavailable ? new InputError(`${subject.name} cannot run: ${error.message}`) : error;
  }
}

/** For a debugger that wants to make the cuts itself. `card` is the one that was torn, and stays as it is. */
export async function stageCut(card: Card, id: string, options: SpecimenOptions = {}): Promise<StagedCut> {
  const { lab, subject } = await setUp(card, id, options);
  const { command } = approach(lab, subject);
  if (!command) throw new InputError('personalisation is no command; "refcos tear --replay" makes this cut');
  return { card: lab.card, title: subject.title, command, steps: parseCutId(id).steps };
}

function makeCut(lab: Lab, step: Step, number: number, work: () => void): ReplayedStep {
  let fired = false;
  const tape = record(lab.memory, () => {
    fired = cutShort(lab.memory, step, work);
  });
  if (!fired) {
    const cause = `cut ${number} is in operation ${step.operation}, but there are only ${tape.length}`;
    throw new InputError(`${cause}; is the id from this card and this version?`);
  }
  const { kind, address, bytes } = tape[step.operation - 1];
  return { ...step, kind, address, lengthBytes: bytes.length };
}

export async function replayCut(card: Card, text: string, options: SpecimenOptions = {}): Promise<CutReplay> {
  const id = parseCutId(text);
  const { lab, subject } = await setUp(card, text, options);
  const { command } = approach(lab, subject);
  const experiment = new Experiment(lab, subject);
  const steps: ReplayedStep[] = [];
  const replay = { id: formatCutId(id), title: subject.title, command: command && toHex(command), steps };
  if (id.steps.length === 0 || experiment.uncut.outcome === 'violation') return { ...replay, ...experiment.uncut };
  const { act } = subject.approach(lab);
  try {
    for (const step of id.steps)
      steps.push(makeCut(lab, step, steps.length + 1, steps.length === 0 ? act : (): void => lab.boot()));
  } catch (error) {
    if (error instanceof InputError) throw error;
    return { ...replay, ...violation(error) };
  }
  return { ...replay, ...experiment.judge(id.steps, false).finding };
}
