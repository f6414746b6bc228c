// Runs the real card, and can stop it at any event. A stopped card cannot go on: it is put back and run again.

import { Apdu } from '../../cos/apdu.ts';
import { powerOn, processCommand, resetCard } from '../../cos/card.ts';
import { Ins } from '../../cos/commands/command.ts';
import type { Journal } from '../../cos/journal/state.ts';
import { Key } from '../../cos/layout.ts';
import { CryptoStep, type Probe } from '../../cos/probe.ts';
import type { CardState } from '../../cos/state.ts';
import { toHex } from '../../hal/node/hex.ts';
import { type Cut, PowerCut } from '../../hal/simulated/faults.ts';
import type { SimulatedMemory } from '../../hal/simulated/memory.ts';
import type { Profile } from '../issuer/profile.ts';
import { join, toBigEndian } from '../terminal/octets.ts';
import { MAC_BYTES } from '../terminal/sam.ts';
import { counted } from '../text/count.ts';
import { CardMap } from './card-map.ts';
import { checkEvent } from './checks.ts';
import type { CryptoEvent, CryptoStepName, DebugEvent } from './events.ts';
import { rememberRam } from './ram.ts';
import { JournalSurvey, purposeOf, type Survey, surveyInPlace } from './survey.ts';

export type Input = { readonly cut?: Cut | undefined } & (
  | {
      readonly kind: 'apdu';
      readonly command: Uint8Array;
      /** Stands in for the random number that the command draws, so that a log's cryptograms stay right. */
      readonly random?: Uint8Array | undefined;
    }
  | { readonly kind: 'reset' }
  | {
      readonly kind: 'power-on';
      /** The weak bits that now read the other way, one bit each. */
      readonly flips: number;
    }
);

/** Called at each event. True stops the card there. */
export type Watcher = (event: DebugEvent) => boolean;

const VALUE_BYTES = 8;
const NOTHING = new Uint8Array(0);
const STOP = Symbol('stop');

function cryptoEvent(card: CardState, step: CryptoStep, source: Uint8Array): CryptoEvent {
  const event = (name: CryptoStepName, input: Uint8Array, result: Uint8Array, secret = false): CryptoEvent => ({
    kind: 'crypto',
    step: name,
    input,
    result,
    secret,
  });
  const block = join(...Array.from(card.block, (word) => toBigEndian(word >>> 0, 4)));
  const key = card.key.slice(0, card.cipher.blockBytes);
  switch (step) {
    case CryptoStep.random:
      return event('random', NOTHING, source);
    case CryptoStep.sessionKey:
      return event('session key', source, key, true);
    case CryptoStep.tacKey:
      return event('TAC key', NOTHING, key, true);
    case CryptoStep.authenticationValue:
      return event('authentication value', source, block.slice(0, VALUE_BYTES));
    case CryptoStep.mac:
      return event('MAC', source, block.slice(0, MAC_BYTES));
    case CryptoStep.decipher:
      return event(
        'decipher',
        source,
        card.data.slice(0, source.length),
        card.command[Apdu.ins] === Ins.pinChangeUnblock,
      );
  }
}

export class Machine {
  readonly card: CardState;
  /** Absent on a card that was broken on purpose, and writes in place. */
  readonly journal: Journal | undefined;
  readonly memory: SimulatedMemory;
  readonly map: CardMap;
  /** False from a cut until the power-on has ended. RAM then means nothing. */
  running = true;
  /** Every seed that the platform has given, so that the same point in the history always draws the same one. */
  readonly #seeds: Uint8Array[] = [];
  #seedsUsed = 0;
  #watcher: Watcher | undefined;
  #random: Uint8Array | undefined;

  constructor(profile: Profile, card: CardState, memory: SimulatedMemory) {
    this.card = card;
    this.journal = 'map' in card.store ? (card.store as Journal) : undefined;
    this.memory = memory;
    this.map = new CardMap(profile);
    card.probe = this.#createProbe();
    this.#watchStore();
    this.#keepSeeds();
  }

