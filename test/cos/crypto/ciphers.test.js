import { createCipheriv } from 'node:crypto';
import test from 'ava';
import fc from 'fast-check';
import { createDes } from '../../../cos/crypto/des.ts';
import { createSm4 } from '../../../cos/crypto/sm4.ts';
import { CipherLimit } from '../../../hal/interfaces/cipher.ts';
import { fromHex, toHex } from '../../../hal/node/hex.ts';

const sm4 = createSm4();
const des = createDes();

function run(cipher, direction, key, input, times = 1) {
  const schedule = new Int32Array(CipherLimit.scheduleWords);
  const bytes = Buffer.from(input);
  const block = Int32Array.from({ length: bytes.length / 4 }, (_, word) => bytes.readInt32BE(4 * word));
  cipher.expandKey(key, key.length, schedule);
  for (let turn = 0; turn < times; turn++) cipher[direction](schedule, block);
  for (const [index, word] of block.entries()) bytes.writeInt32BE(word, 4 * index);
  return toHex(bytes);
}

test('SM4 gives both examples of GB/T 32907, annex A', (t) => {
  const key = fromHex('0123456789ABCDEFFEDCBA9876543210');
  t.is(run(sm4, 'encrypt', key, key), '681EDF34D206965E86B3E94F536E4246');
  t.is(run(sm4, 'encrypt', key, key, 1_000_000), '595298C7C6FD271F0402F804C33D3F66');
});

for (const [name, cipher, keyBytes, algorithm] of [
  ['SM4', sm4, 16, 'sm4-ecb'],
  ['DES', des, 8, 'des-ede'],
  ['triple DES', des, 16, 'des-ede'],
]) {
  test(`${name} agrees with OpenSSL both ways`, (t) => {
    const bytes = (length) => fc.uint8Array({ minLength: length, maxLength: length });
    const agrees = fc.property(bytes(keyBytes), bytes(cipher.blockBytes), (key, plain) => {
      const expected = createCipheriv(algorithm, Buffer.concat([key, key], 16), null).update(plain);
      t.is(run(cipher, 'encrypt', key, plain), toHex(expected));
      t.is(run(cipher, 'decrypt', key, expected), toHex(plain));
    });
    fc.assert(agrees, { seed: 1, numRuns: 300 });
  });
}
