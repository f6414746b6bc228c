// The card's side of ISO/IEC 14443-3, type A, and its activation.
import test from 'ava';
import { toHex } from '../../../hal/node/hex.ts';
import { contactlessAtr, parseAts } from '../../../transport/iso14443/ats.ts';
import { hasCrc } from '../../../transport/iso14443/crc.ts';
import { withCrc } from '../../../transport/iso14443/reader.ts';
import { createMirrorCard } from '../../support/mirror-card.js';
import { bytesOf, cardOnAir, crc, DOUBLE_UID, MIRROR_ATS, SELECTION, SINGLE_UID, TRIPLE_UID } from './air.js';

const [REQA, SELECT] = SELECTION;
const [WUPA, HLTA, RATS] = ['52', '500057CD', 'E0803173'];

test('CRC_A gives the examples of annex B, its catalogued check value, and the CRCs of well-known frames', (t) => {
  for (const frame of ['0000A01E', '123426CF', '31323334353637383905BF', HLTA, RATS, 'E050BCA5', 'C2E0B4', '20FC70']) {
    t.is(toHex(withCrc(bytesOf(frame.slice(0, -4)))), frame);
    t.is(crc(frame.slice(0, -4)), frame);
    for (let bit = 0; bit < frame.length * 4; bit++) {
      const bytes = bytesOf(frame);
      t.true(hasCrc(bytes, bytes.length));
      bytes[bit >> 3] ^= 1 << (bit & 7);
      t.false(hasCrc(bytes, bytes.length));
    }
  }
  t.false(hasCrc(bytesOf('6363'), 2), 'a CRC alone is no frame');
});

const PATHS = {
  IDLE: [],
  READY: [REQA],
  ACTIVE: SELECTION,
  HALT: [...SELECTION, HLTA],
  'READY*': [...SELECTION, HLTA, WUPA],
  'ACTIVE*': [...SELECTION, HLTA, WUPA, SELECT],
  PROTOCOL: [...SELECTION, RATS],
};

function cardAfter(frames) {
  const bench = cardOnAir();
  for (const frame of frames) bench.say(frame);
  return bench;
}

/** Tells the state from outside. Each question changes it, so each goes to a card of its own. */
function stateAfter(frames) {
  const answers = (...questions) => cardAfter([...frames, ...questions.slice(0, -1)]).say(questions.at(-1)) !== '';
  if (answers(REQA)) return 'IDLE';
  if (answers(WUPA)) return 'HALT';
  if (answers(crc('B2'))) return 'PROTOCOL';
  const star = answers('0000', REQA) ? '' : '*';
  if (answers('9320')) return `READY${star}`;
  return answers(RATS) ? `ACTIVE${star}` : 'unknown';
}

const FRAMES = {
  REQA,
  WUPA,
  HLTA,
  RATS,
  SELECT,
  ANTICOLLISION: '9320',
  "another card's ANTICOLLISION": '9330 11',
  "another card's SELECT": crc('9370 11203040 41'),
  'ANTICOLLISION of level 2': '9520',
  'ANTICOLLISION with a wrong NVB': '9340 10',
  'SELECT with a wrong CRC': '9370 10203040 40 0000',
  'HLTA with a wrong CRC': '5000 0000',
  'RATS with a wrong CRC': 'E080 0000',
  'RATS with the reserved CID': crc('E08F'),
  'REQA of 8 bits': '26/8',
  'a parity error': '26/0',
  'an I-block': crc('02 00CA0000'),
  DESELECT: crc('C2'),
};

const selecting = (star) => ({
  [`READY${star}`]: { ANTICOLLISION: ['1020304040', `READY${star}`], SELECT: ['20FC70', `ACTIVE${star}`] },
  [`ACTIVE${star}`]: { HLTA: ['', 'HALT'], RATS: [crc(MIRROR_ATS), 'PROTOCOL'] },
});

/** The state diagram of 6.3: the answer and the next state. Any other frame gets silence, and leads to `OTHERWISE`. */
const TRANSITIONS = {
  IDLE: { REQA: ['0400', 'READY'], WUPA: ['0400', 'READY'] },
  HALT: { WUPA: ['0400', 'READY*'] },
  ...selecting(''),
  ...selecting('*'),
  PROTOCOL: { 'an I-block': [crc('02 019000'), 'PROTOCOL'], DESELECT: [crc('C2'), 'HALT'] },
};
const OTHERWISE = { READY: 'IDLE', ACTIVE: 'IDLE', 'READY*': 'HALT', 'ACTIVE*': 'HALT' };

