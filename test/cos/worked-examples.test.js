// Known answers, on the default cards and without the terminal. The published ones come from GB/T 15852.1 and a PBOC
// walk-through; the others were computed with OpenSSL, for key version 1 and the challenge below.
import test from 'ava';
import { useTacKey } from '../../cos/account/transaction.ts';
import { computeMac } from '../../cos/crypto/mac.ts';
import { Head, MacFold } from '../../cos/layout.ts';
import { CryptoStep } from '../../cos/probe.ts';
import { fromHex, toHex } from '../../hal/node/hex.ts';
import { Card } from '../../scripts/card/card.ts';

const CHALLENGE = '0102030405060708';
const ORIGINAL = '1122334455667788';
const SELECT_DF01 = ['00A4000002DDF1', '00A4000002DF01'];

const HEALTH = {
  selects: SELECT_DF01,
  keyId: '84',
  internalKey: 'IRK_DDF1',
  root: 'E40A4F1100C8AF0473A5FF1B241B3623',
  cardKey: 'E2E7E64036EBA9F3302D52B71DE438CE',
  sessionKey: '1F06F5ED53CB1A35747BF61ACF7278FD',
  value: '98322C427867409A',
  messagingKey: '97D6458B98A35C35428CF984F1382551',
  command: '04DC010414FBE3E3815AE103AEB551314667601789096CEF49',
};
const SSSE = { selects: [], keyId: '0A', internalKey: 'IRK_SSSE', root: '736BA2E8718BFCC008519CA5CD29D7A7' };
const EXAMPLES = {
  health: HEALTH,
  'health-2012': HEALTH,
  social: {
    ...SSSE,
    cardKey: '92F90BFBAEAD8B05E4CF6358849B62F2',
    sessionKey: 'CB1228E0A9EE882B',
    value: '05DA05060292A2AA',
    messagingKey: '065C15D2D8A071AD',
    command: '842400010C813442948721786FEE555E2F',
    tac: '65787D9F',
  },
  'social-sm4': {
    ...SSSE,
    cardKey: '7330C974092C7C67870AE070C9770615',
    sessionKey: 'BDA1149AA7A248C588BF764EFA8D11E2',
    value: '79A669A1ECAB1D1E',
    messagingKey: 'FE89B81ED83F22E459A481367A7A0A55',
    command: '842400011441A615DE83A222AF1A38D63363DF9390FB9A435F',
    tac: 'C0A5057B',
  },
};

/** The whole answer, also on T=0. */
function send(card, command) {
  const response = toHex(card.transmit(fromHex(command)));
  return /^61..$/.test(response) ? send(card, `00C00000${response.slice(2)}`) : response;
}

function openCard(profile, selects, keys) {
  const card = Card.create(profile, { keys });
  for (const select of selects) send(card, select);
  return card;
}

/** No seed is known to give this challenge, so it replaces the generator's in the card's RAM. */
function sendAfterChallenge(card, command) {
  send(card, '0084000008');
  card.state.challenge.set(fromHex(CHALLENGE));
  return send(card, command);
}

function authenticate(card, keyId, value) {
  return sendAfterChallenge(card, `008200${keyId}11${value}${ORIGINAL}01`);
}

function withLastBitWrong(hex) {
  return hex.slice(0, -1) + (Number.parseInt(hex.at(-1), 16) ^ 1).toString(16);
}

/** Fills with each key that the card fetches and each session key that it derives, cut to these lengths. */
function watchKeys({ state }, cardKey, sessionKey = '') {
  const seen = [];
  const note = (like) => seen.push(toHex(state.key).slice(0, like.length));
  state.probe = {
    check() {},
    key: () => note(cardKey),
    crypto: (step) => step === CryptoStep.sessionKey && sessionKey && note(sessionKey),
  };
  return seen;
}

/** The card's MAC routine, for an input that no command would give it. */
function macOf({ state }, hex) {
  state.data.set(fromHex(hex));
  state.dataBytes = hex.length / 2;
  return toHex(wordBytes(computeMac(state)));
}

function wordBytes(...words) {
  const bytes = Buffer.alloc(4 * words.length);
  for (const [index, word] of words.entries()) bytes.writeInt32BE(word, 4 * index);
  return bytes;
}

