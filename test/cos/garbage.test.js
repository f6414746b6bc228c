import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import test from 'ava';

const CHILD = fileURLToPath(new URL('garbage.child.js', import.meta.url));

/** The young generation is held at 1 MiB, so that two bytes an APDU would show. Compiling in step keeps runs alike. */
async function measure(...args) {
  const flags = ['--expose-gc', '--max-semi-space-size=1', '--no-concurrent-recompilation'];
  return JSON.parse((await promisify(execFile)(process.execPath, [...flags, CHILD, ...args])).stdout);
}

for (const profile of ['health', 'social']) {
  test(`${profile}: a million mixed APDUs cause no garbage collection`, async (t) => {
    const { collections, wrong, writes, heapBytes } = await measure(profile, '1000000');
    t.log(`the young generation grew by ${heapBytes} bytes`);
    t.deepEqual({ collections, wrong }, { collections: 0, wrong: 0 });
    t.true(writes > 500_000);
  });
}

test('one view of the response for each APDU is noticed', async (t) => {
  t.true((await measure('health', '50000', 'leak')).collections > 0);
});
