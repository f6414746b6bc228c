// A power-cut campaign on a card whose memory is out of reach: cuts at swept delays, judged through APDUs.
import { InputError } from '../../hal/node/errors.ts';
import type { Link } from '../../transport/link.ts';
import type { Profile } from '../issuer/profile.ts';
import type { RootKeys } from '../terminal/root-keys.ts';
import { Terminal } from '../terminal/terminal.ts';
import { suggestion } from '../text/suggest.ts';
import { CardOnRig, type Finding } from './physical-card.ts';
import { proveSecrets, REVERSIBLE } from './physical-care.ts';
import { Rig, sweep } from './physical-rig.ts';
import { openPowerSwitch, type PowerSwitch } from './physical-switch.ts';
import { type Scenario, scenariosOf } from './scenarios.ts';
import { Unavailable } from './session.ts';

export interface PhysicalTearOptions {
  readonly keys?: RootKeys;
  readonly pin?: string;
  /** A switch, or its description as for `--power`. By default the link's own `cutPower`. */
  readonly power?: PowerSwitch | string;
  /** For each scenario. */
  readonly cuts?: number;
  /** Names of scenarios. */
  readonly only?: readonly string[];
  /** Also runs what cannot be undone, and puts nothing back. A link that can `renew` its card runs all without it. */
  readonly destructive?: boolean;
  readonly seed?: number;
  /** Ends the campaign after the current cut, with the card put back. */
  readonly signal?: AbortSignal;
  readonly onProgress?: (done: number, total: number) => void;
}

/** The delay runs from sending the command to throwing the switch. The first try of a scenario has no cut. */
export type PhysicalCut = Finding & { readonly delayMs?: number };

export interface PhysicalScenarioResult {
  readonly name: string;
  readonly title: string;
  readonly cuts: PhysicalCut[];
  /** The time that the command took without a cut. */
  commandMs?: number;
  /** Why it made fewer cuts than were asked for. */
  stopped?: string;
}

export interface PhysicalTearReport {
  readonly profile: string;
  readonly switchingMs: number;
  readonly scenarios: PhysicalScenarioResult[];
  readonly violations: number;
}

export const DEFAULT_CUTS = 20;
/** For a command that can be sent only once, when no other has been timed. */
const GUESSED_COMMAND_MS = 100;

function chooseScenarios(profile: Profile, only: readonly string[] | undefined): Scenario[] {
  const all = scenariosOf(profile);
  const names = all.map(({ name }) => name);
  const unknown = only?.find((name) => !names.includes(name));
  if (unknown !== undefined) {
    throw new InputError(`no scenario "${unknown}"${suggestion(unknown, names) || `; there are ${names.join(', ')}`}`);
  }
  const harm = ({ name, forGood }: Scenario): number => (forGood ? 2 : REVERSIBLE.has(name) ? 0 : 1);
  return all.filter(({ name }) => only?.includes(name) ?? true).sort((left, right) => harm(left) - harm(right));
}

class Campaign {
  #longestMs?: number;
  #done = 0;

  constructor(
    private readonly rig: Rig,
    private readonly card: CardOnRig,
    private readonly options: PhysicalTearOptions & { cuts: number },
  ) {}

  async run(scenarios: Scenario[]): Promise<PhysicalScenarioResult[]> {
    const results: PhysicalScenarioResult[] = [];
    const total = scenarios.length * this.options.cuts;
    for (const scenario of scenarios) {
      const result: PhysicalScenarioResult = { name: scenario.name, title: scenario.title, cuts: [] };
      this.#done = results.length * this.options.cuts;
      results.push(result);
      await this.#tear(scenario, result, total).catch((error: unknown) => {
        if (!(error instanceof Unavailable)) throw error;
        result.stopped = error.message;
      });
    }
    return results;
  }

  async #tear(scenario: Scenario, result: PhysicalScenarioResult, total: number): Promise<void> {
    const { rig, options } = this;
    const renews = rig.link.renew !== undefined;
    if (!renews && !options.destructive && !REVERSIBLE.has(scenario.name)) throw new Unavailable('needs --destructive');
    if (renews || !scenario.forGood) await this.#time(scenario, result);
    const commandMs = result.commandMs ?? this.#longestMs ?? GUESSED_COMMAND_MS;
    const probes: (Finding & { delayMs: number })[] = [];
    for (const delayMs of sweep(rig, commandMs, options.cuts, probes)) {
      const finding = await this.#try(scenario, (command) => rig.sendAndCut(command, delayMs));
      probes.push({ delayMs, ...finding });
      result.cuts.push({ delayMs, ...finding });
      options.onProgress?.(++this.#done, total);
    }
  }

  /** A card that is wrong even without a cut is reported for that, and not cut. */
  async #time(scenario: Scenario, result: PhysicalScenarioResult): Promise<void> {
    const finding = await this.#try(scenario, async (command) => {
      const start = performance.now();
      const answer = await this.rig.link.transmit(command);
      result.commandMs = performance.now() - start;
      this.#longestMs = Math.max(this.#longestMs ?? 0, result.commandMs);
      return answer;
    });
    if (finding.outcome !== 'violation') return;
    result.cuts.push(finding);
    throw new Unavailable('it fails without a cut');
  }

  async #try(scenario: Scenario, send: Parameters<CardOnRig['try']>[1]): Promise<Finding> {
    const { card, rig, options } = this;
    if (options.signal?.aborted) throw new Unavailable('interrupted');
    if (card.lost) throw new Unavailable('the card can no longer be read');
    const finding = await card.try(scenario, send);
    if (rig.link.renew && (card.lost || scenario.forGood)) {
      await rig.link.renew();
      await card.survey(options.pin);
    }
    return finding;
  }
}

async function tearWith(
  rig: Rig,
  profile: Profile,
  scenarios: Scenario[],
  options: PhysicalTearOptions,
): Promise<PhysicalTearReport> {
  await rig.prove();
  const terminal = await Terminal.connect(rig.link, profile, options);
  await proveSecrets(terminal);
  const card = new CardOnRig(rig, terminal, options.seed ?? 0);
  await card.survey(options.pin);
  const results = await new Campaign(rig, card, { ...options, cuts: options.cuts ?? DEFAULT_CUTS }).run(scenarios);
  if (rig.link.renew) await rig.link.renew();
  else if (!options.destructive && !card.lost) await card.putDataBack();
  const violations = results.flatMap(({ cuts }) => cuts).filter(({ outcome }) => outcome === 'violation').length;
  return { profile: profile.name, switchingMs: rig.switchingMs, scenarios: results, violations };
}

/** Tears the card on a link. It first proves that the switch cuts the power, and that the keys and the PIN fit. */
export async function tearPhysical(
  link: Link,
  profile: Profile,
  options: PhysicalTearOptions = {},
): Promise<PhysicalTearReport> {
  const scenarios = chooseScenarios(profile, options.only);
  if (typeof options.power === 'object') return tearWith(new Rig(link, options.power), profile, scenarios, options);
  const power = await openPowerSwitch(link, options.power);
  try {
    return await tearWith(new Rig(link, power), profile, scenarios, options);
  } finally {
    await power.close?.();
  }
}