function useKey({ state }, hex) {
  state.cipher.expandKey(fromHex(hex), hex.length / 2, state.schedule);
}

function encrypt({ state }, hex) {
  const words = hex.match(/.{8}/g).map((word) => Number.parseInt(word, 16));
  state.block.set(words);
  state.cipher.encrypt(state.schedule, state.block);
  return toHex(wordBytes(...state.block.subarray(0, words.length)));
}

for (const [profile, { selects, keyId, internalKey, root, cardKey, sessionKey, value }] of Object.entries(EXAMPLES)) {
  test(`${profile}: EXTERNAL AUTHENTICATE uses the known keys, and takes only the known value`, (t) => {
    const card = openCard(profile, selects);
    t.is(authenticate(card, keyId, withLastBitWrong(value)), '63CE');
    const seen = watchKeys(card, cardKey, sessionKey);
    t.is(authenticate(card, keyId, value), '9000');
    t.deepEqual(seen, [cardKey, sessionKey]);
  });

  // Here the terminal chooses the challenge, so nothing but commands reaches the card.
  test(`${profile}: INTERNAL AUTHENTICATE under the known root key answers the known value`, (t) => {
    const card = openCard(profile, selects, { [internalKey]: root });
    t.is(send(card, `0088000011${CHALLENGE}${ORIGINAL}0100`), `${value}9000`);
  });
}

// In the next two, the key that grants the right is issued from the known root, so that the known value proves it.
for (const profile of ['health', 'health-2012']) {
  test(`${profile}: the known enciphered and signed UPDATE RECORD writes its record`, (t) => {
    const { root, value, messagingKey, command } = HEALTH;
    const card = openCard(profile, [...SELECT_DF01, '00A4000002EF05'], { UK1_DF01: root });
    for (const keyId of ['84', '85']) t.is(authenticate(card, keyId, value), '9000');
    t.is(sendAfterChallenge(card, withLastBitWrong(command)), '6988');
    t.not(send(card, '00B2010400'), '15012F9000');
    const seen = watchKeys(card, messagingKey);
    t.is(sendAfterChallenge(card, command), '9000');
    t.deepEqual(seen, [messagingKey]);
    t.is(send(card, '00B2010400'), '15012F9000');
  });
}

for (const profile of ['social', 'social-sm4']) {
  const { root, value, messagingKey, command, tac } = EXAMPLES[profile];

  test(`${profile}: the known enciphered and signed PIN CHANGE/UNBLOCK sets its PIN`, (t) => {
    const card = openCard(profile, [], { PUK_SSSE: root });
    t.is(send(card, '805E010006123456FF2468'), '9000');
    t.is(authenticate(card, '06', value), '9000');
    t.is(sendAfterChallenge(card, withLastBitWrong(command)), '6988');
    t.is(send(card, '0020000003123456'), '63C5');
    const seen = watchKeys(card, messagingKey);
    t.is(sendAfterChallenge(card, command), '9000');
    t.deepEqual(seen, [messagingKey]);
    t.is(send(card, '0020000003123456'), '9000');
  });

  test(`${profile}: the card's TAC key gives the known TAC`, (t) => {
    const card = openCard(profile, ['00A4000002DF04']);
    t.true(useTacKey(card.state));
    t.is(macOf(card, '01020304'), tac);
  });
}

test('the SM4 card gives the published block and the published last block of a CBC-MAC', (t) => {
  const card = Card.create('health');
  const key = '0123456789ABCDEFFEDCBA9876543210';
  useKey(card, key);
  t.is(encrypt(card, key), '681EDF34D206965E86B3E94F536E4246');
  card.state.table[Head.macFold] = MacFold.left;
  macOf(card, toHex(Buffer.from('This is the test message for mac')));
  t.is(toHex(wordBytes(...card.state.block.subarray(0, 2))), '4B6553AF3C4E2744');
});

test("the DES card gives the published session key and MACs of a purse's load", (t) => {
  const card = Card.create('social');
  useKey(card, '11223344556677888877665544332211');
  const sessionKey = encrypt(card, '1122334400008000');
  t.is(sessionKey, '9B1D924E05595603');
  useKey(card, sessionKey);
  t.is(macOf(card, '000000000000100001001122334455'), '2988AE5A');
  t.is(macOf(card, '000010000100112233445520111221214822'), '3A845BF0');
});
