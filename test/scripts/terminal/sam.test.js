import test from 'ava';
import fc from 'fast-check';
import { fromHex, toHex } from '../../../hal/node/hex.ts';
import { pinChangeUnblock, updateRecord } from '../../../scripts/terminal/apdus.ts';
import { encryptor, lastCbcBlock } from '../../../scripts/terminal/block-cipher.ts';
import { rootKey } from '../../../scripts/terminal/root-keys.ts';
import { Sam } from '../../../scripts/terminal/sam.ts';

const CHALLENGE = fromHex('0102030405060708');
const ORIGINAL = fromHex('1122334455667788');
const HEALTH = { region: Buffer.from('11000000'), card: fromHex('00FF86FF00000001') };
const SOCIAL = { region: Buffer.from('110100sx'), card: fromHex('86FF110100000001') };

function createSam(algorithm, factors, options = {}, rootKeys = {}) {
  const keys = ['RK1_DF01', 'STK_DF01', 'RK_SSSE', 'STK_SSSE', 'DTK_DF04'].map((name) => ({
    name,
    lengthBytes: algorithm === 'des' && name.startsWith('STK') ? 8 : 16,
  }));
  const profile = { algorithm, sessionKeyFill: 'zeros', macFold: 'xor-words', directories: [{ keys }], ...options };
  return new Sam(profile, factors, rootKeys);
}

test('the ciphers give the published answers', (t) => {
  const key = fromHex('0123456789ABCDEFFEDCBA9876543210');
  t.is(toHex(encryptor('sm4', key)(key)), '681EDF34D206965E86B3E94F536E4246');
  const tripleDes = encryptor('des', fromHex('11223344556677888877665544332211'));
  const sessionKey = tripleDes(fromHex('1122334400008000'));
  t.is(toHex(sessionKey), '9B1D924E05595603');
  const sam = createSam('des', SOCIAL);
  t.is(toHex(sam.mac(sessionKey, fromHex('000000000000100001001122334455'))), '2988AE5A');
  t.is(toHex(sam.mac(sessionKey, fromHex('000010000100112233445520111221214822'))), '3A845BF0');
});

test('the health card: keys, authentication and secure messaging', (t) => {
  const sam = createSam('sm4', HEALTH);
  t.is(toHex(rootKey({ name: 'RK1_DF01', lengthBytes: 16 }, 1)), 'E40A4F1100C8AF0473A5FF1B241B3623');
  t.is(toHex(sam.cardKey('RK1_DF01')), 'E2E7E64036EBA9F3302D52B71DE438CE');
  t.is(toHex(sam.sessionKey('RK1_DF01', CHALLENGE)), '1F06F5ED53CB1A35747BF61ACF7278FD');
  t.is(toHex(sam.authenticationValue('RK1_DF01', CHALLENGE, ORIGINAL)), '98322C427867409A');
  t.is(toHex(sam.cardKey('STK_DF01')), '97D6458B98A35C35428CF984F1382551');
  t.is(
    toHex(sam.secure(updateRecord(1, fromHex('15012F')), 'STK_DF01', CHALLENGE, 'cipher-mac')),
    '04DC010414FBE3E3815AE103AEB551314667601789096CEF49',
  );
});

const SOCIAL_ANSWERS = {
  des: {
    cardKey: '92F90BFBAEAD8B05E4CF6358849B62F2',
    sessionKey: 'CB1228E0A9EE882B',
    value: '05DA05060292A2AA',
    messagingKey: '065C15D2D8A071AD',
    command: '842400010C813442948721786FEE555E2F',
    tac: '65787D9F',
  },
  sm4: {
    cardKey: '7330C974092C7C67870AE070C9770615',
    sessionKey: 'BDA1149AA7A248C588BF764EFA8D11E2',
    value: '79A669A1ECAB1D1E',
    messagingKey: 'FE89B81ED83F22E459A481367A7A0A55',
    command: '842400011441A615DE83A222AF1A38D63363DF9390FB9A435F',
    tac: 'C0A5057B',
  },
};

for (const [algorithm, answers] of Object.entries(SOCIAL_ANSWERS)) {
  test(`the social card with ${algorithm}: keys, authentication, secure messaging and TAC`, (t) => {
    const sam = createSam(algorithm, SOCIAL);
    const computed = {
      cardKey: toHex(sam.cardKey('RK_SSSE')),
      sessionKey: toHex(sam.sessionKey('RK_SSSE', CHALLENGE)),
      value: toHex(sam.authenticationValue('RK_SSSE', CHALLENGE, ORIGINAL)),
      messagingKey: toHex(sam.cardKey('STK_SSSE')),
      command: toHex(sam.secure(pinChangeUnblock('123456'), 'STK_SSSE', CHALLENGE, 'cipher-mac')),
      tac: toHex(sam.tac('DTK_DF04', fromHex('01020304'))),
    };
    t.deepEqual(computed, answers);
  });

  test(`${algorithm} ciphertext of any length deciphers, with or without a whole block of padding`, (t) => {
    const sam = createSam(algorithm, SOCIAL);
    const key = sam.sessionKey('STK_SSSE', CHALLENGE);
    const roundTrip = fc.property(fc.uint8Array({ maxLength: 239 }), fc.boolean(), (data, alwaysPad) => {
      t.deepEqual(sam.decipher(key, sam.encipher(key, data, alwaysPad)), data);
    });
    fc.assert(roundTrip, { seed: 1 });
    t.is(sam.encipher(key, new Uint8Array(15)).length, 16);
    t.is(sam.decipher(sam.sessionKey('STK_SSSE', ORIGINAL), sam.encipher(key, ORIGINAL)), undefined);
  });
}

test('the profile chooses the session key fill and the MAC fold', (t) => {
  const complemented = createSam('sm4', HEALTH, { sessionKeyFill: 'complement' });
  const encrypt = encryptor('sm4', fromHex('E2E7E64036EBA9F3302D52B71DE438CE'));
  t.deepEqual(complemented.sessionKey('RK1_DF01', CHALLENGE), encrypt(fromHex('0102030405060708FEFDFCFBFAF9F8F7')));

  // GB/T 15852.1 gives the left half of this message's last block.
  const key = fromHex('0123456789ABCDEFFEDCBA9876543210');
  const message = Buffer.from('This is the test message for mac');
  const block = Buffer.from(lastCbcBlock('sm4', key, Buffer.concat([message, fromHex('80'.padEnd(32, '0'))])));
  t.is(toHex(block.subarray(0, 8)), '4B6553AF3C4E2744');
  const mac = (macFold) => Buffer.from(createSam('sm4', HEALTH, { macFold }).mac(key, message)).readInt32BE();
  const word = (index) => block.readInt32BE(4 * index);
  t.is(mac('left'), word(0));
  t.is(mac('xor-halves'), word(0) ^ word(2));
  t.is(mac('xor-words'), word(0) ^ word(1) ^ word(2) ^ word(3));
});

test('a key given without a version leaves no version on the test key', (t) => {
  const key = { name: 'RK1_DF01', lengthBytes: 16 };
  const keys = { RK1_DF01: '11'.repeat(16), 'RK1_DF01/2': '22'.repeat(16) };
  t.deepEqual(
    [1, 2, 3].map((version) => rootKey(key, version, keys)[0]),
    [0x11, 0x22, 0x11],
  );
  t.throws(() => rootKey(key, 1, { RK1_DF01: '1122' }), { message: 'key RK1_DF01 must have 32 hex digits' });
  t.throws(() => createSam('sm4', HEALTH).cardKey('RK9'), { message: 'the profile has no key "RK9"' });
});
