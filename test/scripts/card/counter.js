import assert from 'node:assert';
import { hexNumber } from '../../../hal/node/hex.ts';
import { dialogue } from '../../support/cards.js';

const COPIES = 63;

/** One number, repeated across three blocks of a health card, so that a torn write cannot pass for a whole one. */
export function openCounter(card) {
  const session = dialogue(card);
  session.select('DDF1', 'DF03', 'ED01');
  for (const key of ['RK1_DF03', 'UK1_DF03']) assert.equal(session.authenticate(key), '9000');
  return {
    write: (value) => assert.equal(session.send(`00D60070FC${hexNumber(value, 8).repeat(COPIES)}`), '9000'),
    read() {
      const answer = session.send('00B00070FC');
      assert.equal(answer, `${answer.slice(0, 8).repeat(COPIES)}9000`);
      return Number.parseInt(answer.slice(0, 8), 16);
    },
  };
}
