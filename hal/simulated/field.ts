// The field of one reader and the type A cards in it, as bits. It knows nothing of distance, power or timing.
import type { FrameFrontEnd, Reception } from '../interfaces/front-end.ts';

export interface Transponder {
  /** Gives the answer in the form of a `Reception`'s bytes, and no bytes for silence. */
  receive(bytes: Uint8Array, lengthBits: number): Uint8Array | Promise<Uint8Array>;
  loseField(): void;
}

/** Cards answer in step, so the reader hears where they first disagree. */
function superpose(answers: Uint8Array[]): Reception {
  const bytes = new Uint8Array(Math.max(...answers.map((answer) => answer.length)));
  let collisionBit: number | undefined;
  for (let at = 0; at < bytes.length; at++) {
    const sent = answers.filter((answer) => at < answer.length).map((answer) => answer[at]);
    bytes[at] = sent.reduce((all, byte) => all | byte);
    const differing = bytes[at] ^ sent.reduce((all, byte) => all & byte);
    if (differing) collisionBit ??= at * 8 + 31 - Math.clz32(differing & -differing);
  }
  return collisionBit === undefined ? { bytes } : { bytes, collisionBit };
}

export class SimulatedField implements FrameFrontEnd {
  readonly #cards: Set<Transponder>;
  #on = false;

  constructor(cards: Iterable<Transponder> = []) {
    this.#cards = new Set(cards);
  }

  add(card: Transponder): void {
    this.#cards.add(card);
  }

  remove(card: Transponder): void {
    if (this.#cards.delete(card)) card.loseField();
  }

  async setField(on: boolean): Promise<void> {
    if (this.#on && !on) for (const card of [...this.#cards]) card.loseField();
    this.#on = on;
  }

  async transceive(bytes: Uint8Array, lengthBits: number): Promise<Reception | undefined> {
    const powered = this.#on ? [...this.#cards] : [];
    const answers = await Promise.all(powered.map((card) => card.receive(bytes, lengthBits)));
    const heard = answers.filter((answer) => answer.length > 0);
    if (heard.length > 1) return superpose(heard);
    return heard[0] && { bytes: heard[0] };
  }
}
