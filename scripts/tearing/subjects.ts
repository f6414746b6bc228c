// What gets torn: the built-in scenarios, personalisation, or the writing commands of a script.
import { InputError } from '../../hal/node/errors.ts';
import { hexNumber } from '../../hal/node/hex.ts';
import { CardError } from '../terminal/card-error.ts';
import { statusOf } from '../terminal/status.ts';
import { suggestion } from '../text/suggest.ts';
import { Fact, NOT_PERSONALISED } from './facts.ts';
import { rewriting, writableFiles } from './file-trials.ts';
import type { Lab } from './lab.ts';
import { type Scenario, scenariosOf } from './scenarios.ts';
import { scriptSubjects } from './script-subjects.ts';
import { isExpectedStatus, type Session, type Trial, wherePossible } from './session.ts';
import { type Allowed, allowedStates } from './verdict.ts';

/** A card on the brink of writing. */
export interface Brink {
  /** The APDU, unless this is personalisation. */
  readonly command?: Uint8Array;
  /** The state before comes first, and the state after last. */
  readonly allowed: readonly Allowed[];
  /** Does the writing. A wrong answer is a CardError. */
  act(): void;
  /** Where `act` guesses wrong at a secret, the right guess. */
  readonly rightGuess?: Uint8Array;
}

export interface Subject {
  readonly name: string;
  readonly title: string;
  /** Brings the lab's card to the brink, the same each time. May throw Unavailable. */
  approach(lab: Lab): Brink;
}

export const PERSONALISATION = 'personalise';

function send(lab: Lab, trial: Trial): void {
  const status = statusOf(lab.card.transmit(trial.command));
  if (isExpectedStatus(trial, status)) return;
  throw new CardError(`the card answered ${hexNumber(status, 4)}, not ${hexNumber(trial.status, 4)}`);
}

function scenarioSubject({ name, title, prepare }: Scenario): Subject {
  const approach = (lab: Lab): Brink => {
    const { facts } = lab;
    const { session, trial } = lab.bringToBrink((): { session: Session; trial: Trial } => {
      const session = lab.session(facts);
      return { session, trial: lab.drive(prepare(session)) };
    });
    const { command, rightGuess } = trial;
    return { command, rightGuess, allowed: allowedStates(session.facts, trial), act: () => send(lab, trial) };
  };
  return { name, title, approach };
}

/** Onto a blank memory, or over an aged card with other data in its files. */
function approachPersonalisation(lab: Lab): Brink {
  const after: Allowed = { outcome: 'after', facts: lab.facts };
  const blank: Allowed = { outcome: 'blank', facts: new Map([[Fact.card, NOT_PERSONALISED]]) };
  const act = (): void => lab.personalise(lab.specimen.contents);
  lab.rewind();
  if (lab.start === 'fresh') {
    const { memory } = lab;
    for (let address = 0; address < memory.sizeBytes; address += memory.pageBytes) memory.erase(address);
    lab.boot();
    return { allowed: [blank, after], act };
  }
  const session = lab.session(after.facts);
  for (const file of writableFiles(lab.specimen.profile)) {
    const trial = lab.drive(wherePossible(rewriting(session, file, 0)));
    if (trial) lab.drive(session.perform(trial, `write ${file.path}`));
  }
  return { allowed: [{ outcome: 'before', facts: session.facts }, blank, after], act };
}

export function subjectsOf(lab: Lab): Subject[] {
  const { script, profile } = lab.specimen;
  if (script) return scriptSubjects(lab, script);
  const personalisation = { name: PERSONALISATION, title: 'Personalisation', approach: approachPersonalisation };
  return [...scenariosOf(profile).map(scenarioSubject), personalisation];
}

export function subjectNamed(subjects: readonly Subject[], name: string): Subject {
  const found = subjects.find((subject) => subject.name === name);
  if (found) return found;
  const names = subjects.map((subject) => subject.name);
  const forScript = /^line-\d+$/.test(name) && !names[0].startsWith('line-') && '; give its --script too';
  throw new InputError(
    `no scenario "${name}"${forScript || suggestion(name, names) || `; there are ${names.join(', ')}`}`,
  );
}
