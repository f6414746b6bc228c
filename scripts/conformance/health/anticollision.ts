// Table 5-2, item 12, 初始化和防冲突检测: the states and answers of ISO/IEC 14443-3, type A. Timing needs a laboratory.
import { hexNumber, toHex } from '../../../hal/node/hex.ts';
import { parseAts } from '../../../transport/iso14443/ats.ts';
import { Cascade, FrameCode, FrameSize, Pcb, Sak } from '../../../transport/iso14443/codes.ts';
import { hasCrc } from '../../../transport/iso14443/crc.ts';
import { anticollisionFrame } from '../../../transport/iso14443/reader.ts';
import { type Clause, numbered, Skip, type Step, step } from '../suite.ts';
import { Air, checked, type Frame, HLTA, REQA, selectFrame, WUPA } from './air.ts';

type State = 'IDLE' | 'READY' | 'ACTIVE' | 'HALT' | 'READY*' | 'ACTIVE*';

const UID_BITS = 32;
/** For frames of up to 256 bytes, with no CID. */
const RATS = checked(FrameCode.rats, 0x80);
const DESELECT = checked(Pcb.deselect);

function flipped(bytes: Uint8Array, bit: number): Uint8Array {
  return bytes.with(bit >> 3, bytes[bit >> 3] ^ (1 << (bit & 7)));
}

function spoilt([bytes, lengthBits]: Frame): Frame {
  return [flipped(bytes, lengthBits - 1), lengthBits];
}

/** Each is made from the card's first cascade level. */
const FRAMES = {
  REQA: (): Frame => REQA,
  WUPA: (): Frame => WUPA,
  HLTA: (): Frame => HLTA,
  RATS: (): Frame => RATS,
  ANTICOLLISION: (level): Frame => anticollisionFrame(0, level, 0),
  SELECT: (level): Frame => selectFrame(0, level),
  'SELECT of another UID': (level): Frame => selectFrame(0, flipped(flipped(level, UID_BITS - 1), UID_BITS + 7)),
  'SELECT with a wrong CRC': (level): Frame => spoilt(selectFrame(0, level)),
  'HLTA with a wrong CRC': (): Frame => spoilt(HLTA),
} satisfies Record<string, (level: Uint8Array) => Frame>;

type FrameName = keyof typeof FRAMES;

const OUT_OF_TURN: FrameName[] = ['HLTA', 'RATS', 'ANTICOLLISION', 'SELECT'];
const WRONG_IN_READY: FrameName[] = [
  'REQA',
  'WUPA',
  'HLTA',
  'RATS',
  'SELECT of another UID',
  'SELECT with a wrong CRC',
];
const WRONG_IN_ACTIVE: FrameName[] = ['REQA', 'WUPA', 'ANTICOLLISION', 'SELECT'];

async function enter(air: Air, state: State): Promise<void> {
  await air.powerCycle();
  if (state === 'IDLE') return;
  await air.request('REQA in IDLE', REQA);
  if (state === 'HALT' || state.endsWith('*')) {
    await air.select();
    await air.expectSilence('HLTA in ACTIVE', HLTA);
    if (state === 'HALT') return;
    await air.request('WUPA in HALT', WUPA);
  }
  await (state.startsWith('READY') ? air.readLevel(0) : air.select());
}

/** Only IDLE and HALT answer WUPA. A stray frame then sends the card back, and only IDLE answers REQA. */
async function expectState(air: Air, after: string, state: 'IDLE' | 'HALT'): Promise<void> {
  const check = `${after} must lead to ${state}`;
  await air.request(check, WUPA);
  await air.expectSilence(check, REQA);
  await (state === 'IDLE' ? air.request(check, REQA) : air.expectSilence(check, REQA));
}

/** Each frame gets no answer in the first state, and leaves the card in the second. */
async function checkMoves(air: Air, from: State, names: FrameName[], to: 'IDLE' | 'HALT'): Promise<undefined> {
  await enter(air, 'READY');
  for (const name of names) {
    await enter(air, from);
    await air.expectSilence(`${name} in ${from}`, FRAMES[name](air.levels[0]));
    await expectState(air, `${name} in ${from}`, to);
  }
}

async function checkAtqa(air: Air): Promise<string> {
  const isAtqa = ([low, high, ...rest]: Uint8Array): boolean =>
    [1, 2, 4, 8, 16].includes(low & 0x3f) && low >> 6 < Cascade.levels && high < 0x10 && rest.length === 0;
  await air.powerCycle();
  const atqa = await air.expectSome('REQA in IDLE', REQA, 'an ATQA with one anticollision bit and no RFU bit', isAtqa);
  await air.powerCycle();
  await air.expect('WUPA in IDLE', WUPA, atqa);
  return `ATQA ${toHex(atqa.toReversed())}`;
}

