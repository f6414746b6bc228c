// The reader's side of ISO/IEC 14443: against cards in a simulated field, against scripts, and against nonsense.
import test from 'ava';
import fc from 'fast-check';
import { toHex } from '../../../hal/node/hex.ts';
import { SimulatedField } from '../../../hal/simulated/field.ts';
import { activateCard, haltCard, selectCard } from '../../../transport/iso14443/reader.ts';
import { deselectCard, exchangeBlocks } from '../../../transport/iso14443/reader-blocks.ts';
import { COUNT, checkEverySize, mirrorCommand, mirrored } from '../../support/mirror-card.js';
import { bytesOf, cardOnAir, commandsOf, crc, DOUBLE_UID, SINGLE_UID, TRIPLE_UID } from './air.js';

const [REQA, WUPA] = [0x26, 0x52];
const runs = (count) => ({ seed: 1, numRuns: count * Number(process.env.FUZZ_SCALE ?? 1) });

async function fieldWith(...uids) {
  const benches = uids.map((uid) => cardOnAir(uid));
  const field = new SimulatedField(benches.map(({ transponder }) => transponder));
  await field.setField(true);
  return { field, cards: benches.map(({ card }) => card) };
}

async function listCards(field) {
  const uids = [];
  for (let card = await selectCard(field, REQA); card; card = await selectCard(field, REQA)) {
    uids.push(toHex(card.uid));
    await haltCard(field);
  }
  return uids;
}

test('the field shows the first bit in which cards differ, and is silent when it is off', async (t) => {
  const { field } = await fieldWith(SINGLE_UID, DOUBLE_UID);
  t.is((await field.transceive(bytesOf('26'), 7)).collisionBit, 6);
  t.is((await field.transceive(bytesOf('9320'), 16)).collisionBit, 3);
  t.deepEqual(await field.transceive(bytesOf('932408'), 20), { bytes: bytesOf('8004A1B29F') });
  await field.setField(false);
  t.is(await field.transceive(bytesOf('52'), 7), undefined);
});

test('two cards are told apart, whichever single bit of their UIDs differs', async (t) => {
  for (const uid of [SINGLE_UID, DOUBLE_UID, TRIPLE_UID]) {
    for (let bit = 0; bit < uid.length * 4; bit++) {
      const other = bytesOf(uid);
      other[bit >> 3] ^= 1 << (bit & 7);
      const { field } = await fieldWith(uid, toHex(other));
      t.deepEqual((await listCards(field)).sort(), [uid, toHex(other)].sort());
    }
  }
});

test('every card of a crowd is found once, with UIDs of mixed sizes and common beginnings', async (t) => {
  const byte = fc.constantFrom('00', '01', '08', '80', 'FF');
  const uid = fc.constantFrom(4, 7, 10).chain((size) => fc.array(byte, { minLength: size, maxLength: size }));
  const crowd = fc.uniqueArray(
    uid.map((bytes) => bytes.join('')),
    { maxLength: 10 },
  );
  const property = fc.asyncProperty(crowd, async (uids) => {
    const { field } = await fieldWith(...uids);
    t.deepEqual((await listCards(field)).sort(), uids.toSorted());
    t.is((await selectCard(field, WUPA)) !== undefined, uids.length > 0);
  });
  await fc.assert(property, runs(60));
});

test('cards with different CIDs are active at once, and one can be deselected alone', async (t) => {
  const { field, cards } = await fieldWith(SINGLE_UID, DOUBLE_UID);
  const activate = async (cid) => (await selectCard(field, REQA)) && activateCard(field, 8, cid);
  const [first, second] = [await activate(1), await activate(2)];
  const count = async (session) => toHex(await exchangeBlocks(field, session, COUNT));
  t.deepEqual([await count(first), await count(second), await count(first)], ['019000', '019000', '029000']);
  t.true(await deselectCard(field, first));
  t.deepEqual(cards.map(({ log }) => log.includes('reset')).sort(), [false, true]);
  t.is(await count(second), '029000');
  t.false(await deselectCard(field, first));
});

for (const [sizeCode, cid] of [
  [0, 14],
  [5, 0],
  [8, 0],
  [8, 1],
]) {
  test(`every size crosses intact with FSDI ${sizeCode} and CID ${cid}`, async (t) => {
    const { field } = await fieldWith(SINGLE_UID);
    await selectCard(field, REQA);
    const session = await activateCard(field, sizeCode, cid);
    await checkEverySize(t, { transmit: (command) => exchangeBlocks(field, session, command) });
  });
}