  /** Returns a function that brings this moment back, unless an earlier one has been brought back since. */
  remember(): () => void {
    const { running } = this;
    const seedsUsed = this.#seedsUsed;
    const snapshot = this.memory.snapshot();
    const rams = [rememberRam(this.card), rememberRam(this.card.store)];
    return (): void => {
      this.running = running;
      this.#seedsUsed = seedsUsed;
      this.memory.restore(snapshot);
      if (!this.journal) this.card.store.mount();
      for (const restore of rams) restore();
    };
  }

  survey(): Survey {
    return this.journal ? new JournalSurvey(this.journal) : surveyInPlace(this.memory.cells);
  }

  /** Returns the answer to an APDU, unless the card was stopped or lost its power. */
  run(input: Input, watcher?: Watcher): Uint8Array | undefined {
    this.#watcher = watcher;
    if (input.cut) this.memory.arm(input.cut);
    try {
      return this.#start(input);
    } catch (thrown) {
      if (thrown instanceof PowerCut) this.running = false;
      else if (thrown !== STOP) throw thrown;
      return undefined;
    } finally {
      this.#watcher = this.#random = undefined;
      this.memory.disarm();
    }
  }

  #start(input: Input): Uint8Array | undefined {
    const { card } = this;
    if (input.kind === 'apdu') {
      this.#emit(() => ({ kind: 'start', text: toHex(input.command) }));
      this.#random = input.random;
      card.command.set(input.command.subarray(0, card.command.length));
      return card.response.slice(0, processCommand(card, input.command.length));
    }
    if (input.kind === 'reset') {
      this.#emit(() => ({ kind: 'start', text: 'a warm reset' }));
      resetCard(card);
      return undefined;
    }
    this.running = false;
    this.memory.drift(input.flips);
    this.#emit(() => ({ kind: 'start', text: 'the power is back, and RAM is lost' }));
    this.#emit(() => ({ kind: 'recovery', text: this.survey().describeRecovery() }));
    powerOn(card);
    this.running = true;
    return undefined;
  }

  /** Events are built only for a watcher, which keeps long runs fast. */
  #emit(build: () => DebugEvent): void {
    if (this.#watcher?.(build())) throw STOP;
  }

  #createProbe(): Probe {
    const { card, map } = this;
    return {
      check: (check, failed): void => this.#emit(() => checkEvent(check, failed, card, map)),
      key: (row, version): void =>
        this.#emit(() => {
          const bytes = card.key.slice(0, card.table[row + Key.lengthBytes]);
          return { kind: 'key', name: map.keys.get(row)?.name ?? '', version, bytes };
        }),
      crypto: (step, source, at, lengthBytes): void => {
        if (step === CryptoStep.random && this.#random?.length === lengthBytes) source.set(this.#random, at);
        this.#emit(() => cryptoEvent(card, step, source.slice(at, at + lengthBytes)));
      },
    };
  }

  #watchStore(): void {
    const { journal } = this;
    const { store } = this.card;
    const { write, commit } = store;
    store.write = (address, source, at, lengthBytes): void => {
      write.call(store, address, source, at, lengthBytes);
      this.#emit(() => {
        const region = this.map.regionAt(address);
        return { kind: 'write', target: region.name, offsetBytes: address - region.address, lengthBytes };
      });
    };
    store.commit = (): boolean => {
      this.#emit(() => ({
        kind: 'commit',
        text: journal ? `${counted(journal.pendingCount, 'block')}, all or none` : 'in place',
      }));
      return commit.call(store);
    };
    this.memory.onOperation = (operation, address, lengthBytes): void =>
      this.#emit(() => {
        const purpose = journal ? purposeOf(journal, operation, address) : 'live data';
        return { kind: 'memory', operation, address, lengthBytes, purpose };
      });
  }

  #keepSeeds(): void {
    const { card } = this;
    const draw = card.seed.bind(card);
    card.seed = (target): void => {
      if (this.#seedsUsed === this.#seeds.length) {
        draw(target);
        this.#seeds.push(target.slice());
      }
      target.set(this.#seeds[this.#seedsUsed++]);
    };
  }
}
