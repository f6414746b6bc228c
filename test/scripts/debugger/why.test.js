// The faulty terminals here are written with node:crypto alone.
import { createCipheriv, createHash } from 'node:crypto';
import test from 'ava';
import { openSession } from './support.js';

const hex = (text) => Buffer.from(text, 'hex');
const zeros = (length) => Buffer.alloc(length);
const not = (bytes) => bytes.map((byte) => ~byte);
const xor = (...parts) => parts.reduce((sum, part) => sum.map((byte, index) => byte ^ part[index]));
const sm4 = (key, ...parts) => createCipheriv('sm4-ecb', key, null).update(Buffer.concat(parts));
const root = (name, version = 1) =>
  createHash('sha256').update(`refcos test key ${name} ${version}`).digest().subarray(0, 16);
const diversify = (key, factor) => sm4(key, factor, not(factor));
const [REGION, SERIAL] = [Buffer.from('11000000'), hex('00FF86FF00000001')];
const cardKey = (name, version) => diversify(diversify(root(name, version), REGION), SERIAL);
const sessionKey = (key, challenge) => sm4(key, challenge, zeros(8));
const zeroPadded = (bytes) => Buffer.concat([bytes, zeros(-bytes.length & 15)]);
const padded = (bytes) => zeroPadded(Buffer.concat([bytes, hex('80')]));
const foldWords = (block) => xor(...[0, 4, 8, 12].map((at) => block.subarray(at, at + 4)));
const cbc = (key, blocks, iv = zeros(16)) => createCipheriv('sm4-cbc', key, iv).update(blocks).subarray(-16);
const ORIGINAL = hex('1122334455667788');

async function inDf01(...options) {
  const opened = openSession('health', ...options);
  await opened.type('select DF01/EF05');
  const challenge = () => hex(opened.send('0084000008').slice(0, 16));
  return { ...opened, stale: challenge(), fresh: challenge(), challenge };
}

function authenticate(send, key, fold = (block) => xor(block.subarray(0, 8), block.subarray(8))) {
  return send(`0082008411${fold(sm4(key, ORIGINAL, zeros(8))).toString('hex')}${ORIGINAL.toString('hex')}01`);
}

const RK = cardKey('RK1_DF01');
const WRONG_SESSIONS = [
  [/^used another key, UK1_DF01 version 1$/, ({ fresh }) => sessionKey(cardKey('UK1_DF01'), fresh)],
  [/^used version 3 of the key$/, ({ fresh }) => sessionKey(cardKey('RK1_DF01', 3), fresh)],
  [/^used the root key, undiversified$/, ({ fresh }) => sessionKey(root('RK1_DF01'), fresh)],
  [/^[^;]*by region, but not by card$/, ({ fresh }) => sessionKey(diversify(root('RK1_DF01'), REGION), fresh)],
  [/^[^;]*by card first/, ({ fresh }) => sessionKey([SERIAL, REGION].reduce(diversify, root('RK1_DF01')), fresh)],
  [/^used an earlier challenge, \w{16}$/, ({ stale }) => sessionKey(RK, stale)],
  [/^[^;]*with its complement, not zeros$/, ({ fresh }) => diversify(RK, fresh)],
  [/^[^;]*with no session key$/, () => RK],
  [/^used an earlier challenge.*;used version 2/, ({ stale }) => sessionKey(cardKey('RK1_DF01', 2), stale)],
  [/^$/, () => zeros(16)],
];

for (const [expected, makeKey] of WRONG_SESSIONS) {
  test(`a wrong cryptogram is put down to ${expected}`, async (t) => {
    const card = await inDf01();
    t.is(authenticate(card.send, makeKey(card)), '63CE');
    const reason = card.target.why();
    t.regex(reason.mistakes.join(';'), expected);
    t.regex(reason.clause, /5\.3\.4\.5/);
    const right = sm4(sessionKey(RK, card.fresh), ORIGINAL, zeros(8));
    t.deepEqual(Buffer.from(reason.computed.at(-1).result), xor(right.subarray(0, 8), right.subarray(8)));
  });
}

test('the same terminal without a mistake passes every check', async (t) => {
  const { send, fresh, target } = await inDf01();
  t.is(authenticate(send, sessionKey(RK, fresh)), '9000');
  t.like(target.why(), { check: undefined, mistakes: undefined });
});