for (const [state, path] of Object.entries(PATHS)) {
  test(`${state} answers and moves on as the state diagram says, and ends with the field`, (t) => {
    t.is(stateAfter(path), state);
    for (const [name, frame] of Object.entries(FRAMES)) {
      const expected = TRANSITIONS[state][name] ?? ['', OTHERWISE[state] ?? state];
      t.deepEqual([cardAfter(path).say(frame), stateAfter([...path, frame])], expected, name);
    }
    const { transponder, say, card } = cardAfter(path);
    transponder.loseField();
    t.is(say(REQA), '0400');
    t.deepEqual(card.log, state === 'PROTOCOL' ? ['reset'] : []);
  });
}

for (const [uid, atqa, levels] of [
  [SINGLE_UID, '0400', ['1020304040']],
  [DOUBLE_UID, '4400', ['8804A1B29F', 'C3D4E5F604']],
  [TRIPLE_UID, '8400', ['8801020388', '880405068F', '0708090A0C']],
]) {
  test(`a UID of ${uid.length / 2} bytes goes through ${levels.length} cascade levels`, (t) => {
    const { say } = cardOnAir(uid);
    t.is(say(REQA), atqa);
    for (const [index, level] of levels.entries()) {
      const code = 93 + 2 * index;
      t.is(say(`${code}20`), level);
      t.is(say(crc(`${code}70${level}`)), index === levels.length - 1 ? '20FC70' : '04DA17');
    }
    t.is(say(RATS), crc(MIRROR_ATS));
  });
}

test('an anticollision frame may end inside a byte', (t) => {
  const { say } = cardOnAir(DOUBLE_UID);
  say(REQA);
  t.is(say('9324 08/20'), '8004A1B29F');
  t.is(say('9324 F8/20'), '8004A1B29F', 'bits that were not sent do not count');
  t.is(say('9341 8804 01/33'), 'A0B29F');
  t.is(say('9360 8804A1B2'), '9F');
  t.is(say('9341 8804 00/33'), '');
});

test('PPS is answered once, straight after the ATS, and for 106 kbit/s only', (t) => {
  const answer = (...frames) => cardAfter([...SELECTION, crc('E083'), ...frames.slice(0, -1)]).say(frames.at(-1));
  t.is(answer(crc('D31100')), crc('D3'));
  t.is(answer(crc('D301')), crc('D3'));
  t.is(answer(crc('D31105')), '');
  t.is(answer(crc('D01100')), '');
  t.is(answer(crc('D31100'), crc('D31100')), '');
  t.is(answer(crc('BA03'), crc('D31100')), '');
});

test("the ATS fits the reader's frame size", (t) => {
  const historicalBytes = bytesOf('0102030405060708090A0B0C0D0E0F');
  const atsFor = (rats) =>
    [...SELECTION, rats].map(cardOnAir(SINGLE_UID, { ...createMirrorCard(), historicalBytes }).say);
  t.is(atsFor(crc('E000')).at(-1), crc('0E 78808002 010203040506070809'));
  t.is(atsFor(crc('E010')).at(-1), crc(`14 78808002 ${toHex(historicalBytes)}`));
});

test('an ATS is read with any of its interface bytes, and refused if it is cut short', (t) => {
  const read = (hex) => {
    const ats = parseAts(bytesOf(hex));
    return ats && [ats.frameBytes, toHex(ats.historicalBytes)];
  };
  t.deepEqual(read('01'), [32, '']);
  t.deepEqual(read('06 75 778102 80'), [64, '80']);
  t.deepEqual(read('05 20 81 AABB'), [16, 'AABB']);
  t.deepEqual(read('03 0C AA'), [256, 'AA']);
  for (const hex of ['', '00', '02', '03 70 80', '02 00 00']) t.is(read(hex), undefined, hex);
});

test('the ATR is the one that PC/SC readers show', (t) => {
  t.is(toHex(contactlessAtr(bytesOf(''))), '3B80800101');
  t.is(toHex(contactlessAtr(bytesOf('80'))), '3B8180018080');
  t.is(contactlessAtr(new Uint8Array(40)).length, 20);
});
