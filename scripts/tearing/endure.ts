// The endurance run, with what only a simulated memory can add: wear by page, and the end of its life.
import { InputError } from '../../hal/node/errors.ts';
import type { Medium } from '../../hal/simulated/faults.ts';
import type { Link } from '../../transport/link.ts';
import type { Card } from '../card/card.ts';
import type { Profile } from '../issuer/profile.ts';
import { CardError } from '../terminal/card-error.ts';
import { Status } from '../terminal/status.ts';
import { Terminal } from '../terminal/terminal.ts';
import { grouped } from '../text/count.ts';
import type { Flaw } from './broken.ts';
import { checkWhole, planOf } from './campaign.ts';
import { Endurance, STAGES, type Stage } from './endurance.ts';
import { Fact, UNKNOWN_PIN } from './facts.ts';
import { rewriting, writableFiles } from './file-trials.ts';
import { Lab } from './lab.ts';
import { proveSecrets } from './physical-care.ts';
import { type Dialogue, type Session, Unavailable, wherePossible } from './session.ts';
import type { MemoryChoice, Secrets } from './specimen.ts';

export interface EndureOptions extends Secrets, MemoryChoice {
  /** Of each stage. */
  readonly cycles?: number;
  readonly broken?: Flaw;
  readonly seed?: number;
  readonly onProgress?: (done: number, total: number) => void;
}

export interface EndureCheck {
  readonly name: Stage | 'wear' | 'worn-loud' | 'worn-silent';
  readonly verdict: 'passed' | 'failed' | 'skipped';
  readonly detail: string;
}

export interface EndureReport {
  readonly profile: string;
  readonly checks: readonly EndureCheck[];
  /** Only for a simulated memory. */
  readonly memory?: {
    readonly medium: Medium;
    readonly pageBytes: number;
    readonly sizeBytes: number;
    readonly broken?: Flaw;
    readonly ratedCycles: number;
    /** Cycles used, by page. */
    readonly wear: readonly number[];
  };
}

/** The test standard asks for so many power-ups and writes, in its table 5-1. */
export const STANDARD_CYCLES = 100_000;
/** What every page has left when the end of life is tried. */
const LAST_CYCLES = 4;
const MOST_LAST_WRITES = 100_000;

async function checked(name: EndureCheck['name'], work: () => Promise<string>): Promise<EndureCheck> {
  try {
    return { name, verdict: 'passed', detail: await work() };
  } catch (error) {
    if (!(error instanceof CardError || error instanceof Unavailable)) throw error;
    return { name, verdict: error instanceof CardError ? 'failed' : 'skipped', detail: error.message };
  }
}

/** `operations` counts the memory's writes, where they can be seen. A failed stage ends the run. */
async function runStages(life: Endurance, options: EndureOptions, operations?: () => number): Promise<EndureCheck[]> {
  const cycles = checkWhole('the number of cycles', options.cycles ?? STANDARD_CYCLES, 1);
  const checks: EndureCheck[] = [];
  for (const [index, stage] of STAGES.entries()) {
    const check = await checked(stage, async () => {
      const before = operations?.() ?? 0;
      await life.run(stage, cycles, (done) => options.onProgress?.(index * cycles + done, STAGES.length * cycles));
      const made = (operations?.() ?? 0) - before;
      if (stage === 'power-ups' && made > 0) throw new CardError(`clean boots made ${grouped(made)} memory operations`);
      await life.check();
      return `${grouped(cycles)}${operations ? `, with ${grouped(made)} memory operations` : ''}`;
    });
    checks.push(check);
    if (check.verdict === 'failed') break;
  }
  return checks;
}

/** Writes one file until the card refuses, which it must do with 6581. Returns how many writes it took. */
function* writingToTheEnd(session: Session, wearOut: () => void): Dialogue<number> {
  for (const file of writableFiles(session.profile)) {
    if (!(yield* wherePossible(rewriting(session, file, 0)))) continue;
    wearOut();
    for (let done = 0; done < MOST_LAST_WRITES; done++) {
      try {
        yield* session.perform(yield* rewriting(session, file, 0), `write ${file.path}`);
      } catch (error) {
        if (error instanceof CardError && error.status === Status.memoryFailure) return done;
        throw error;
      }
    }
    throw new CardError('a worn-out memory never gives 6581');
  }
  throw new Unavailable('no file can be written');
}

async function wearOut(lab: Lab, life: Endurance, wornCells: 'loud' | 'silent'): Promise<string> {
  const { memory, card } = lab;
  const [snapshot, facts] = [memory.snapshot(), life.facts];
  try {
    const writes = await life.visit((session) =>
      writingToTheEnd(session, () => {
        memory.wear.fill(memory.ratedCycles - LAST_CYCLES);
        memory.wornCells = wornCells;
      }),
    );
    await Terminal.connect(card.link, card.profile, lab.specimen);
    // A key cannot be tried without a write, so the files behind keys are read once the cells work again.
    memory.wornCells = 'work';
    await life.check();
    return `6581 after ${grouped(writes)} more writes, and every file as it was last acknowledged`;
  } finally {
    memory.wornCells = 'work';
    memory.restore(snapshot);
    life.facts = facts;
  }
}

/** Wears a copy of the card, which itself stays as it is. */
export async function endure(card: Card, options: EndureOptions = {}): Promise<EndureReport> {
  const { specimen, setting } = await planOf(card, options);
  const lab = new Lab(specimen, setting, 'fresh');
  const { memory } = lab;
  if (lab.facts.get(Fact.pin) === UNKNOWN_PIN) {
    throw new InputError("the card's PIN is not the profile's; give it with --pin");
  }
  const life = new Endurance(lab.card.link, lab.session(), setting.seed);
  await life.survey(lab.facts.get(Fact.pin) ?? '');
  memory.forgetSnapshots();
  const checks = await runStages(life, options, () => memory.operations);
  const { medium, pageBytes, sizeBytes, ratedCycles } = memory;
  const wear = [...memory.wear];
  if (checks.every(({ verdict }) => verdict !== 'failed')) {
    const most = Math.max(...wear);
    const detail = `the most worn page has used ${grouped(most)} of ${grouped(ratedCycles)} cycles`;
    checks.push({ name: 'wear', verdict: most > ratedCycles ? 'failed' : 'passed', detail });
    for (const cells of ['loud', 'silent'] as const) {
      checks.push(await checked(`worn-${cells}`, () => wearOut(lab, life, cells)));
    }
  }
  const broken = options.broken && { broken: options.broken };
  return { profile: card.profile.name, checks, memory: { medium, pageBytes, sizeBytes, ...broken, ratedCycles, wear } };
}

/** Wears the card itself, and leaves noise in its files. */
export async function endureLinked(link: Link, profile: Profile, options: EndureOptions = {}): Promise<EndureReport> {
  const terminal = await Terminal.connect(link, profile, options);
  await proveSecrets(terminal);
  const life = new Endurance(link, terminal, options.seed ?? 0);
  await life.survey(options.pin ?? '');
  return { profile: profile.name, checks: await runStages(life, options) };
}
