// The reader half of a simulated PN532: the In commands, on the reader side of ISO/IEC 14443.
import { setTimeout as delay } from 'node:timers/promises';
import type { FrameFrontEnd, Reception } from '../../hal/interfaces/front-end.ts';
import { Limit, Parameter, Register, RfItem, Setting, Status, TargetNumber } from '../../hal/pn532/codes.ts';
import type { ChipSettings } from '../../hal/simulated/pn532.ts';
import { FrameCode, FrameSize } from '../iso14443/codes.ts';
import { hasCrc } from '../iso14443/crc.ts';
import { activateCard, haltCard, type Session, selectCard, withCrc } from '../iso14443/reader.ts';
import { deselectCard, exchangeBlocks } from '../iso14443/reader-blocks.ts';
import { LinkError } from '../link.ts';

const POLL_MS = 2;
const FOR_EVER = 0xff;
/** The chip asks for frames of up to 64 bytes. */
const FRAME_SIZE_CODE = 5;
const AUTO_POLL_PERIOD_MS = 150;
/** The types of InAutoPoll that find a type A card: generic, MIFARE and ISO/IEC 14443-4. */
const AUTO_POLL_TYPES = [0x00, 0x10, 0x20];

function undefinedIfLost(error: unknown): undefined {
  if (error instanceof LinkError) return undefined;
  throw error;
}

/** Moves the first bit of an answer from one place in its byte to another. */
function realign(bytes: Uint8Array, fromBit: number, toBit: number): number[] {
  const bits = (bytes.reduceRight((all, byte) => (all << 8n) | BigInt(byte), 0n) >> BigInt(fromBit)) << BigInt(toBit);
  const length = bytes.length + Math.ceil((toBit - fromBit) / 8);
  return Array.from({ length }, (_, at) => Number((bits >> BigInt(8 * at)) & 0xffn));
}

export class SimulatedInitiator {
  readonly #field: FrameFrontEnd;
  readonly #settings: ChipSettings;
  #retries = FOR_EVER;
  #target: { session?: Session; command: number[]; unread: Uint8Array } | undefined;

  constructor(field: FrameFrontEnd, settings: ChipSettings) {
    this.#field = field;
    this.#settings = settings;
  }

  /** The field, for a command that stops between two frames when it is cancelled. */
  #air(signal: AbortSignal): FrameFrontEnd {
    return {
      setField: (on): Promise<void> => this.#field.setField(on),
      transceive: async (bytes, lengthBits): Promise<Reception | undefined> => {
        signal.throwIfAborted();
        return this.#field.transceive(bytes, lengthBits);
      },
    };
  }

  #register(register: Register): number {
    return this.#settings.registers.get((Register.page << 8) | register) ?? 0;
  }

  /** RFConfiguration. Timings and analogue settings are taken and have no effect. */
  async configure([item, ...values]: Uint8Array): Promise<number[]> {
    if (item === RfItem.retries) this.#retries = values[2] ?? FOR_EVER;
    if (item === RfItem.field) await this.#field.setField((values[0] & 1) === 1);
    return [];
  }

  async #findCard(air: FrameFrontEnd): Promise<number[] | undefined> {
    const card = await selectCard(air, FrameCode.reqa);
    if (!card) return undefined;
    const activates = card.sak & Setting.sakProtocol && this.#settings.flags & Parameter.automaticRats;
    const session = activates ? await activateCard(air, FRAME_SIZE_CODE) : undefined;
    this.#target = { session, command: [], unread: new Uint8Array(0) };
    return [
      TargetNumber.first,
      card.atqa[1],
      card.atqa[0],
      card.sak,
      card.uid.length,
      ...card.uid,
      ...(session?.ats ?? []),
    ];
  }

  /** It finds one card at a time, and only of type A. */
  async #poll(typeA: boolean, retries: number, pauseMs: number, signal: AbortSignal): Promise<number[] | undefined> {
    this.#target = undefined;
    await this.#field.setField(true);
    for (let retry = 0; ; retry++) {
      const found = typeA && (await this.#findCard(this.#air(signal)).catch(undefinedIfLost));
      if (found) return found;
      if (retry >= retries && retries !== FOR_EVER) return undefined;
      await delay(pauseMs, undefined, { signal });
    }
  }

  /** InListPassiveTarget. */
  async list([, modulation]: Uint8Array, signal: AbortSignal): Promise<number[]> {
    const found = await this.#poll(modulation === Setting.typeA106, this.#retries, POLL_MS, signal);
    return found ? [1, ...found] : [0];
  }

  /** InAutoPoll. */
  async autoPoll([rounds, periods, ...types]: Uint8Array, signal: AbortSignal): Promise<number[]> {
    const type = types.find((asked) => AUTO_POLL_TYPES.includes(asked));
    const retries = rounds === FOR_EVER ? FOR_EVER : rounds - 1;
    const found = await this.#poll(type !== undefined, retries, periods * AUTO_POLL_PERIOD_MS, signal);
    return found ? [1, type ?? 0, found.length, ...found] : [0];
  }

  /** InDataExchange, with an ISO/IEC 14443-4 card. */
  async exchange(parameters: Uint8Array, signal: AbortSignal): Promise<number[]> {
    const target = this.#target;
    if (!target?.session || (parameters[0] & ~Status.moreData) !== TargetNumber.first) return [Status.wrongContext];
    target.command.push(...parameters.subarray(1));
    if (parameters[0] & Status.moreData) return [Status.ok];
    if (target.command.length > 0 || target.unread.length === 0) {
      const command = Uint8Array.from(target.command.splice(0));
      const response = await exchangeBlocks(this.#air(signal), target.session, command).catch(undefinedIfLost);
      if (!response) return [Status.timeout];
      target.unread = response;
    }
    const part = target.unread.subarray(0, Limit.dataBytes);
    target.unread = target.unread.subarray(part.length);
    return [target.unread.length > 0 ? Status.moreData : Status.ok, ...part];
  }

  /** InCommunicateThru: one type A frame, with the CRC and the bit framing that the registers ask for. */
  async communicate(bytes: Uint8Array): Promise<number[]> {
    const [txMode, framing] = [this.#register(Register.txMode), this.#register(Register.bitFraming)];
    const lastBits = framing & 7;
    if (bytes.length === 0 || txMode & ~Register.crcEnabled) return [Status.timeout];
    const frame = txMode && !lastBits ? withCrc(bytes) : bytes;
    const heard = await this.#field.transceive(frame, frame.length * 8 - (-lastBits & 7));
    if (!heard) return [Status.timeout];
    if (heard.collisionBit !== undefined) return [Status.collision];
    if (!(this.#register(Register.rxMode) & Register.crcEnabled))
      return [Status.ok, ...realign(heard.bytes, bytes.length > 1 ? lastBits : 0, (framing >> 4) & 7)];
    return hasCrc(heard.bytes, heard.bytes.length)
      ? [Status.ok, ...heard.bytes.subarray(0, -FrameSize.crcBytes)]
      : [Status.crc];
  }

  /** InDeselect and InRelease. */
  async release(): Promise<number[]> {
    const target = this.#target;
    this.#target = undefined;
    if (target?.session) await deselectCard(this.#field, target.session);
    else if (target) await haltCard(this.#field);
    return [Status.ok];
  }
}
