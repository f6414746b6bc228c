import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import fc from 'fast-check';
import { fromHex, toHex } from '../../../hal/node/hex.ts';
import { assessRandomness } from '../../../scripts/randomness/assess.ts';
import { readBitFile } from '../../../scripts/randomness/bit-file.ts';
import { scratchFolder } from '../../support/environment.js';
import { goodBytes } from './sources.js';

const digitsOf = (bytes) => Array.from(bytes, (byte) => byte.toString(2).padStart(8, '0')).join('');

function bitReader(t) {
  const path = join(scratchFolder(t), 'bits');
  return async (contents) => {
    writeFileSync(path, contents);
    let digits = '';
    for await (const bits of readBitFile(path)) digits += bits.join('');
    return digits;
  };
}

test('packed bytes and digits, however saved, give the same bits', async (t) => {
  const read = bitReader(t);
  const bytes = goodBytes(10_000);
  const digits = digitsOf(bytes);
  const forms = {
    packed: bytes,
    digits,
    'indented rows': digits.replace(/.{25}/g, '   $&\n'),
    'one a line, CRLF, BOM': `\uFEFF${[...digits].join('\r\n')}`,
    commas: [...digits].join(', '),
    'full width': digits.replaceAll('0', '０').replaceAll('1', '１'),
    'UTF-16 with a BOM': Buffer.from(`\uFEFF${digits}\r\n`, 'utf16le'),
    'big-endian UTF-16': Buffer.from(digits, 'utf16le').swap16(),
  };
  for (const [name, contents] of Object.entries(forms)) t.true((await read(contents)) === digits, name);
});

test('the bytes of a stuck generator are packed bits, even where they are letters', async (t) => {
  const read = bitReader(t);
  for (const byte of [0x00, 0x20, 0x55, 0xff]) t.is(await read(Buffer.alloc(20, byte)), digitsOf(Array(20).fill(byte)));
});

test('other text is refused with its line, never taken for packed bytes', async (t) => {
  const read = bitReader(t);
  const rows = digitsOf(goodBytes(10_000)).replace(/.{80}/g, '$&\n');
  await t.throwsAsync(read(`${rows}012`), { name: 'InputError', message: /bits:1001: "2" is not a bit/ });
  await t.throwsAsync(read(`随机数\n${rows}`), { message: /bits:1: "随" is not a bit/ });
  await t.throwsAsync(read(toHex(goodBytes(500))), { message: /bits:1: .* \(not hex\)/ });
});

test('fuzz: a damaged file of digits gives its digits, its bytes or an input error', async (t) => {
  const read = bitReader(t);
  const digits = fc.string({ unit: fc.constantFrom('0', '1', '\n', ' '), maxLength: 60 }).map(Buffer.from);
  const property = fc.asyncProperty(digits, fc.uint8Array({ maxLength: 4 }), digits, async (...parts) => {
    const bytes = Buffer.concat(parts);
    const result = await read(bytes).catch((error) => error.name);
    return ['InputError', digitsOf(bytes), bytes.toString().replace(/[^01]/g, '')].includes(result);
  });
  await t.notThrowsAsync(fc.assert(property, { seed: 22, numRuns: 300 * Number(process.env.FUZZ_SCALE ?? 1) }));
});

const cardThatAnswers = (answer) => ({ link: { transmit: async (command) => fromHex(answer(toHex(command))) } });

test("a card's challenges are tested end to end, also where they come by GET RESPONSE", async (t) => {
  const bytes = goodBytes(1256);
  let fetched = 0;
  const card = cardThatAnswers((command) => {
    if (command === '0084000008') return '6108';
    return command === '00C0000008' ? `${toHex(bytes.subarray(8 * fetched, 8 * ++fetched))}9000` : '6D00';
  });
  const options = { streamBits: 1001, streams: 10 };
  t.deepEqual(await assessRandomness(card, options), await assessRandomness(bytes, options));
  t.is(fetched, 157);
});

test('a card that refuses, or gives a short challenge, fails by name', async (t) => {
  const failure = (answer, message) =>
    t.throwsAsync(assessRandomness(cardThatAnswers(() => answer)), { name: 'CardError', message });
  await failure('6A81', /GET CHALLENGE: the card answered 6A81/);
  await failure('010203049000', /4 bytes, not 8/);
  await failure('90', /without a status word/);
});
