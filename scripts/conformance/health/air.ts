// A reader's dealings with one type A card, frame by frame, with the evidence when an answer is wrong.
import { setTimeout as delay } from 'node:timers/promises';
import type { FrameFrontEnd } from '../../../hal/interfaces/front-end.ts';
import { toHex } from '../../../hal/node/hex.ts';
import { Cascade, FrameCode, FrameSize, Sak } from '../../../transport/iso14443/codes.ts';
import { hasCrc } from '../../../transport/iso14443/crc.ts';
import { anticollisionFrame, withCrc } from '../../../transport/iso14443/reader.ts';
import { LinkError } from '../../../transport/link.ts';
import { sameBytes } from '../../terminal/octets.ts';
import { type Exchange, Failure } from '../probe.ts';

export type Frame = readonly [bytes: Uint8Array, lengthBits: number];

const SILENCE = 'silence';
const NOTHING = new Uint8Array(0);
/** Enough for the longest way from power-up to a check. */
const KEPT_FRAMES = 24;
const POLL_MS = 10;
const POLLS = 300;

export function checked(...bytes: number[]): Frame {
  const frame = withCrc(bytes);
  return [frame, frame.length * 8];
}

export const REQA: Frame = [Uint8Array.of(FrameCode.reqa), FrameSize.shortBits];
export const WUPA: Frame = [Uint8Array.of(FrameCode.wupa), FrameSize.shortBits];
export const HLTA: Frame = checked(FrameCode.hlta, 0);

/** Levels count from 0. */
export function selectFrame(level: number, levelBytes: Uint8Array): Frame {
  return checked(FrameCode.select + 2 * level, Cascade.wholeLevel, ...levelBytes);
}

export class Air {
  /** The cascade levels as the card last gave them. A random UID changes with each power-up. */
  readonly levels: Uint8Array[] = [];
  readonly #front: FrameFrontEnd;
  #exchanges: Exchange[] = [];

  constructor(front: FrameFrontEnd) {
    this.#front = front;
  }

  /** An emulated card may be away for a moment after a session. */
  async waitForCard(): Promise<void> {
    await this.powerCycle();
    for (let polls = 0; polls < POLLS; polls++) {
      if ((await this.#send('look for the card', REQA)).length > 0) return;
      await delay(POLL_MS);
    }
    throw this.failure('REQA after power-up', 'an ATQA', SILENCE);
  }

  async powerCycle(): Promise<void> {
    await this.#front.setField(false);
    await this.#front.setField(true);
    this.#exchanges = [{ command: 'field off and on', response: '' }];
  }

  /** Silence is an answer of no bytes. */
  async #send(check: string, [bytes, lengthBits]: Frame): Promise<Uint8Array> {
    const heard = await this.#front.transceive(bytes, lengthBits).catch((error: unknown) => {
      throw error instanceof LinkError ? this.failure(check, 'a clean answer or silence', error.message) : error;
    });
    const answer = heard?.bytes ?? NOTHING;
    const response = toHex(answer);
    this.#exchanges.push({ command: toHex(bytes) + (lengthBits & 7 ? ` (${lengthBits} bits)` : ''), response });
    if (heard?.collisionBit !== undefined) throw this.failure(check, 'one card in the field', 'a collision');
    return answer;
  }

  async expect(check: string, frame: Frame, expected: Uint8Array): Promise<void> {
    await this.expectSome(check, frame, toHex(expected) || SILENCE, (answer) => sameBytes(answer, expected));
  }

  expectSilence(check: string, frame: Frame): Promise<void> {
    return this.expect(check, frame, NOTHING);
  }

  /** `what` names the answer, and `fits` judges it. */
  async expectSome(
    check: string,
    frame: Frame,
    what: string,
    fits: (answer: Uint8Array) => boolean,
  ): Promise<Uint8Array> {
    const answer = await this.#send(check, frame);
    if (!fits(answer)) throw this.failure(check, what, toHex(answer) || SILENCE);
    return answer;
  }

  request(check: string, frame: Frame): Promise<Uint8Array> {
    return this.expectSome(check, frame, 'an ATQA', (answer) => answer.length === 2);
  }

  async readLevel(level: number): Promise<Uint8Array> {
    this.levels[level] = await this.expectSome(
      `ANTICOLLISION of level ${level + 1}`,
      anticollisionFrame(level, NOTHING, 0),
      'four bytes and their BCC',
      (answer) => answer.length === Cascade.levelBytes && answer.reduce((sum, byte) => sum ^ byte) === 0,
    );
    return this.levels[level];
  }

  /** From READY, selects so many levels, by default all. Resolves to the last SAK. */
  async select(levels: number = Cascade.levels): Promise<number> {
    let sak: number = Sak.incomplete;
    for (let level = 0; level < levels && sak & Sak.incomplete; level++) {
      const frame = selectFrame(level, await this.readLevel(level));
      const isSak = (answer: Uint8Array): boolean => answer.length === 3 && hasCrc(answer, answer.length);
      [sak] = await this.expectSome(`SELECT of level ${level + 1}`, frame, 'a SAK and its CRC', isSak);
    }
    return sak;
  }

  failure(check: string, expected: string, received: string): Failure {
    return new Failure({ check, expected, received, exchanges: this.#exchanges.slice(-KEPT_FRAMES) });
  }
}
