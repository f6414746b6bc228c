import test from 'ava';
import { findTraps } from './traps.js';

const BAD = [
  ['f(); function f() {}', 'before its declaration'],
  ['function f() { return g(); } f(); function g() {}', 'before its declaration'],
  ['function f() { return T; } var a = f(), T = 1;', 'before its declaration'],
  ['function f() { return g(); function g() {} }', 'before its declaration'],
  ['function f() { x = 1; var x; }', 'before its declaration'],
  ['function f(c) { if (c) { var x = 1; } x = 2; }', 'before its declaration'],
  ['function f(c) { if (c) var x = 1; return x; }', 'before its declaration'],
  ['function f(c) { if (c) for (var i = 0; i < c; i++); i = 2; }', 'before its declaration'],
  ['a: for (;;) break a;', 'a label'],
  ['switch (a) { default: b(); case 1: c(); }', '`case` after'],
  ['var { a } = b;', 'destructuring'],
  ['[a, b] = c;', 'destructuring'],
  ['function f(a = 1) {}', 'default or rest'],
  ['function f(...a) {}', 'default or rest'],
  ['f(...a);', 'spread'],
  ['x = { [a]: 1 };', 'computed key'],
  ['class A { name = 1; }', 'class field'],
  ['for (let i = 0; i < 2; i++) a.push(function () { return i; });', '`let`'],
  ['switch (a) { case 1: let b = 2; }', '`let`'],
  ['var of = 1; f(of);', '`of`'],
  ['x = a++/2;', 'a division'],
  ['x = a[-1];', 'negative index'],
  ...['Math.imul(a, b)', 'Math.clz32(a)', 'Math.trunc(a)', 'a.b.copyWithin(0, 1)'].map((code) => [code, 'lacks']),
  ...['Uint8Array.from(a)', 'Object.freeze(a)', 'new Map()'].map((code) => [code, 'lacks']),
  ['var d = Object.defineProperty;', 'helper for exports'],
  ['A[A.first = 5] = "first";', 'an enum'],
  ['x = a << 32;', 'shift count'],
  ['x >>>= (-1);', 'shift count'],
  ['var x = 0; function g() { x++; } function f() { g(); } x += f();', 'compound assignment'],
  ['function f(s) { s.at = 1; } function g(t) { t.at += f(t); }', 'compound assignment'],
  ['x = a[0] = 511;', 'value of an assignment'],
  ['if (c && ++a[0]) f();', 'value of an assignment'],
  ['x = new Uint8Array(b, 1, 0);', 'length 0'],
  ['x = a.slice(1);', '`slice`'],
  ['function f(x) { "jit"; return x + x++; }', 'jit'],
];

const GOOD = [
  'function f() { return g(); } function g() {} f();',
  'function f(c) { for (var i = 0; i < c; i++) { var x = i; c -= x; } return i; }',
  'function f(c) { if (c) { var x = 1; g(x); } else { var x = 2; g(x); } }',
  'function f() { try { g(); } catch (e) { return e; } }',
  'function f() { var x = 1; return x; } function g() { var x = 0; x += f(); }',
  'c && (a[0] = 1, a[1]++); c ? a[0] = 2 : a[1] = 3; for (;; a[0]++) x = a[1] << 31;',
];

for (const [code, words] of BAD) {
  test(`a trap: ${code}`, (t) => {
    const found = findTraps(code);
    t.true(found.length > 0 && found.every((line) => line.split(': ')[0].includes(words)), found.join('\n'));
  });
}

for (const code of GOOD) test(`no trap: ${code}`, (t) => t.deepEqual(findTraps(code), []));
