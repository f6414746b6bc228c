// A card's working life, through any link: power-ups, writes and authentications, with the model kept in step.
import { toHex } from '../../hal/node/hex.ts';
import type { Link } from '../../transport/link.ts';
import { CardError } from '../terminal/card-error.ts';
import { sameBytes } from '../terminal/octets.ts';
import { Status } from '../terminal/status.ts';
import { Fact, type Facts } from './facts.ts';
import { partsOf, rewriting, writableFiles } from './file-trials.ts';
import { readCard } from './read-card.ts';
import { scenariosOf } from './scenarios.ts';
import { countedKeys, rightPin } from './secret-trials.ts';
import { type Dialogue, driveLink, Session, type Trial, Unavailable, wherePossible } from './session.ts';
import { judge } from './verdict.ts';

export const STAGES = ['power-ups', 'writes', 'authentications'] as const;
export type Stage = (typeof STAGES)[number];

/** Cycles between two resets. */
const VISIT_CYCLES = 50;
/** Visits between two readings of the whole card. */
const READING_PERIOD = 20;
/** Visits in a row that achieve nothing, before the card is taken to have nothing to offer. */
const MOST_IDLE_VISITS = 500;

/** Sends up to `count` commands, and returns how many the card's state allowed. */
function* repeating(session: Session, count: number, action: string, next: () => Dialogue<Trial>): Dialogue<number> {
  for (let done = 0; done < count; done++) {
    const trial = yield* wherePossible(next());
    if (!trial) return done;
    yield* session.perform(trial, action);
  }
  return count;
}

/** Every other visit has one of the scenarios in turn, so that each writing command takes part. The rest write a file. */
function writing(session: Session, visit: number, count: number): Dialogue<number> {
  const { profile, random } = session;
  const scenarios = scenariosOf(profile).filter(({ forGood, name }) => !forGood && name !== 'remove-pin');
  const files = writableFiles(profile);
  if (visit % 2 === 1 || files.length === 0) {
    const scenario = scenarios[(visit >> 1) % scenarios.length];
    return repeating(session, scenario ? 1 : 0, `run ${scenario?.name}`, () => scenario.prepare(session));
  }
  const file = random.pick(files);
  return repeating(session, count, `write ${file.path}`, () => rewriting(session, file, random.below(partsOf(file))));
}

/** Each key in turn, and the PIN. */
function authenticating(session: Session, visit: number, count: number): Dialogue<number> {
  const keys = countedKeys(session.profile);
  const place = keys[visit % (keys.length + 1)];
  if (!place) return repeating(session, session.profile.pin ? count : 0, 'verify the PIN', () => rightPin(session));
  return repeating(session, count, `authenticate with ${place.key.name}`, function* (): Dialogue<Trial> {
    yield* session.enter(place.directory);
    return yield* session.rightKey(place.key);
  });
}

export class Endurance {
  /** What the card must hold now. */
  facts: Facts = new Map();
  #atr: Uint8Array = new Uint8Array(0);

  constructor(
    private readonly link: Link,
    private readonly terminal: Pick<Session, 'profile' | 'sam'>,
    private seed: number,
  ) {}

  /** Takes down the state from which the card starts. */
  async survey(pin: string): Promise<void> {
    this.#atr = await this.link.powerOn();
    await this.visit((session) => readCard(session, { pins: [pin] }));
  }

  /** Throws a CardError once the card fails, and Unavailable if it allows nothing of the kind. */
  async run(stage: Stage, cycles: number, onProgress: (done: number) => void): Promise<void> {
    for (let visit = 0, done = 0, idle = 0; done < cycles; visit++) {
      const count = Math.min(VISIT_CYCLES, cycles - done);
      const work = stage === 'writes' ? writing : authenticating;
      const made = await (stage === 'power-ups'
        ? this.#powerUp(count)
        : this.visit((session) => work(session, visit, count)));
      idle = made > 0 ? 0 : idle + 1;
      if (idle === MOST_IDLE_VISITS) throw new Unavailable(`the card allows no ${stage}`);
      done += made;
      onProgress(done);
      if (stage !== 'power-ups' && visit % READING_PERIOD === READING_PERIOD - 1) await this.check();
    }
  }

  /** Reads the whole card, and compares it with the model. */
  async check(): Promise<void> {
    const expected = this.facts;
    const seen = await this.visit((session) => readCard(session, { pins: [expected.get(Fact.pin) ?? ''] }));
    const verdict = judge(seen, [{ outcome: 'after', facts: expected }]);
    if ('violation' in verdict) throw new CardError(verdict.violation);
  }

  /** A session from power-on. */
  async visit<Result>(dialogue: (session: Session) => Dialogue<Result>): Promise<Result> {
    await this.link.powerOff();
    const atr = await this.link.powerOn();
    if (!sameBytes(atr, this.#atr)) throw new CardError(`the ATR has become ${toHex(atr)}`);
    const session = new Session(this.terminal.profile, this.terminal.sam, this.facts, this.seed++);
    this.facts = session.facts;
    return driveLink(dialogue(session), this.link);
  }

  async #powerUp(count: number): Promise<number> {
    const session = new Session(this.terminal.profile, this.terminal.sam);
    for (let done = 0; done < count; done++) {
      await this.link.powerOff();
      const atr = await this.link.powerOn();
      const status = await driveLink(session.select(session.profile.directories[0]), this.link);
      if (!sameBytes(atr, this.#atr) || status !== Status.ok) throw new CardError('the card does not start as it did');
    }
    return count;
  }
}
