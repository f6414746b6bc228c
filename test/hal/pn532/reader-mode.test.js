import test from 'ava';
import fc from 'fast-check';
import { Outcome } from '../../../hal/interfaces/front-end.ts';
import { nodeBytes } from '../../../hal/node/bytes.ts';
import { fromHex, toHex } from '../../../hal/node/hex.ts';
import { createPn532Reader } from '../../../hal/pn532/reader-mode.ts';
import { ACK, command, createRig, NACK, RESTART, reply, SYNTAX_ERROR } from './rig.js';

const APDU = fromHex('00CA0000');
const SETUP = ['15', '07 000000', '09', '33', '13', '33'];

/** `outcomes` gives those since its last call: the answer in hex, or else the outcome and its number. */
function createReader() {
  const rig = createRig();
  const seen = [];
  const reader = createPn532Reader(rig.port, nodeBytes, (outcome, value) => {
    if (value > reader.answer.length) throw new Error(`an answer of ${value} bytes does not fit`);
    seen.push(outcome === Outcome.done ? toHex(reader.answer.subarray(0, value)) : [outcome, value]);
  });
  return { ...rig, reader, outcomes: () => seen.splice(0) };
}

test('the chip is set up with parity and CRCs on, few retries, and its field off', (t) => {
  const { reader, sent, answer, outcomes } = createReader();
  reader.start();
  t.is(sent(), RESTART);
  t.is(answer('15'), command('06 6305 630D 6338'));
  t.is(answer('07 03 17 0D'), command('08 630543 630D07 633805 630280 630380 633D00'));
  t.is(answer('09'), command('32 05 000102'));
  t.is(answer('33'), command('12 10'));
  t.is(answer('13'), command('32 01 00'));
  t.deepEqual([answer('33'), outcomes()], ['', ['']]);
});

test('a listed card gives its ATS, or is named as absent or unfit', (t) => {
  const { reader, sent, answer, outcomes } = createReader();
  for (const [listed, expected] of [
    ['01 01 0344 20 07 04112233445566 067577810280', '067577810280'],
    ['01 01 0004 28 04 11223344 01', '01'],
    ['00', [Outcome.noCard, 0]],
    ['01 01 0004 08 04 11223344', [Outcome.wrongCard, 0]],
    ['01 01 0004 20 FF 11223344', [Outcome.wrongCard, 0]],
  ]) {
    reader.activate();
    t.is(sent(), command('4A 01 00'));
    answer(`4B${listed}`);
    t.deepEqual(outcomes(), [expected]);
  }
});

test('a long command goes in parts, and an answer in parts is joined', (t) => {
  const { reader, sent, answer, outcomes } = createReader();
  reader.exchange(new Uint8Array(263).fill(0x11), 263);
  t.is(sent(), command(`40 41 ${'11'.repeat(262)}`));
  t.is(answer('4100'), command('40 01 11'));
  t.is(answer('4140 AABB'), command('40 01'));
  answer('4100 9000');
  t.deepEqual(outcomes(), ['AABB9000']);
});

test('a command is never sent twice, however its reply fails', (t) => {
  for (const [heard, ticks, expected] of [
    ['', 6, [Outcome.absent, 0]],
    [ACK, 40, [Outcome.unanswered, 0]],
    [ACK + SYNTAX_ERROR, 1, [Outcome.unanswered, 0]],
    [ACK + reply('41'), 0, [Outcome.unanswered, 0]],
    [ACK + reply('4140'), 0, [Outcome.unanswered, 0]],
    [ACK + reply('410B'), 0, [Outcome.fault, 0x0b]],
  ]) {
    const { reader, sent, hear, tick, outcomes } = createReader();
    reader.exchange(APDU, 4);
    sent();
    t.notRegex(hear(heard) + tick(ticks), /D440/);
    t.deepEqual(outcomes(), [expected]);
    t.deepEqual([tick(100), outcomes()], ['', []]);
  }
});

test("the last command's reply is not taken for the next one's", (t) => {
  const { reader, hear, tick, answer, outcomes } = createReader();
  reader.exchange(APDU, 4);
  hear(ACK + reply('4100 019000').replace('0190', '7790'));
  t.is(tick(2), NACK);
  hear(reply('4100 019000'));
  reader.exchange(APDU, 4);
  hear(reply('4100 019000'));
  t.is(hear('1234567890') + tick(3), '', 'noise does not make it ask for the old reply');
  answer('4100 029000');
  t.deepEqual(outcomes(), ['019000', '029000']);
});

test('a frame goes out without a CRC, and a split byte is completed', (t) => {
  const { reader, sent, answer, outcomes } = createReader();
  for (const [hex, lengthBits, framing, heard, expected] of [
    ['26', 7, '07', '00 4400', '4400'],
    ['932408', 20, '44', '00 8F04A1B29F', '8004A1B29F'],
    ['500057CD', 32, '00', '01', [Outcome.noCard, 1]],
    ['9320', 16, '00', '06', [Outcome.fault, 6]],
  ]) {
    reader.transceive(fromHex(hex), lengthBits);
    t.is(sent(), command(`08 630200 630300 633C10 633D${framing}`));
    t.is(answer('09'), command(`42${hex}`));
    answer(`43${heard}`);
    t.deepEqual(outcomes(), [expected]);
  }
});

test('whatever the line brings, each call has one outcome, and the next start works', (t) => {
  const hex = (maxLength) => fc.uint8Array({ maxLength, size: 'max' }).map(toHex);
  const code = fc.constantFrom('15', '07', '09', '33', '13', '41', '4100', '4140', '4300', '4B', '4B0101000420');
  const whole = fc.tuple(code, fc.oneof(hex(4), hex(270))).map((parts) => reply(parts.join('')));
  const events = fc.array(fc.oneof(whole, whole, fc.constantFrom(ACK, SYNTAX_ERROR), hex(300), fc.nat(8)));
  const call = fc.constantFrom('start', 'activate', 'exchange', 'transceive', 'setField');
  const property = fc.property(fc.array(fc.tuple(call, events)), (calls) => {
    const { reader, hear, tick, answer, outcomes } = createReader();
    for (const [name, script] of calls) {
      reader[name](APDU, 4);
      for (const event of script) typeof event === 'number' ? tick(event) : hear(event);
      tick(41);
      t.is(outcomes().length, 1);
    }
    reader.start();
    for (const step of SETUP) answer(step);
    t.deepEqual(outcomes(), ['']);
  });
  fc.assert(property, { seed: 1, numRuns: 150 * Number(process.env.FUZZ_SCALE ?? 1) });
});