test('test keys on a card with keys of its own are recognised, and so are the keys of another card', async (t) => {
  const keys = { RK1_DF01: '00112233445566778899AABBCCDDEEFF' };
  t.regex(await (await inDf01({ keys })).type('auth RK1_DF01', 'why'), /cause: .*the public test key/);
  t.regex(await (await inDf01({}, keys)).type('auth RK1_DF01', 'why'), /cause: .*the key file's root key/);
});

const STK = cardKey('STK_DF01');
const CLEAR = hex('15012F');
const SIZED = Buffer.concat([hex('03'), CLEAR]);
const mac = (key, header, data, pad = padded) => foldWords(cbc(key, pad(Buffer.concat([hex(header), data]))));
const WRONG_UPDATES = [
  ['9000', /^$/, {}],
  ['6988', /^signed an Lc that does not count the MAC$/, { sign: (key, data) => mac(key, '04DC010410', data) }],
  ['6988', /^signed the CLA without/, { sign: (key, data) => mac(key, '00DC010414', data) }],
  ['6988', /^padded with zeros alone/, { sign: (key, data) => mac(key, '04DC010414', data, zeroPadded) }],
  ['6988', /^signed the data before enciphering it$/, { sign: (key) => mac(key, '04DC010414', CLEAR) }],
  ['6988', /^left the header out/, { sign: (key, data) => mac(key, '', data) }],
  ['6988', /^padded with zeros.*;signed an Lc/, { sign: (key, data) => mac(key, '04DC010410', data, zeroPadded) }],
  ['6988', /^padded the plaintext with zeros alone/, { plain: zeroPadded(SIZED) }],
  ['6988', /^left out the length byte/, { plain: padded(CLEAR) }],
  [
    '6988',
    /^used the card's key itself with the challenge as IV.*;took the last block's left 4 bytes$/,
    {
      sign: (_, data, iv) => cbc(STK, padded(Buffer.concat([hex('04DC010414'), data])), zeroPadded(iv)).subarray(0, 4),
    },
  ],
];

for (const [status, expected, { plain = padded(SIZED), sign }] of WRONG_UPDATES) {
  test(`a secured update answers ${status} and is put down to ${expected}`, async (t) => {
    const { type, send, challenge, target } = await inDf01();
    await type('auth UK1_DF01');
    const random = challenge();
    const key = sessionKey(STK, random);
    const data = sm4(key, plain);
    const signature = sign ? sign(key, data, random) : mac(key, '04DC010414', data);
    t.is(send(`04DC010414${data.toString('hex')}${signature.toString('hex')}`), status);
    t.regex(target.why().mistakes?.join(';') ?? '', expected);
  });
}

test('on a DES card, a load that was signed for an earlier INITIALIZE is recognised', async (t) => {
  const { type, send, target } = openSession('social');
  await type('verify 123456', 'account load 5');
  const [initialize, , credit] = target.timeline.entries.slice(-4).map(({ input }) => input.command);
  target.back(2);
  target.send(initialize);
  send('00C0000010');
  t.deepEqual([...target.send(credit)], [0x93, 0x02]);
  t.regex(target.why().mistakes.join(';'), /^made the session key from an earlier random number[^;]*$/);
  t.regex(target.why().clause, /第5部分, 7\.1\.5/);
});

const REFUSALS = [
  ['health', ['00A4'], /header of 4 bytes.*it has 2.*5\.1 /s],
  ['health', ['00FF0000'], /INS is FF/],
  ['health', ['80DC010401AA'], /takes 00 or 04, not 80.*5\.3\.11\.2/s],
  ['health', ['00A4000005DF01'], /Lc says 5 bytes, and 2 follow/],
  ['health', ['select DF01', '00A4020002EF09'], /current DF is DF01, whose EFs are EF05, EF06, EF07, EF08/],
  ['health', ['select DF01/EF05', '00B0000000'], /DF01\/EF05 is a tagged file/],
  ['health', ['select DF01/EF05', 'auth UK1_DF01', '00B2010400'], /reading DF01\/EF05 needs RK1_DF01.* holds UK1_DF01/],
  ['health', ['select DF03/EF05', 'sign 840C0104'], /erasing DF03\/EF05 needs UK2_DF03.*5\.4\.1\.5/s],
  ['health', ['select DF03/EF05', 'sign 84D20104'], /writing DF03\/EF05 needs UK1_DF03/],
  ['health', ['select DF02', 'sign 841E0000'], /unblocking DF02 needs LK_DF02/],
  ['health', ['sign 84160000'], /blocking the card needs BK_MF/],
  ['health', ['select DF01/EF05', 'auth UK1_DF01', '00DC01040315012F'], /takes CLA 04 and the form cipher-mac/],
  ['health', ['select DF01/EF05', 'auth UK1_DF01', 'sign 00DC01040316012F'], /starts 1601.* start 1501, 1664/],
  ['health', ['select DF02/EF07', 'auth RK1_DF02', '00B2010400'], /DF02\/EF07 holds 0 of 3 records/],
  ['health', [`0082008411${'00'.repeat(16)}01`], /P2 is 84, and MF takes 03 \(BK_MF\)/],
  ['health', [`0082000311${'00'.repeat(16)}07`], /asks for version 7/],
  ['health', [`0082000311${'00'.repeat(16)}01`], /6984.*a challenge of 8 bytes is live/s],
  ['health-2012', ['select DDF1/EF06', '00DC020401AA'], /never allows writing DDF1\/EF06/],
  ['social', ['select DF01/EF05', '00B2010400'], /needs the PIN or RK1_DF01/],
  ['social', ['select DF04/EF06', 'verify 123456', '00B2010400'], /needs the PIN and RK1_DF04.* holds the PIN/],
  ['social', ['select DF04', 'B026000104'], /the account needs the PIN.*7\.3\.5/s],
  ['social', ['select DF04', 'B0560000020701'], /starting day needs DSK_DF04.*7\.7\.5/s],
  ['social', ['sign 84240000'], /unblocking the PIN needs PUK_SSSE/],
  ['social', ['verify 123456', 'account load 3', 'account purchase 4'], /the balance is 3\.00 yuan.*7\.6\.5/s],
  ['social', ['verify 9999'], /the PIN equals.*tries left: 5.*6\.14\.5/s],
];

test('a refusal is explained by its check, what the card found, and the clause', async (t) => {
  for (const [profile, lines, expected] of REFUSALS) {
    const { type } = openSession(profile);
    await type(...lines);
    t.regex(await type('why'), expected);
  }
});

test('why explains an earlier APDU by its number, and one that is still running', async (t) => {
  const { type } = openSession();
  await type('00FF0000', '0084000008');
  t.regex(await type('why'), /every check passed/);
  t.regex(await type('why 1'), /INS is FF/);
  await type('step 00EE0000', 'step 4');
  t.regex(await type('why'), /INS is EE/);
});
