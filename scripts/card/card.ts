import { powerOn, resetCard } from '../../cos/card.ts';
import type { CommandTable } from '../../cos/commands/command.ts';
import { createHealthCommands } from '../../cos/commands/health/table.ts';
import { createSocialCommands } from '../../cos/commands/social/table.ts';
import { createDes } from '../../cos/crypto/des.ts';
import { createSm4 } from '../../cos/crypto/sm4.ts';
import { createJournal } from '../../cos/journal/journal.ts';
import { createResponder } from '../../cos/responder.ts';
import { type CardState, createCard } from '../../cos/state.ts';
import type { BlockCipher } from '../../hal/interfaces/cipher.ts';
import type { Memory } from '../../hal/interfaces/memory.ts';
import type { Responder } from '../../hal/interfaces/responder.ts';
import { Mount, type Store, StoreLimit } from '../../hal/interfaces/store.ts';
import { nodeBytes } from '../../hal/node/bytes.ts';
import type { Medium } from '../../hal/simulated/faults.ts';
import { mediumOf, SimulatedMemory } from '../../hal/simulated/memory.ts';
import { framesTo } from '../../transport/iso14443/transponder.ts';
import { type Link, LinkError } from '../../transport/link.ts';
import { builtInProfile, sampleContents } from '../issuer/built-in-profiles.ts';
import { compileCard, type Personalisation } from '../issuer/compile.ts';
import type { Profile } from '../issuer/profile.ts';
import { MOST_COUNTERS_BYTES, MOST_DIRECTORY_BYTES, MOST_STORE_BYTES, planStore } from '../issuer/store-plan.ts';
import { FileMemory } from './file-memory.ts';
import { writeImage } from './image-file.ts';
import { memoryFor, personalise } from './personalise.ts';
import { Seeds } from './seeds.ts';

export interface CreateOptions extends Personalisation {
  /** By default `eeprom`. */
  readonly medium?: Medium;
  /** Makes the card's random numbers repeat from run to run. */
  readonly seed?: number;
  /** @internal A memory of one's own, in place of `medium`. */
  readonly memory?: Memory;
}

/** @internal What a deliberately broken card replaces. */
export interface Parts {
  readonly seed?: number;
  readonly createStore?: (memory: Memory) => Store;
  readonly commands?: CommandTable;
}

const SHORT_COMMAND_BYTES = 12;

/** Ciphers and command tables hold no state, so all cards share them. */
const ciphers: Partial<Record<Profile['algorithm'], BlockCipher>> = {};
const commandTables = { health: createHealthCommands(), social: createSocialCommands() };

/** An emulated card. It starts with power on, and answers at once. */
export class Card {
  readonly profile: Profile;
  /** @internal */
  readonly memory: Memory;
  /** @internal */
  readonly state: CardState;
  /** @internal */
  readonly seeds: Seeds;
  readonly #parts: Parts;
  #responder: Responder | undefined;
  #link: Link | undefined;
  #powered = false;

  /** Personalises a card in memory, from a built-in profile's name or from what `loadProfile` returned. */
  static create(profile: Profile | string, options: CreateOptions = {}): Card {
    const resolved = typeof profile === 'string' ? builtInProfile(profile) : profile;
    const isSample = options.holder === undefined && Object.keys(options.keys ?? {}).length === 0;
    const contents = (isSample && sampleContents(resolved)) || compileCard(resolved, options);
    const memory = options.memory ?? memoryFor(contents, options.medium);
    personalise(memory, contents);
    return new Card(resolved, memory, { seed: options.seed });
  }

  /** @internal Boots from what the memory holds. `state.mount` says how that went. */
  constructor(profile: Profile, memory: Memory, parts: Parts = {}) {
    this.profile = profile;
    this.memory = memory;
    this.seeds = new Seeds(parts.seed);
    this.#parts = parts;
    ciphers[profile.algorithm] ??= profile.algorithm === 'sm4' ? createSm4() : createDes();
    this.state = createCard(
      {
        store:
          parts.createStore?.(memory) ?? createJournal(memory, nodeBytes, MOST_STORE_BYTES / StoreLimit.blockBytes),
        bytes: nodeBytes,
        cipher: ciphers[profile.algorithm] as BlockCipher,
        commands: parts.commands ?? commandTables[profile.commandSet],
        seed: (target): void => this.seeds.fill(target),
        seedRepeats: false,
      },
      { directoryBytes: MOST_DIRECTORY_BYTES, countersBytes: MOST_COUNTERS_BYTES },
    );
    this.powerOn();
  }

  /** @internal The card's own buffers, for links and for work that must not allocate. */
  get responder(): Responder {
    this.#responder ??= createResponder(this.state);
    return this.#responder;
  }

