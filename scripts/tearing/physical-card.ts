// One cut of a card at the far end of a link, from preparing the command to the verdict.
import { InputError } from '../../hal/node/errors.ts';
import { hexNumber } from '../../hal/node/hex.ts';
import { CardError } from '../terminal/card-error.ts';
import { statusOf } from '../terminal/status.ts';
import type { Terminal } from '../terminal/terminal.ts';
import { Block, Fact, type Facts } from './facts.ts';
import { putBack, puttingPinBack } from './physical-care.ts';
import type { Rig } from './physical-rig.ts';
import { readCard } from './read-card.ts';
import type { Scenario } from './scenarios.ts';
import { type Dialogue, driveLink, isExpectedStatus, Session, type Trial } from './session.ts';
import { allowedStates, judge, type Outcome, pinsOf } from './verdict.ts';

/** `after` is a command that took effect but whose answer was lost. `answered` is a cut that came too late. */
export type Finding =
  { readonly outcome: Outcome | 'answered' } | { readonly outcome: 'violation'; readonly reason: string };

const violation = (reason: string): Finding => ({ outcome: 'violation', reason });

export class CardOnRig {
  /** The card can no longer be read, so nothing more can be learnt from it. */
  lost = false;
  readonly #rig: Rig;
  readonly #terminal: Terminal;
  #seed: number;
  #original: Facts = new Map();
  #facts: Facts = new Map();

  constructor(rig: Rig, terminal: Terminal, seed: number) {
    this.#rig = rig;
    this.#terminal = terminal;
    this.#seed = seed;
  }

  /** Takes down the state from which the campaign starts. */
  async survey(pin: string | undefined): Promise<void> {
    await this.#rig.link.powerOn();
    const session = this.#newSession(new Map());
    await this.#drive(readCard(session, { pins: pin === undefined ? [] : [pin] }));
    this.#original = this.#facts = session.facts;
    this.lost = false;
  }

  async putDataBack(): Promise<void> {
    await this.#terminal.reset();
    await putBack(this.#terminal, this.#original, this.#facts);
  }

  /** Sends the scenario's command through `send`, which may cut it. Throws Unavailable if it cannot be prepared. */
  async try(scenario: Scenario, send: (command: Uint8Array) => Promise<Uint8Array | undefined>): Promise<Finding> {
    await this.#rig.link.powerOn();
    const session = this.#newSession(this.#facts);
    this.#facts = session.facts;
    try {
      const trial = await this.#drive(scenario.prepare(session));
      const answer = await send(trial.command);
      return await this.#judge(trial, answer);
    } catch (error) {
      if (!(error instanceof CardError)) throw error;
      this.lost = true;
      return violation(error.message);
    }
  }

  async #judge(trial: Trial, answer: Uint8Array | undefined): Promise<Finding> {
    const allowed = allowedStates(this.#facts, trial);
    await this.#rig.comeBack().catch((cause: unknown) => {
      throw cause instanceof InputError ? new CardError(`the card did not come back: ${cause.message}`) : cause;
    });
    const session = this.#newSession(this.#facts);
    this.#facts = session.facts;
    // Reading a counter uses it up, so only those of this command are read.
    const counters = (fact: string): boolean => fact in trial.changes;
    const seen = await this.#drive(readCard(session, { pins: pinsOf(allowed), counters }));
    if (seen.get(Fact.card) === Block.none) await this.#drive(puttingPinBack(session, this.#original));
    if (answer && !isExpectedStatus(trial, statusOf(answer))) {
      return violation(`the card answered ${hexNumber(statusOf(answer), 4)}, not ${hexNumber(trial.status, 4)}`);
    }
    const verdict = judge(seen, answer ? allowed.slice(-1) : allowed);
    if ('violation' in verdict) return violation(`${answer ? 'answered, but ' : ''}${verdict.violation}`);
    return { outcome: answer ? 'answered' : verdict.outcome };
  }

  #newSession(facts: Facts): Session {
    return new Session(this.#terminal.profile, this.#terminal.sam, facts, this.#seed++);
  }

  #drive<Result>(dialogue: Dialogue<Result>): Promise<Result> {
    return driveLink(dialogue, this.#rig.link);
  }
}
