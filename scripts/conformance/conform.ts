// Runs a suite on a card: chooses and orders the steps, spares the card, and gives each step its verdict.
import { InputError } from '../../hal/node/errors.ts';
import { toHex } from '../../hal/node/hex.ts';
import { type Link, LinkError } from '../../transport/link.ts';
import { Card } from '../card/card.ts';
import { regionFactorOf } from '../issuer/file-contents.ts';
import { findField } from '../issuer/lookup.ts';
import type { Profile } from '../issuer/profile.ts';
import { pinBytes } from '../terminal/apdus.ts';
import { CardError } from '../terminal/card-error.ts';
import { cardFactor } from '../terminal/card-factor.ts';
import type { RootKeys } from '../terminal/root-keys.ts';
import { Sam } from '../terminal/sam.ts';
import { holdsTheKeys } from './checks/authentication.ts';
import { findBlocks } from './checks/blocking.ts';
import { readContents } from './contents.ts';
import { HEALTH_SUITE } from './health/suite.ts';
import { Failure } from './probe.ts';
import { type ConformanceReport, countOf, type StepResult, verdictOf } from './results.ts';
import { exclusions, type PlannedStep, selectSteps } from './selection.ts';
import { Session } from './session.ts';
import { SOCIAL_SUITE } from './social/suite.ts';
import { HARMS, type Harm, Skip, type Step, type Suite } from './suite.ts';
import { emulatedTarget, type Target } from './target.ts';

export interface ConformOptions {
  /** Clauses or steps by id, such as `6.4.2` or `6.4.2.1-7`. By default all. */
  readonly only?: readonly string[];
  /** By default the test keys. */
  readonly keys?: RootKeys;
  /** On a card that can be renewed, by default the profile's initial PIN. */
  readonly pin?: string;
  /** On a card that cannot be renewed, also runs the steps that harm it for good. They end with the card blocked. */
  readonly destructive?: boolean;
  /** Ends the run early, once the current step's changes are put back. The other steps are skipped. */
  readonly signal?: AbortSignal;
  readonly onProgress?: (done: number, total: number) => void;
}

type Outcome = Pick<StepResult, 'verdict' | 'reason' | 'note' | 'failure'>;

export const SUITES: Readonly<Record<Profile['commandSet'], Suite>> = { health: HEALTH_SUITE, social: SOCIAL_SUITE };

function severity({ step }: PlannedStep): number {
  return (Object.keys(HARMS) as Harm[]).indexOf(step.harm as Harm);
}

function secondsSince(startMs: number): number {
  return Math.round(performance.now() - startMs) / 1000;
}

class Run {
  readonly session: Session;
  readonly warnings: string[] = [];
  readonly renew: Link['renew'];
  readonly #options: ConformOptions;
  #cardLost: string | undefined;

  constructor(target: Target, options: ConformOptions) {
    this.renew = target.link.renew?.bind(target.link);
    this.session = new Session(target, !this.renew, options.pin);
    this.#options = options;
  }

  /** Finds the card's keys, and checks them where that costs no try. Resolves to the ATR. */
  async start(): Promise<Uint8Array> {
    const { session } = this;
    const atr = await session.powerCycle();
    // A card that only claims to be renewable must show that before anything harms it.
    await this.renew?.();
    this.warnings.push(...(await findBlocks(session)));
    try {
      session.samOrCause = await this.#samFor(atr);
    } catch (error) {
      if (!(error instanceof Failure || error instanceof CardError || error instanceof InputError)) throw error;
      const { evidence } =
        error instanceof Failure ? error : session.failure('read the factors', 'both', error.message);
      session.samOrCause = new Failure({ ...evidence, check: `derive the card's keys: ${evidence.check}` });
      return atr;
    }
    await this.#checkSecrets();
    return atr;
  }

  async step({ id, step }: PlannedStep): Promise<StepResult> {
    const [startMs, startApdus] = [performance.now(), this.session.apdus];
    const reason = this.#reasonToSkip(step);
    const outcome: Outcome = reason ? { verdict: 'skipped', reason } : await this.#runAndTidy(id, step);
    return {
      id,
      title: step.title,
      ...outcome,
      apdus: this.session.apdus - startApdus,
      seconds: secondsSince(startMs),
    };
  }

  finish(): void {
    const refused = this.session.refusedKeys.join(', ');
    if (refused) this.warnings.push(`the card has refused ${refused}; if it holds other keys, give them with --keys`);
  }