async function checkUid(air: Air): Promise<string> {
  await air.powerCycle();
  const announced = ((await air.request('REQA in IDLE', REQA))[0] >> 6) + 1;
  const sak = await air.select();
  const { levels } = air;
  if (levels.length !== announced) throw air.failure('count the cascade levels', `${announced}`, `${levels.length}`);
  const uid = levels.map((bytes, level) => {
    const last = level === levels.length - 1;
    // Only the last level of a UID of 10 bytes may begin with any byte.
    if (level < Cascade.levels - 1 && (bytes[0] === Cascade.tag) === last)
      throw air.failure(`the start of level ${level + 1}`, last ? 'no cascade tag' : 'the cascade tag', toHex(bytes));
    return toHex(bytes.subarray(last ? 0 : 1, 4));
  });
  if ((sak & (Sak.incomplete | Sak.protocol)) !== Sak.protocol)
    throw air.failure('the last SAK', 'a complete UID and ISO/IEC 14443-4', hexNumber(sak, 2));
  return `UID ${uid.join('')}, SAK ${hexNumber(sak, 2)}`;
}

/** Plays the reader's part in a collision with another card, at each bit of the UID in turn. */
async function checkCollisions(air: Air): Promise<string> {
  await enter(air, 'ACTIVE');
  await air.expectSilence('HLTA in ACTIVE', HLTA);
  for (const [level, bytes] of [...air.levels].entries()) {
    for (let bits = 1; bits <= UID_BITS; bits++) {
      const check = `ANTICOLLISION of level ${level + 1} with ${bits} known bits`;
      const rest = bytes.slice(bits >> 3);
      rest[0] &= 0xff << (bits & 7);
      await air.request('WUPA in HALT', WUPA);
      await air.select(level);
      await air.expect(check, anticollisionFrame(level, bytes, bits), rest);
      await air.expectSilence(`${check}, the last wrong`, anticollisionFrame(level, flipped(bytes, bits - 1), bits));
      // Whether or not the card has left READY*, it is halted after this.
      await air.expectSilence('HLTA after a collision', HLTA);
    }
  }
  return `${air.levels.length * UID_BITS} places`;
}

async function checkHalt(air: Air): Promise<undefined> {
  await checkMoves(air, 'ACTIVE', ['HLTA'], 'HALT');
  await checkMoves(air, 'HALT', ['REQA', ...OUT_OF_TURN], 'HALT');
}

async function checkWoken(air: Air): Promise<undefined> {
  await checkMoves(air, 'READY*', WRONG_IN_READY, 'HALT');
  await checkMoves(air, 'ACTIVE*', ['HLTA', ...WRONG_IN_ACTIVE], 'HALT');
}

async function checkFieldLoss(air: Air): Promise<undefined> {
  for (const state of ['READY', 'ACTIVE', 'HALT', 'READY*', 'ACTIVE*'] as const) {
    await enter(air, state);
    await air.powerCycle();
    await expectState(air, `loss of the field in ${state}`, 'IDLE');
  }
}

async function checkActivation(air: Air): Promise<string> {
  const body = (answer: Uint8Array): Uint8Array => answer.subarray(0, -FrameSize.crcBytes);
  const isAts = (answer: Uint8Array): boolean => hasCrc(answer, answer.length) && parseAts(body(answer)) !== undefined;
  await enter(air, 'ACTIVE');
  const ats = await air.expectSome('RATS in ACTIVE', RATS, 'an ATS and its CRC', isAts);
  for (const name of ['REQA', 'WUPA', 'RATS'] as const)
    await air.expectSilence(`${name} after the ATS`, FRAMES[name]());
  await air.expect('DESELECT', DESELECT, DESELECT[0]);
  return `ATS ${toHex(body(ats))}`;
}

function onAir(title: string, run: (air: Air) => Promise<string | undefined>): Step {
  return step(title, async ({ link }) => {
    if (!link.frames) throw new Skip('this link carries APDUs, not ISO/IEC 14443 frames');
    const air = new Air(link.frames);
    await air.waitForCard();
    return run(air);
  });
}

export const ANTICOLLISION: Clause = numbered('anticollision', 'Initialisation and anticollision (table 5-2, 12)', [
  onAir('REQA and WUPA get the same valid ATQA', checkAtqa),
  onAir('The UID comes in the cascade levels announced, each with its BCC and SAK', checkUid),
  onAir('After a collision at any bit, the card answers only if the bits are its own', checkCollisions),
  onAir('IDLE ignores all but REQA and WUPA', (air) => checkMoves(air, 'IDLE', OUT_OF_TURN, 'IDLE')),
  onAir('A wrong frame in READY leads to IDLE', (air) => checkMoves(air, 'READY', WRONG_IN_READY, 'IDLE')),
  onAir('A wrong frame in ACTIVE leads to IDLE', (air) =>
    checkMoves(air, 'ACTIVE', [...WRONG_IN_ACTIVE, 'HLTA with a wrong CRC'], 'IDLE'),
  ),
  onAir('HLTA halts the card, and only WUPA wakes it', checkHalt),
  onAir('A wrong frame after WUPA leads back to HALT', checkWoken),
  onAir('Loss of the field leads to IDLE', checkFieldLoss),
  onAir('RATS gets an ATS, and then the card stays active until DESELECT', checkActivation),
]);
