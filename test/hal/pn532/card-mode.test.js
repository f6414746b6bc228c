import test from 'ava';
import fc from 'fast-check';
import { nodeBytes } from '../../../hal/node/bytes.ts';
import { toHex } from '../../../hal/node/hex.ts';
import { createPn532Card } from '../../../hal/pn532/card-mode.ts';
import { createMirrorCard, mirrorCommand, mirrored } from '../../support/mirror-card.js';
import { ACK, command, createRig, NACK, RESTART, reply, SYNTAX_ERROR } from './rig.js';

const ARM = command(`8C 05 0400 4D4F4B 20 ${'00'.repeat(28)} 00 03 4D4F4B`);
const GET_DATA = command('86');
const COUNT = '8700 00CA0000';
const SETUP = ['15', '07 000000', '09', '13'];

function started() {
  const [rig, card] = [createRig(), createMirrorCard()];
  const driver = createPn532Card(card, rig.port, nodeBytes, () => {});
  driver.start();
  return { ...rig, card, driver };
}

function after(...replies) {
  const rig = started();
  for (const hex of replies) rig.answer(hex);
  return rig;
}

const selected = (...replies) => after(...SETUP, '8D 08 E080', ...replies);

test('the chip is set up as libnfc does it, whatever another program left in its registers', (t) => {
  const { sent, answer, card } = started();
  t.is(sent(), RESTART);
  t.is(answer('15'), command('06 6305 630D 6338'));
  t.is(answer('07 43 17 0D'), command('08 630547 630D07 633805 630280 630380 633D00'));
  t.is(answer('09'), command('12 30'));
  t.is(answer('13'), ARM);
  t.is(answer('8D 08 E080'), GET_DATA);
  t.is(answer(COUNT), command('8E 019000'));
  t.is(answer('8F00'), GET_DATA);
  t.deepEqual(card.log, ['reset', '00CA0000']);
});

test('normal and extended frames are read in pieces of any size, and written exactly', (t) => {
  const { answer } = selected();
  for (let size = 248; size <= 261; size++) {
    const apdu = mirrorCommand(size, Math.min(size, 256));
    for (const chunkBytes of [1, 2, 3, 7, 288]) {
      t.is(answer(`8700${toHex(apdu)}`, chunkBytes), command(`8E${toHex(mirrored(apdu))}`));
      t.is(answer('8F00', chunkBytes), GET_DATA);
    }
  }
});

test('a command in parts is joined, and one that outgrows the buffer is refused', (t) => {
  const { answer } = selected();
  t.is(answer('8740 00CA'), GET_DATA);
  t.is(answer('8700 0000'), command('8E 019000'));
  for (const hex of ['8F00', `8740 ${'80'.repeat(262)}`, `8740 ${'80'.repeat(262)}`]) t.is(answer(hex), GET_DATA);
  t.is(answer('8700 80'), command('8E 6700'));
});

test('any error ends the session: the card is reset, half a command is dropped, and the chip is armed again', (t) => {
  for (const status of ['01', '02', '03', '05', '0B', '13', '25', '29', '']) {
    for (const replies of [[`87${status}`], ['8740 8010', `87${status}`], [COUNT, `8F${status}`]]) {
      const { answer, card } = selected(...replies.slice(0, -1));
      card.log.length = 0;
      t.is(answer(replies.at(-1)), ARM);
      t.deepEqual(card.log, ['reset']);
      answer('8D 08 E080');
      t.is(answer(COUNT), command('8E 019000'));
    }
  }
});

test('a reader may stay away or stay silent for any time', (t) => {
  const waiting = after(...SETUP);
  t.is(waiting.hear(ACK) + waiting.tick(39), '');
  t.is(waiting.tick(1), RESTART);
  const { hear, tick, answer } = selected(COUNT, '8F00');
  for (let round = 0; round < 5; round++) t.is(hear(ACK) + tick(40), GET_DATA);
  t.is(answer(COUNT), command('8E 029000'), 'the session has lasted');
});

test('a chip that has restarted in a session is set up again, and the session is over', (t) => {
  const { tick, card } = selected(COUNT, '8F00');
  t.is(tick(6), GET_DATA);
  t.is(tick(6), RESTART);
  t.is(card.log.at(-1), 'reset');
});

test('a syntax error is not waited out', (t) => {
  const { hear, tick } = after(...SETUP);
  t.is(hear(ACK + SYNTAX_ERROR) + tick(1), RESTART);
});

test('with any one bit of a frame flipped, its command runs once and unchanged', (t) => {
  const good = Buffer.from(reply(COUNT), 'hex');
  for (let bit = 0; bit < good.length * 8; bit++) {
    const { hear, tick, card } = selected();
    const first = hear(ACK + toHex(good.with(bit >> 3, good[bit >> 3] ^ (1 << (bit & 7)))));
    // Damage to the preamble or the postamble does no harm.
    if (first === '') t.is(tick(2), NACK, `bit ${bit}`);
    t.is(first + hear(toHex(good)) + hear(toHex(good)), command('8E 019000'));
    t.deepEqual(card.log, ['reset', '00CA0000']);
  }
});

test('stopping releases the reader, and nothing follows', (t) => {
  const { driver, sent, answer, tick, card } = selected(COUNT, '8F00');
  driver.stop();
  t.true(sent().endsWith(command('5200')));
  t.is(answer(COUNT) + answer('5300') + tick(100), '');
  t.deepEqual(card.log, ['reset', '00CA0000', 'reset']);
});

test('whatever the line brings, the driver finds its way back to serving', (t) => {
  const hex = (maxLength) => fc.uint8Array({ maxLength, size: 'max' }).map(toHex);
  const code = fc.constantFrom('15', '07', '09', '13', '8D', '87', '8700', '8740', '8F', '8F00');
  const whole = fc.tuple(code, fc.oneof(hex(4), hex(270))).map((parts) => reply(parts.join('')));
  const cut = fc.tuple(whole, fc.nat(20), fc.nat(20)).map(([all, from, to]) => all.slice(2 * from, -2 * to - 2));
  const signal = fc.constantFrom(ACK, NACK, SYNTAX_ERROR, '00FFFFFF', '00FFFFFF0109F6', '00FFFFFFFFFF02');
  const events = fc.array(fc.oneof(whole, whole, cut, signal, hex(400), fc.nat(8)), { maxLength: 25, size: 'max' });
  const property = fc.property(fc.nat(5), events, fc.integer({ min: 1, max: 288 }), (steps, script, chunkBytes) => {
    const [rig, card] = [createRig(), createMirrorCard()];
    const process = (lengthBytes) => card.command.fill(0, 2, 3) && card.process(lengthBytes);
    createPn532Card({ ...card, process }, rig.port, nodeBytes, () => {}).start();
    for (const step of [...SETUP, '8D08E080'].slice(0, 5 - steps)) rig.answer(step);
    for (const event of script) typeof event === 'number' ? rig.tick(event) : rig.hear(event, chunkBytes);
    t.true(rig.tick(60).endsWith(RESTART));
    t.is([...SETUP, '8D08E080', COUNT].map((step) => rig.answer(step)).at(-1), command('8E 019000'));
  });
  fc.assert(property, { seed: 1, numRuns: 200 * Number(process.env.FUZZ_SCALE ?? 1) });
});