test('each command runs once and its answer is intact, though frames are lost or damaged both ways', async (t) => {
  const faults = fc.array(fc.constantFrom('lose block', 'damage block', 'lose answer', 'damage answer'), {
    maxLength: 3,
  });
  const sizes = fc.array(fc.tuple(fc.integer({ min: 4, max: 261 }), fc.nat(256)), { minLength: 1, maxLength: 3 });
  const property = fc.asyncProperty(
    sizes,
    fc.array(faults, { size: 'medium' }),
    fc.nat(8),
    async (pairs, bursts, sizeCode) => {
      const { field, cards } = await fieldWith(SINGLE_UID);
      await selectCard(field, REQA);
      const session = { ...(await activateCard(field, sizeCode)), cardFrameBytes: 32 };
      const plan = bursts.flatMap((burst) => [...burst, 'none', 'none']);
      const damaged = (bytes) => bytes.with(0, bytes[0] ^ 1);
      const transceive = async (bytes, lengthBits) => {
        const fault = plan.shift();
        if (fault === 'lose block') return undefined;
        const heard = await field.transceive(fault === 'damage block' ? damaged(bytes) : bytes, lengthBits);
        if (fault === 'lose answer') return undefined;
        return fault === 'damage answer' ? { bytes: damaged(heard.bytes) } : heard;
      };
      const commands = pairs.map((pair) => mirrorCommand(...pair));
      for (const command of commands)
        t.deepEqual(await exchangeBlocks({ transceive }, session, command), mirrored(command));
      t.deepEqual(commandsOf(cards[0]), commands.map(toHex));
    },
  );
  await fc.assert(property, runs(100));
});

const smallSession = () => ({ cardFrameBytes: 16, readerFrameBytes: 16, cid: 0, blockNumber: 0 });

/** A card that gives these blocks in turn, '' being silence. `heard` lists the reader's. */
function scripted(answerTo) {
  const heard = [];
  const transceive = async (bytes) => {
    heard.push(toHex(bytes.subarray(0, -2)));
    const answer = answerTo(heard.length - 1);
    return answer ? { bytes: bytesOf(crc(answer)) } : undefined;
  };
  return { heard, transceive };
}

test("the reader's blocks follow the rules, through chaining, silence and a request for time", async (t) => {
  const front = scripted((turn) => ['', 'A3', 'A2', 'F2C5', '', '13AA', '', '029000'][turn]);
  const first = '11'.repeat(13);
  t.is(toHex(await exchangeBlocks(front, smallSession(), bytesOf(`${first}22`))), 'AA9000');
  t.deepEqual(front.heard, [`12${first}`, 'B2', `12${first}`, '0322', 'F205', 'B3', 'A2', 'A2']);
});

for (const [fault, answerTo, message] of [
  ['is silent', () => '', /stopped answering/],
  ['asks for time for ever', () => 'F201', /stopped answering/],
  ['asks for the same block for ever', () => 'A3', /stopped answering/],
  ["overruns the reader's frame size", () => `02${'00'.repeat(14)}`, /stopped answering/],
  ['chains empty blocks', (turn) => `${12 + (turn & 1)}`, /does not end/],
  ['chains for ever', (turn) => `${12 + (turn & 1)}${'00'.repeat(13)}`, /does not end/],
]) {
  test(`the reader gives up on a card that ${fault}`, async (t) => {
    await t.throwsAsync(exchangeBlocks(scripted(answerTo), smallSession(), COUNT), { name: 'LinkError', message });
  });
}

test('whatever replaces some answers, the reader ends with a result or a LinkError', async (t) => {
  const bytes = fc.uint8Array({ minLength: 1, maxLength: 8 });
  const nonsense = fc.record(
    {
      bytes: fc.oneof(
        bytes,
        bytes.map((body) => bytesOf(crc(toHex(body)))),
      ),
      collisionBit: fc.nat(48),
    },
    { requiredKeys: ['bytes'] },
  );
  const ends = new Set();
  const property = fc.asyncProperty(fc.nat(12), fc.array(nonsense), async (honestTurns, answers) => {
    const { field } = await fieldWith(TRIPLE_UID);
    let turn = 0;
    const transceive = async (...frame) => {
      const heard = await field.transceive(...frame);
      return answers[turn++ - honestTurns] ?? heard;
    };
    const front = { transceive };
    const work = async () => {
      if (!(await selectCard(front, REQA))) return 'no card';
      await exchangeBlocks(front, await activateCard(front, 0), mirrorCommand(20, 40));
      return 'answered';
    };
    ends.add(await work().catch((error) => error.name));
    t.true(turn < 200);
  });
  await fc.assert(property, runs(300));
  t.deepEqual([...ends].sort(), ['LinkError', 'answered', 'no card']);
});
