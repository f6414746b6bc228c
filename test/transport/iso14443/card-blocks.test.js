// The card's side of the block protocol, block by block. The rules are those of ISO/IEC 14443-4, clause 7.
import test from 'ava';
import fc from 'fast-check';
import { nodeBytes } from '../../../hal/node/bytes.ts';
import { toHex } from '../../../hal/node/hex.ts';
import { createTypeACard, receiveFrame } from '../../../transport/iso14443/card.ts';
import { requestTime, sendResponse, Turn } from '../../../transport/iso14443/card-blocks.ts';
import { createMirrorCard } from '../../support/mirror-card.js';
import { bytesOf, cardOnAir, commandsOf, crc, MIRROR_ATS, SELECTION, SINGLE_UID, talkTo } from './air.js';

const COUNT = '00CA0000';
/** Its answer takes three blocks of a reader whose frames have 16 bytes. */
const LONG = '8010001C';
const [FULL_PART, LAST_PART] = ['1C001080'.repeat(3), '1C001080 9000'];

/** A card that asks for three waiting times, so many times for each command. */
function slowCard(requests) {
  const card = createMirrorCard();
  const typeA = createTypeACard({ uid: bytesOf(SINGLE_UID), ats: bytesOf(MIRROR_ATS) }, card, nodeBytes);
  const { blocks } = typeA;
  let asked = 0;
  const answerTurn = (turn) => {
    asked = turn === Turn.command ? 0 : asked + 1;
    return asked < requests ? requestTime(blocks, 3) : sendResponse(blocks, card.process(blocks.commandBytes));
  };
  const receive = (bytes, lengthBits) => {
    const turn = receiveFrame(typeA, bytes, lengthBits);
    return blocks.outgoing.slice(0, turn < 0 ? answerTurn(turn) : turn);
  };
  return { card, say: talkTo({ receive }) };
}

/** Each line is `reader's block > card's block`, without CRCs. A block marked ! comes with a wrong one. */
function dialogue(title, { rats = 'E000', requests = 0, commands }, ...lines) {
  test(title, (t) => {
    const { card, say } = slowCard(requests);
    for (const frame of [...SELECTION, crc(rats)]) say(frame);
    for (const line of lines) {
      const [block, answer] = line.split('>').map((hex) => hex.trim());
      t.is(say(block.startsWith('!') ? `${block.slice(1)}0000` : crc(block)), answer && crc(answer), line);
    }
    t.deepEqual(commandsOf(card), commands);
  });
}

const once = { commands: [COUNT] };
const twice = { commands: [COUNT, COUNT] };

