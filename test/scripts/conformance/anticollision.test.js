import test from 'ava';
import { nodeBytes } from '../../../hal/node/bytes.ts';
import { SimulatedField } from '../../../hal/simulated/field.ts';
import { Card } from '../../../scripts/card/card.ts';
import { conform } from '../../../scripts/conformance/conform.ts';
import { createTypeACard, loseField, receiveFrame } from '../../../transport/iso14443/card.ts';
import { transponderFor } from '../../../transport/iso14443/transponder.ts';
import { linkOverPn532 } from '../../../transport/pn532/link.ts';
import { bytesOf, crc, DOUBLE_UID, MIRROR_ATS, SINGLE_UID, TRIPLE_UID, talkTo } from '../../transport/iso14443/air.js';
import { chipLine } from '../../transport/pn532/bench.js';

const health = Card.create('health');

async function stepsOn(link) {
  return (await conform({ link, profile: health.profile }, { only: ['anticollision'] })).clauses[0].steps;
}

const stepsWith = (...transponders) => stepsOn({ ...health.link, frames: new SimulatedField(transponders) });
const numbersOf = (steps, wanted) => steps.flatMap(({ verdict }, index) => (verdict === wanted ? [index + 1] : []));
const ALL = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10];

/** `answer(frame, honestly, inside)` has frames in hex, and may pass on any frame, or change the card's insides. */
function cardThat({ uid = DOUBLE_UID, answer = (frame, honestly) => honestly(frame), lose = loseField }) {
  const inside = createTypeACard({ uid: bytesOf(uid), ats: bytesOf(MIRROR_ATS) }, health.responder, nodeBytes);
  const receive = (bytes, lengthBits) => inside.blocks.outgoing.slice(0, receiveFrame(inside, bytes, lengthBits));
  const honestly = talkTo({ receive });
  return {
    receive(bytes, lengthBits) {
      const frame = Buffer.from(bytes).toString('hex').toUpperCase();
      return bytesOf(answer(lengthBits > 8 && lengthBits & 7 ? `${frame}/${lengthBits}` : frame, honestly, inside));
    },
    loseField: () => lose(inside),
  };
}

test.serial('the health card passes in this process, and a link without frames skips the clause', async (t) => {
  const steps = await stepsOn(health.link);
  t.deepEqual(numbersOf(steps, 'passed'), ALL);
  t.is(steps[1].note, 'UID FF86FF00000001, SAK 20');
  t.deepEqual(numbersOf(await stepsOn({ ...health.link, frames: undefined }), 'skipped'), ALL);
});

test.serial('cards pass with each size of UID, and with a random one', async (t) => {
  const lose = (inside) => {
    loseField(inside);
    const next = inside.levels[1] + 1;
    inside.levels.set([0x08, next, 0, 0, 0x08 ^ next]);
  };
  for (const card of [{ uid: SINGLE_UID }, {}, { uid: TRIPLE_UID }, { uid: '08000000', lose }]) {
    t.deepEqual(numbersOf(await stepsWith(cardThat(card)), 'passed'), ALL);
  }
});

test.serial('the card passes through a PN532, which then carries APDUs again', async (t) => {
  const line = chipLine(t, new SimulatedField([transponderFor(Card.create('health').responder)]));
  const link = linkOverPn532(line, 'reader');
  t.teardown(() => link.close());
  t.deepEqual(numbersOf(await stepsOn(link), 'passed'), ALL);
  await link.powerOn();
  t.is((await link.transmit(bytesOf('0084000008'))).length, 10);
});

test.serial('a second card in the field is named as the cause', async (t) => {
  const [{ failure }] = await stepsWith(cardThat({}), cardThat({ uid: SINGLE_UID }));
  t.like(failure, { expected: 'one card in the field', received: 'a collision' });
});

const saying = (right, wrong) => ({ answer: (frame, honestly) => honestly(frame).replace(right, wrong) });
const hearing = (sent, heard) => ({ answer: (frame, honestly) => honestly(frame.replace(sent, heard)) });
const [RESTING, READY, ACTIVE] = [0, 1, 2];
const inState = (state, sent, answer) => ({
  answer: (frame, honestly, inside) =>
    inside.state === state && sent.test(frame) ? answer(frame, honestly, inside) : honestly(frame),
});
const afresh = (frame, honestly) => honestly('0000') + honestly(frame);

/** With the steps that must fail, and no other may. */
const BROKEN = {
  'sets two anticollision bits': [saying(/^4400$/, '4600'), [1]],
  'sets an RFU bit in its ATQA': [saying(/^4400$/, '4480'), [1]],
  'announces the wrong size of UID': [saying(/^4400$/, '0400'), [2]],
  'has a UID that begins with the cascade tag': [{ uid: '88010203' }, [2]],
  'does not offer ISO/IEC 14443-4': [saying('20FC70', crc('08')), [2]],
  'sends a wrong BCC': [saying('C3D4E5F604', 'C3D4E5F605'), [2, 3, 6, 7, 8, 9, 10]],
  'sends its SAK with a wrong CRC': [saying('20FC70', '20FC71'), [2, 3, 6, 7, 8, 9, 10]],
  'knows no split bytes': [hearing(/.*\/.*/, '0000'), [3]],
  'does not compare one bit of its second level': [hearing('9555C3D4E506/45', '9555C3D4E516/45'), [3]],
  'answers ANTICOLLISION without a request': [
    inState(RESTING, /^9320/, (frame, honestly) => honestly('26') && honestly(frame)),
    [4],
  ],
  'ignores the CRC of SELECT': [hearing(/^93708804A1B29F.*/, crc('93708804A1B29F')), [5, 8]],
  "takes another card's SELECT": [hearing(/^9370.*/, crc('93708804A1B29F')), [5, 8]],
  'halts when it is not selected': [
    inState(READY, /^5000/, (frame, honestly, inside) => Object.assign(inside, { halted: true }) && honestly(frame)),
    [5],
  ],
  'answers REQA when it is selected': [inState(ACTIVE, /^26$/, afresh), [6]],
  'ignores the CRC of HLTA': [hearing(/^5000.*/, '500057CD'), [6]],
  'does not halt': [hearing('500057CD', '0000'), [7, 8]],
  'answers REQA when it is halted': [hearing(/^26$/, '52'), [7, 8]],
  'forgets that it was halted': [
    inState(ACTIVE, /^26$/, (frame, honestly, inside) => Object.assign(inside, { halted: false }) && honestly(frame)),
    [8],
  ],
  'stays ready without a field': [
    { lose: (inside) => (inside.state === READY && inside.halted ? undefined : loseField(inside)) },
    [9],
  ],
  'gives its ATS a wrong length': [saying(crc(MIRROR_ATS), crc(`09${MIRROR_ATS.slice(2)}`)), [10]],
  'does not confirm DESELECT': [saying(crc('C2'), ''), [10]],
};

for (const [fault, [card, failing]] of Object.entries(BROKEN)) {
  test.serial(`a card that ${fault} fails`, async (t) => {
    t.deepEqual(numbersOf(await stepsWith(cardThat(card)), 'failed'), failing);
  });
}
