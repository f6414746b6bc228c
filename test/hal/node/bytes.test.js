import { crc32 } from 'node:zlib';
import test from 'ava';
import fc from 'fast-check';
import { nodeBytes } from '../../../hal/node/bytes.ts';

const offset = fc.oneof(fc.constantFrom(0, 4, 8), fc.nat(11));
const stretches = fc.record({ start: offset, at: offset, to: offset, length: fc.integer({ min: 1, max: 90 }) });
const noise = fc.uint8Array({ minLength: 120, maxLength: 120 });

test('every operation agrees with Buffer and zlib, at any length and alignment', (t) => {
  const property = fc.property(noise, stretches, fc.nat(100), (whole, { start, at, to, length }, odd) => {
    const source = whole.subarray(start);
    const part = source.slice(at, at + length);
    t.is(nodeBytes.crc32(source, at, length), crc32(part) | 0);

    const [target, expected] = [new Uint8Array(120), new Uint8Array(120)];
    nodeBytes.copy(source, at, target, to, length);
    expected.set(part, to);
    t.deepEqual(target, expected);

    const isInside = odd >= to && odd < to + length;
    target[odd] ^= 1;
    t.is(nodeBytes.equal(source, at, target, to, length), !isInside);
    target.fill(0xa5)[odd] = 0;
    t.is(nodeBytes.isFilled(target, to, length, 0xa5), !isInside);
  });
  fc.assert(property, { seed: 3309, numRuns: 2000 });
});
