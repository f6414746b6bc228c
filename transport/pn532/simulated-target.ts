// The card half of a simulated PN532: the Tg commands, on the card side of ISO/IEC 14443.
import { EventEmitter, once } from 'node:events';
import { nodeBytes } from '../../hal/node/bytes.ts';
import { Limit, Parameter, Setting, Status } from '../../hal/pn532/codes.ts';
import type { SimulatedField, Transponder } from '../../hal/simulated/field.ts';
import type { ChipSettings } from '../../hal/simulated/pn532.ts';
import { buildAts } from '../iso14443/ats.ts';
import { createTypeACard, inSession, loseField, receiveFrame, type TypeACard } from '../iso14443/card.ts';
import { requestTime, sendResponse, Turn } from '../iso14443/card-blocks.ts';

/** Fixed in the chip: frames of up to 64 bytes, and a frame waiting time of 155 ms. */
const PROTOCOL_BYTES = [0x75, 0x33, 0x92, 0x03];
const UID_PREFIX = 0x08;
const ACTIVATED_AS_CARD = 0x08;
const ASK_FOR_TIME_MS = 100;
const BUFFER_BYTES = 4096;
const GENERAL_BYTES_OFFSET = 35;
const MOST_HISTORICAL_BYTES = 48;

/** One stay in the field, from TgInitAsTarget until the reader lets go. */
class Stay extends EventEmitter implements Transponder {
  readonly card: TypeACard;
  readonly buffers = { command: new Uint8Array(BUFFER_BYTES), response: new Uint8Array(BUFFER_BYTES) };
  rats: Uint8Array | undefined;
  released = false;
  /** What the host has not yet fetched of the reader's command. */
  unread: Uint8Array | undefined;
  /** The host's response so far, from when it has the whole command. */
  response: number[] | undefined;
  responseBytes: number | undefined;

  constructor(uid: Uint8Array, ats: Uint8Array) {
    super();
    this.card = createTypeACard({ uid, ats }, { ...this.buffers, reset: (): void => this.release() }, nodeBytes);
  }

  release(): void {
    this.released = true;
    this.emit('change');
  }

  async until(condition: () => unknown, signal: AbortSignal): Promise<void> {
    while (!condition() && !this.released) await once(this, 'change', { signal });
  }

  loseField(): void {
    loseField(this.card);
  }

  async receive(bytes: Uint8Array, lengthBits: number): Promise<Uint8Array> {
    const { blocks } = this.card;
    const turn = this.released ? Turn.silence : receiveFrame(this.card, bytes, lengthBits);
    if (!this.rats && inSession(this.card)) this.rats = bytes.slice(0, 2);
    if (turn === Turn.command) this.unread = this.buffers.command.slice(0, blocks.commandBytes);
    this.emit('change');
    return blocks.outgoing.slice(0, turn < 0 ? await this.#answerTurn() : turn);
  }

  async #answerTurn(): Promise<number> {
    let due = false;
    const timer = setTimeout(() => {
      due = true;
      this.emit('change');
    }, ASK_FOR_TIME_MS);
    while (!due && !this.released && this.responseBytes === undefined) await once(this, 'change');
    clearTimeout(timer);
    const { responseBytes } = this;
    this.responseBytes = undefined;
    if (this.released) return Turn.silence;
    return responseBytes === undefined
      ? requestTime(this.card.blocks, 1)
      : sendResponse(this.card.blocks, responseBytes);
  }
}

export class SimulatedTarget {
  readonly #field: SimulatedField;
  readonly #settings: ChipSettings;
  #stay: Stay | undefined;

  constructor(field: SimulatedField, settings: ChipSettings) {
    this.#field = field;
    this.#settings = settings;
  }

  leave(): void {
    if (this.#stay) this.#field.remove(this.#stay);
    this.#stay = undefined;
  }

  /** TgInitAsTarget, for an ISO/IEC 14443-4 card only: anything else is a syntax error. */
  async init(parameters: Uint8Array, signal: AbortSignal): Promise<number[] | undefined> {
    this.leave();
    const lengthOffset = GENERAL_BYTES_OFFSET + 1 + parameters[GENERAL_BYTES_OFFSET];
    const historicalBytes = parameters.subarray(lengthOffset + 1);
    const emulatesCard = this.#settings.flags & Parameter.cardEmulation && parameters[6] & Setting.sakProtocol;
    if (!emulatesCard || parameters[lengthOffset] !== historicalBytes.length) return undefined;
    if (historicalBytes.length > MOST_HISTORICAL_BYTES) return undefined;
    const stay = new Stay(
      Uint8Array.of(UID_PREFIX, ...parameters.subarray(3, 6)),
      buildAts(PROTOCOL_BYTES, historicalBytes),
    );
    this.#stay = stay;
    this.#field.add(stay);
    signal.addEventListener('abort', () => stay.rats ?? this.leave());
    await stay.until(() => stay.rats, signal);
    return [ACTIVATED_AS_CARD, ...(stay.rats ?? [])];
  }

  /** TgGetData. */
  async getData(signal: AbortSignal): Promise<number[]> {
    const stay = this.#stay;
    if (!stay || (stay.response && !stay.released)) return [Status.wrongState];
    await stay.until(() => stay.unread, signal);
    if (stay.released || !stay.unread) return [Status.released];
    const part = stay.unread.subarray(0, Limit.dataBytes);
    stay.unread = part.length < stay.unread.length ? stay.unread.subarray(part.length) : undefined;
    if (!stay.unread) stay.response = [];
    return [stay.unread ? Status.moreData : Status.ok, ...part];
  }

  /** TgSetData, and TgSetMetaData for each part but the last. */
  setData(part: Uint8Array, last: boolean): number[] {
    const stay = this.#stay;
    if (stay?.released) return [Status.released];
    if (!stay?.response) return [Status.wrongState];
    if (part.length > Limit.dataBytes || stay.response.length + part.length > BUFFER_BYTES)
      return [Status.bufferTooSmall];
    stay.response.push(...part);
    if (last) {
      stay.buffers.response.set(stay.response);
      stay.responseBytes = stay.response.length;
      stay.response = undefined;
      stay.emit('change');
    }
    return [Status.ok];
  }
}