  async #checkSecrets(): Promise<void> {
    const { session } = this;
    if (!(await holdsTheKeys(session))) {
      this.warnings.push('INTERNAL AUTHENTICATE does not agree with the keys in use; give the right ones with --keys');
      if (!this.renew && !this.#options.destructive) session.keysRefused = 'the keys do not fit, so no try is spent';
    }
    if (!this.renew || (await this.#attempt(() => session.verifyPin())).verdict !== 'failed') return;
    this.warnings.push('the card refuses the PIN in use; give the right one with --pin');
    await this.renew();
  }

  async #samFor(atr: Uint8Array): Promise<Sam> {
    const { profile } = this.session;
    const { file, field, record } = findField(profile, profile.regionFactor.field);
    const bytes = (await readContents(this.session, file))[Math.max(record - 1, 0)] ?? new Uint8Array(0);
    const region = regionFactorOf(profile, bytes.subarray(field.offsetBytes, field.offsetBytes + field.lengthBytes));
    return new Sam(profile, { region, card: cardFactor(profile, atr) }, this.#options.keys);
  }

  #reasonToSkip({ harm, cutsPower }: Step): string | undefined {
    if (this.#options.signal?.aborted) return 'the run was interrupted';
    if (cutsPower && !this.session.canTear) return 'this link cannot cut the power inside a command; see `refcos tear`';
    if (harm && !this.renew && !this.#options.destructive) return `it ${HARMS[harm]}; --destructive runs it`;
    return this.#cardLost;
  }

  async #runAndTidy(id: string, step: Step): Promise<Outcome> {
    const { session } = this;
    session.begin();
    session.signal = this.#options.signal;
    let outcome = await this.#attempt(() => step.run(session));
    session.signal = undefined;
    for (const { what, bytes, run } of session.putBacks.toReversed()) {
      const tidying = await this.#attempt(async () => void (await run()));
      if (tidying.verdict === 'passed') continue;
      if (outcome.verdict === 'passed') outcome = tidying;
      if (!this.renew) this.warnings.push(`${id} could not put back ${what}${bytes ? `: ${toHex(bytes)}` : ''}`);
    }
    if (this.renew && (step.harm || outcome.verdict !== 'passed')) await this.#attempt(this.renew);
    return outcome;
  }

  async #attempt(work: () => ReturnType<Step['run']>): Promise<Outcome> {
    const { session } = this;
    try {
      if (this.#cardLost) throw new Skip(this.#cardLost);
      await session.reset().catch(() => session.powerCycle());
      const note = await work();
      return note ? { verdict: 'passed', note } : { verdict: 'passed' };
    } catch (error) {
      if (error instanceof Skip) return { verdict: 'skipped', reason: error.message };
      if (error instanceof Failure) return { verdict: 'failed', failure: error.evidence };
      if (!(error instanceof LinkError)) throw error;
      this.#cardLost = `the card was lost: ${error.message}`;
      this.warnings.push(this.#cardLost);
      return { verdict: 'failed', failure: session.failure('start the card', 'an ATR', error.message).evidence };
    }
  }
}

/**
 * Tests a card against the standard for its profile's command set, through its link alone. Of an emulated card it tests
 * a copy. What the card does wrong is in the report; only bad options, and a card out of reach at the start, are errors.
 */
export async function conform(card: Card | Target, options: ConformOptions = {}): Promise<ConformanceReport> {
  const startMs = performance.now();
  const target = card instanceof Card ? emulatedTarget(card.clone()) : card;
  const suite = SUITES[target.profile.commandSet];
  const selected = selectSteps(suite, options.only);
  pinBytes(options.pin ?? '');
  const run = new Run(target, options);
  const atr = await run.start();
  const results = new Map<PlannedStep, StepResult>();
  for (const planned of run.renew ? selected : selected.toSorted((left, right) => severity(left) - severity(right))) {
    options.onProgress?.(results.size, selected.length);
    results.set(planned, await run.step(planned));
    // A card in this process answers without leaving the microtask queue, which would starve signals and timers.
    await new Promise(setImmediate);
  }
  run.finish();
  const clauses = [...new Set(selected.map(({ clause }) => clause))].map((clause) => {
    const steps = selected.flatMap((planned) => (planned.clause === clause ? (results.get(planned) ?? []) : []));
    return { id: clause.id, title: clause.title, verdict: verdictOf(steps), steps };
  });
  const all = [...results.values()];
  return {
    standard: suite.standard,
    profile: target.profile.name,
    atr: toHex(atr),
    passed: countOf(all, 'passed'),
    failed: countOf(all, 'failed'),
    skipped: countOf(all, 'skipped'),
    apdus: run.session.apdus,
    seconds: secondsSince(startMs),
    warnings: run.warnings,
    clauses,
    outOfScope: exclusions(suite, selected),
  };
}
