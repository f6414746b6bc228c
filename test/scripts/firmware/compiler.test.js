// Each pass on the cases where a careless rewrite would change what a program does. The oracle is the program itself.
import { runInNewContext } from 'node:vm';
import test from 'ava';
import { bindMethods, inlineFunctions } from '../../../scripts/firmware/compiler/inline.ts';
import { orderNames } from '../../../scripts/firmware/compiler/order.ts';
import { tokenise } from '../../../scripts/firmware/compiler/tokenise.ts';
import { findTraps } from '../../static/traps.js';
import { detokenise } from '../../support/stand-in-board.js';

const resultOf = (code) => JSON.stringify(runInNewContext(`${code}; main()`));

/** With whether the pass should find something to do. */
const CASES = [
  [inlineFunctions, true, 'function f(a, b) { return a * b; } function main() { return f(1 + 2, 3) * 2; }'],
  [inlineFunctions, false, 'function f(a) { return a + a; } function main() { var n = 1; return [f(n++), n]; }'],
  [inlineFunctions, false, 'var n = 1; function f(a) { return n++, a; } function main() { return f(n); }'],
  [
    inlineFunctions,
    false,
    'function f(o, a) { return o.n++, a; } function main() { var o = { n: 1 }; return f(o, o.n); }',
  ],
  [inlineFunctions, false, 'var n = 1; function f() { return n; } function main() { var n = 2; return f(); }'],
  [inlineFunctions, false, 'function f(a) { return ++a; } function main() { var n = 1; return [f(n), n]; }'],
  [inlineFunctions, false, 'function f(a) { a + 1; } function main() { return [f(1)]; }'],
  [inlineFunctions, false, 'function f(a) { return a === a; } function main() { return f([]); }'],
  [bindMethods, true, 'function f() { return 1; } var a = { go: f }; function main() { return a.go(); }'],
  [bindMethods, false, 'function f() { return this.n; } var a = { go: f, n: 1 }; function main() { return a.go(); }'],
  [bindMethods, false, 'function f() {} var a = { go: f }; function main() { a.go = Math.max; return a.go(); }'],
  [bindMethods, false, 'function f() { return 1; } var a = { pop: f }; function main() { return [2].pop(); }'],
];

for (const [pass, changes, code] of CASES) {
  test(`${pass.name} ${changes ? 'rewrites' : 'leaves'} ${code}`, (t) => {
    t.is(pass(code) !== code, changes);
    t.is(resultOf(pass(code)), resultOf(code));
  });
}

test('a program that relies on hoisting no longer does', (t) => {
  const code = 'var n = f(); function main() { return n; } function f() { return 2; }';
  t.notDeepEqual(findTraps(code), []);
  t.deepEqual(findTraps(orderNames(code)), []);
  t.is(resultOf(orderNames(code)), '2');
});

test('tokenised code keeps its numbers, strings and signs', (t) => {
  const long = 'x'.repeat(300);
  const code = `function main(){var a=1;return[0,127,128,32767,32768,.5,-1,a- -a,a+ ++a,"","\\n\\xd1","${long}",typeof a]}`;
  const stored = Buffer.from(tokenise(code)).toString('latin1');
  t.true(stored.length < code.length);
  t.is(resultOf(detokenise(stored)), resultOf(code));
});