dialogue('block numbers alternate from 0', twice, `02 ${COUNT} > 02 019000`, `03 ${COUNT} > 03 029000`);
dialogue(
  'a damaged command is ignored, and R(NAK) gets R(ACK)',
  once,
  `!02 ${COUNT} >`,
  'B2 > A3',
  `02 ${COUNT} > 02 019000`,
);
dialogue(
  'a lost answer is sent again, and its command is not run again',
  twice,
  `02 ${COUNT} > 02 019000`,
  'B2 > 02 019000',
  '!B2 >',
  'B2 > 02 019000',
  `03 ${COUNT} > 03 029000`,
);
dialogue(
  'presence checks run no command, and lose no answer',
  once,
  'B2 > A3',
  '02 > 02',
  `03 ${COUNT} > 03 019000`,
  'B2 > A3',
  'B3 > 03 019000',
);
dialogue('a chained command is joined', once, '12 00 > A2', '13 CA > A3', '02 0000 > 02 019000');
dialogue(
  'a chained command survives a lost R(ACK) and a lost block',
  once,
  '12 00 > A2',
  'B2 > A2',
  '!13 CA >',
  'B3 > A2',
  '13 CA > A3',
  '02 0000 > 02 019000',
);
dialogue(
  "a chained answer fits the reader's frames, and each part can be had again",
  { commands: [LONG, COUNT] },
  `02 ${LONG} > 12 ${FULL_PART}`,
  `B2 > 12 ${FULL_PART}`,
  '!A3 >',
  `A3 > 13 ${FULL_PART}`,
  `A3 > 13 ${FULL_PART}`,
  `A2 > 02 ${LAST_PART}`,
  `A2 > 02 ${LAST_PART}`,
  'A3 >',
  `03 ${COUNT} > 03 029000`,
);
dialogue(
  'a request for time is repeated until it is granted as asked',
  { ...once, requests: 2 },
  `02 ${COUNT} > F2 03`,
  'B2 > F2 03',
  'F2 04 >',
  `03 ${COUNT} >`,
  'F2 03 > F2 03',
  '!F2 03 >',
  'B2 > F2 03',
  'F2 03 > 02 019000',
  'B2 > 02 019000',
  'F2 03 >',
);
dialogue(
  'a card with a CID answers only blocks that carry it',
  { ...once, rats: 'E005' },
  `02 ${COUNT} >`,
  `0A04 ${COUNT} >`,
  `0A05 ${COUNT} > 0A05 019000`,
  'C2 >',
  'CA05 > CA05',
);
dialogue('a card with CID 0 answers as it is asked', once, `02 ${COUNT} > 02 019000`, 'BA00 > 0A00 019000');
dialogue(
  'blocks that break the protocol are ignored',
  once,
  ...[`06 00 ${COUNT}`, `00 ${COUNT}`, `22 ${COUNT}`, '0A', 'A2', 'B2 00', 'C2 00', 'F2 01', 'E080'].map(
    (hex) => `${hex} >`,
  ),
  `02 ${'00'.repeat(254)} >`,
  `02 ${COUNT} > 02 019000`,
);

test('DESELECT resets the card and forgets half a command', (t) => {
  const { card, say } = cardOnAir();
  for (const frame of [...SELECTION, crc('E080'), crc(`02 ${COUNT}`), crc('13 8010')]) say(frame);
  t.is(say(crc('C2')), crc('C2'));
  t.is(card.log.at(-1), 'reset');
  for (const frame of ['52', SELECTION[1], crc('E080')]) say(frame);
  t.is(say(crc('B3')), '', 'no block of the last session is given out');
  t.is(say(crc(`02 ${COUNT}`)), crc('02 019000'));
});

test('whatever frames come, an answer is well formed and fits, and the card works after a power cycle', (t) => {
  const hex = (maxLength) => fc.uint8Array({ maxLength, size: 'max' }).map(toHex);
  const pcb = fc.constantFrom('02', '03', '12', '13', '0A00', '1B00', 'A2', 'A3', 'B2', 'B3', 'AA00', 'F2', 'C2', 'D0');
  const frame = fc.oneof(
    {
      weight: 8,
      arbitrary: fc.tuple(pcb, fc.oneof(fc.constantFrom('', LONG), hex(260))).map((parts) => crc(parts.join(''))),
    },
    hex(5).map((bytes) => crc(bytes || '00')),
    fc.tuple(hex(12), fc.nat(7)).map(([bytes, short]) => `${bytes}/${Math.max(bytes.length * 4 - short, 0)}`),
    fc.constantFrom('52', '9320', ...SELECTION, crc('E000')),
  );
  const start = [...SELECTION, crc('E000')];
  const property = fc.property(fc.nat(3), fc.array(frame, { maxLength: 30, size: 'max' }), (steps, frames) => {
    const mirror = createMirrorCard();
    // The mirror card would make as long an answer as it is asked for.
    const process = (lengthBytes) => mirror.command.fill(0, 2, 3) && mirror.process(lengthBytes);
    const { say, transponder } = cardOnAir(SINGLE_UID, { ...mirror, process });
    for (const answer of [...start.slice(0, 3 - steps), ...frames].map(say)) {
      t.true(answer.length <= 10 || (answer.length <= 32 && answer === crc(answer.slice(0, -4))), answer);
    }
    transponder.loseField();
    t.is([...start, crc(`02 ${COUNT}`)].map(say).at(-1), crc('02 019000'));
  });
  fc.assert(property, { seed: 1, numRuns: 200 * Number(process.env.FUZZ_SCALE ?? 1) });
});
