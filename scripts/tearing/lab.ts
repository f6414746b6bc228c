// One card on a simulated memory, which can be taken back to its start as often as needed.
import { createHealthCommands } from '../../cos/commands/health/table.ts';
import { createSocialCommands } from '../../cos/commands/social/table.ts';
import { type Store, StoreLimit } from '../../hal/interfaces/store.ts';
import { InputError } from '../../hal/node/errors.ts';
import { SimulatedMemory, type Snapshot } from '../../hal/simulated/memory.ts';
import { SeededRandom } from '../../hal/simulated/random.ts';
import { Card } from '../card/card.ts';
import { memoryFor, personalise } from '../card/personalise.ts';
import { CardError } from '../terminal/card-error.ts';
import { Sam } from '../terminal/sam.ts';
import { Status, triesLeft } from '../terminal/status.ts';
import { createStorage, type Storage, withLateTries } from './broken.ts';
import type { Setting, Start } from './cut-id.ts';
import { Fact, type Facts, UNKNOWN_PIN } from './facts.ts';
import { readCopies } from './read-card.ts';
import { type Dialogue, drive, Session } from './session.ts';
import type { Specimen } from './specimen.ts';
import { record } from './tape.ts';

const COMMAND_SETS = { health: createHealthCommands, social: createSocialCommands };
/** More commits than any segment takes. */
const MOST_FILLERS = 2000;

/** Refuses a geometry that the card does not fit. */
function blankMemory({ contents }: Specimen, { medium, geometry }: Setting): SimulatedMemory {
  if (!geometry) return memoryFor(contents, medium);
  personalise(new SimulatedMemory(medium, geometry), contents);
  return new SimulatedMemory(medium, geometry);
}

/** For the first reading, when a refused cryptogram cannot be the work of a cut. */
function blamingKeys(read: () => Facts): Facts {
  try {
    return read();
  } catch (error) {
    const status = (error instanceof CardError && error.status) || Status.ok;
    if (triesLeft(status) === undefined && status !== Status.secureMessagingWrong) throw error;
    throw new InputError(`${(error as CardError).message}, on a copy; give the card's keys with --keys`);
  }
}

export class Lab {
  readonly card: Card;
  readonly memory: SimulatedMemory;
  boots = 0;
  readonly #started: Snapshot;
  readonly #storage: Storage;
  readonly #sam: Sam;
  #facts: Facts | undefined;

  constructor(
    readonly specimen: Specimen,
    readonly setting: Setting,
    readonly start: Start,
  ) {
    const { profile, contents } = specimen;
    this.memory = blankMemory(specimen, setting);
    this.#storage = createStorage(this.memory, contents.length / StoreLimit.blockBytes, setting.flaw);
    this.personalise(contents);
    const commands = setting.flaw === 'compare-first' ? withLateTries(COMMAND_SETS[profile.commandSet]()) : undefined;
    this.card = new Card(profile, this.memory, { createStore: (): Store => this.#storage.store, commands });
    this.#sam = new Sam(profile, specimen.factors, specimen.keys);
    if (start === 'aged') this.#age();
    this.#started = this.memory.snapshot();
  }

  /** What the card holds at its start. The first use moves the card. */
  get facts(): Facts {
    if (this.#facts) return this.#facts;
    const { pin, profile } = this.specimen;
    this.rewind();
    const facts = blamingKeys(() => this.read([pin ?? profile.pin?.initial ?? '']));
    if (pin !== undefined && facts.get(Fact.pin) === UNKNOWN_PIN) throw new InputError("that is not the card's PIN");
    this.#facts = facts;
    return facts;
  }

  /** Every boot gives the same challenges, so that a dialogue can be repeated from a recording. */
  boot(): void {
    this.boots++;
    this.card.powerOff();
    this.card.reseed(this.setting.seed);
    this.card.powerOn();
  }

  rewind(snapshot: Snapshot = this.#started): void {
    this.memory.restore(snapshot);
    this.boot();
  }

  personalise(contents: Uint8Array): void {
    if (!this.#storage.format(contents)) throw new CardError('the memory refused the personalisation');
  }

  session(facts?: Facts): Session {
    return new Session(this.specimen.profile, this.#sam, facts, this.setting.seed);
  }

  /** A card that breaks a rule of the memory or one of its own assertions throws. */
  drive<Result>(dialogue: Dialogue<Result>): Result {
    return drive(dialogue, (command) => this.card.transmit(command));
  }

  /** Reads the card through APDUs. The memory is left as it was, and the card as just booted. */
  read(pins: readonly string[]): Facts {
    const snapshot = this.memory.snapshot();
    const startAgain = (): Session => {
      this.rewind(snapshot);
      return this.session();
    };
    const facts = this.drive(readCopies(startAgain, { pins }));
    this.rewind(snapshot);
    return facts;
  }

  /**
   * Runs `prepare` on the card at its start. An aged card then gets as many commits as still fit, behind the session's
   * back and without changing its contents, so that the next one has to compact.
   */
  bringToBrink<Result>(prepare: () => Result): Result {
    this.rewind();
    const result = prepare();
    if (this.start === 'fresh') return result;
    const fillers = this.#commitsThatFit();
    this.rewind();
    prepare();
    const block = this.#block(0);
    for (let left = fillers; left > 0; left--) this.#rewrite(0, left > 1 ? block.map((byte) => byte + left) : block);
    return result;
  }

  #commitsThatFit(): number {
    const block = this.#block(0);
    for (let count = 0; count < MOST_FILLERS; count++) {
      if (record(this.memory, () => this.#rewrite(0, block)).some(({ kind }) => kind === 'erase')) return count;
    }
    return 0;
  }

  /** Every block is overwritten with noise and then put right, so that the memory is full of stale, wrong versions. */
  #age(): void {
    const random = new SeededRandom(this.setting.seed);
    const blocks = Array.from({ length: this.specimen.contents.length / StoreLimit.blockBytes }, (_, number) => ({
      number,
      bytes: this.#block(number),
      turn: random.next(),
    }));
    for (const { number } of blocks) this.#rewrite(number, random.bytes(StoreLimit.blockBytes));
    for (const { number, bytes } of blocks.sort((left, right) => left.turn - right.turn)) this.#rewrite(number, bytes);
  }

  #block(number: number): Uint8Array {
    const bytes = new Uint8Array(StoreLimit.blockBytes);
    this.#storage.store.read(number * bytes.length, bytes, 0, bytes.length);
    return bytes;
  }

  #rewrite(number: number, bytes: Uint8Array): void {
    this.#storage.store.write(number * bytes.length, bytes, 0, bytes.length);
    if (!this.#storage.store.commit()) throw new CardError('the store refused a commit while the card was aged');
  }
}
