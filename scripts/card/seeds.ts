import { nodeCrypto } from '../../hal/node/crypto.ts';

/** Keys for a card's random generator, one for each boot: from the system, or repeatable from a number. */
export class Seeds {
  /** How many the number has given. */
  drawn = 0;

  constructor(public number: number | undefined) {}

  fill(target: Uint8Array): void {
    if (this.number === undefined) nodeCrypto().randomFillSync(target);
    else
      target.set(
        nodeCrypto()
          .createHash('sha256')
          .update(`${this.number} ${this.drawn++}`)
          .digest()
          .subarray(0, target.length),
      );
  }
}
