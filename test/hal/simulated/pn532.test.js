import { setImmediate as settled } from 'node:timers/promises';
import test from 'ava';
import fc from 'fast-check';
import { fromHex, toHex } from '../../../hal/node/hex.ts';
import { SimulatedField } from '../../../hal/simulated/field.ts';
import { transponderFor } from '../../../transport/iso14443/transponder.ts';
import { attachPn532 } from '../../../transport/pn532/simulator.ts';
import { createMirrorCard } from '../../support/mirror-card.js';
import { ACK, command, NACK, RESTART, reply, SYNTAX_ERROR, WAKE_UP } from '../pn532/rig.js';

const VERSION = reply('03 32010607');

/** `say` resolves to what the chip writes at once. */
function createChip(t, ...cards) {
  const written = [];
  const stream = { write: (bytes) => written.push(toHex(bytes)), onData: (listener) => (stream.listener = listener) };
  const chip = attachPn532(stream, new SimulatedField(cards.map((card) => transponderFor(card))));
  t.teardown(() => chip.stop());
  const say = async (hex) => {
    stream.listener(fromHex(hex));
    await settled();
    return written.splice(0).join('');
  };
  return { chip, say };
}

test('the chip must be woken and configured, and sleeps after PowerDown', async (t) => {
  const { say } = createChip(t);
  t.is(await say(command('1401')), '');
  t.is(await say(WAKE_UP + command('02')), '');
  t.is(await say(command('1401')), ACK + reply('15'));
  t.is(await say(command('02')), `${ACK}0000FF06FAD50332010607E800`);
  t.is(await say(command('16F0')), ACK + reply('1700'));
  t.is(await say(command('02')), '');
  t.is(await say(WAKE_UP + command('02')), ACK + VERSION);
});

test('a damaged frame is ignored, an unknown command is a syntax error, and NACK repeats the reply', async (t) => {
  const { say } = createChip(t);
  await say(RESTART);
  t.is(await say('0000FF02FED4022B00'), '');
  t.is(await say('0000FF02FDD4022A00'), '');
  t.is(await say(command('7E')), ACK + SYNTAX_ERROR);
  t.is(await say(command('02')), ACK + VERSION);
  t.is(await say(NACK), VERSION);
});

test("a card's error is handed on", async (t) => {
  const error = new Error('the disk is full');
  const process = () => {
    throw error;
  };
  const { chip, say } = createChip(t, { ...createMirrorCard(), process });
  for (const hex of [RESTART, command('4A0100'), command('4001 00CA0000')]) await say(hex);
  t.is(await chip.failure, error);
});

test('whatever a host sends, the chip does not fail, and answers the next host', async (t) => {
  const hex = (maxLength) => fc.uint8Array({ maxLength, size: 'max' }).map(toHex);
  const codes = '00 06 08 12 1230 14 16 32 3201 3205 40 4001 4041 42 44 4A 4A0100 52 60 86 8C 8E 94'.split(' ');
  const parameters = fc.oneof(fc.constant(''), hex(3), hex(270));
  const whole = fc.tuple(fc.constantFrom(...codes), parameters).map((parts) => command(parts.join('')));
  const arm = command(`8C 05 0400 000001 20 ${'00'.repeat(30)}`);
  const script = fc.array(fc.oneof(whole, whole, whole, fc.constantFrom(ACK, NACK, WAKE_UP, arm), hex(30)));
  const property = fc.asyncProperty(script, async (writes) => {
    const card = createMirrorCard();
    const process = (lengthBytes) => card.command.fill(0, 2, 3) && card.process(lengthBytes);
    const { chip, say } = createChip(t, { ...card, process });
    for (const write of [RESTART, command('4A0100'), ...writes, '00'.repeat(275), RESTART]) await say(write);
    t.is(await Promise.race([chip.failure, say(command('02'))]), ACK + VERSION);
  });
  await fc.assert(property, { seed: 1, numRuns: 150 * Number(process.env.FUZZ_SCALE ?? 1) });
});