  get atr(): Uint8Array {
    return this.responder.atr.slice();
  }

  /** The card behind the interface that terminals, suites and physical readers share. */
  get link(): Link {
    this.#link ??= this.#createLink();
    return this.#link;
  }

  /** Any bytes get an answer, whose last two are the status word. Its changes are safe by then. */
  transmit(command: Uint8Array): Uint8Array {
    if (typeof command === 'string') throw new TypeError("a command is bytes, such as Buffer.from(text, 'hex')");
    this.#needPower();
    const responder = this.responder;
    const buffer = responder.command;
    // A loop beats the native call for a header and a few bytes.
    if (command.length <= SHORT_COMMAND_BYTES) nodeBytes.copy(command, 0, buffer, 0, command.length);
    else buffer.set(command.length > buffer.length ? command.subarray(0, buffer.length) : command);
    // A simulated cut leaves through here as an exception, and the card is then off.
    this.#powered = false;
    const lengthBytes = responder.process(command.length);
    this.#powered = true;
    return responder.response.slice(0, lengthBytes);
  }

  /** Ends the session, and returns the ATR. */
  reset(): Uint8Array {
    this.#needPower();
    resetCard(this.state);
    return this.atr;
  }

  /** Boots from the memory alone, recovering from any cut, and returns the ATR. */
  powerOn(): Uint8Array {
    const before = this.state.mount;
    this.#powered = false;
    if (powerOn(this.state) !== Mount.ready || before !== Mount.ready) this.#responder = undefined;
    this.#powered = true;
    return this.atr;
  }

  powerOff(): void {
    const state = this.state;
    resetCard(state);
    for (const buffer of [state.command, state.response, state.data, state.pending, state.challenge]) buffer.fill(0);
    for (const buffer of [state.transactionData, state.key, state.schedule, state.randomSchedule]) buffer.fill(0);
    state.randomBlocks = -1;
    this.#powered = false;
  }

  /** @internal From the next power-on, the card repeats what any card with this seed gives. */
  reseed(seed: number): void {
    this.seeds.number = seed;
    this.seeds.drawn = 0;
  }

  /** @internal The store's bytes as `compileCard` lays them out, or nothing if a block is damaged. */
  contents(): Uint8Array | undefined {
    if (this.state.mount !== Mount.ready) return undefined;
    const contents = new Uint8Array(planStore(this.profile).storeBytes);
    return this.state.store.read(0, contents, 0, contents.length) ? contents : undefined;
  }

  /** @internal */
  memoryBytes(): Uint8Array {
    const bytes = new Uint8Array(this.memory.sizeBytes);
    this.memory.read(0, bytes, 0, bytes.length);
    return bytes;
  }

  /** An independent card in memory with the same stored state, just powered on. */
  clone(): Card {
    const { pageBytes } = this.memory;
    const memory = new SimulatedMemory(mediumOf(this.memory), { pageBytes, contents: this.memoryBytes() });
    return new Card(this.profile, memory, { ...this.#parts, seed: this.seeds.number });
  }

  /** @internal Puts back what `memoryBytes` gave, and boots. Only for a card in simulated memory. */
  restore(memoryBytes: Uint8Array): void {
    if (!(this.memory instanceof SimulatedMemory)) throw new TypeError('only a simulated memory can be restored');
    this.memory.load(memoryBytes);
    this.powerOn();
  }

  /** Writes an image that only its owner can read. It replaces a file only with `force`, and then in one step. */
  save(path: string, { force = false }: { readonly force?: boolean } = {}): void {
    writeImage(path, { profileSource: this.profile.source, geometry: this.memory, cells: this.memoryBytes() }, force);
  }

  /** Takes the power away, and releases the image file if there is one. */
  close(): void {
    this.powerOff();
    if (this.memory instanceof FileMemory) this.memory.close();
  }

  #needPower(): void {
    if (!this.#powered) throw new LinkError('the card has no power; power it on first');
  }

  #createLink(): Link {
    const link: Link = {
      powerOn: async (): Promise<Uint8Array> => this.powerOn(),
      powerOff: async (): Promise<void> => this.powerOff(),
      reset: async (): Promise<Uint8Array> => (this.#powered ? this.reset() : this.powerOn()),
      transmit: async (command): Promise<Uint8Array> => this.transmit(command),
      close: async (): Promise<void> => this.close(),
      frames: this.profile.protocol === 'iso14443-4' ? framesTo(this) : undefined,
    };
    if (!(this.memory instanceof SimulatedMemory)) return link;
    const opened = this.memoryBytes();
    return { ...link, renew: async (): Promise<void> => this.restore(opened) };
  }
}
