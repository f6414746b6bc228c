import test from 'ava';
import fc from 'fast-check';
import { formatYuan, MOST_FEN, parseYuan } from '../../../scripts/terminal/money.ts';

const numRuns = 300 * Number(process.env.FUZZ_SCALE ?? 1);

test('yuan as people type them become exact fen', (t) => {
  const table = {
    500: 50000,
    0.29: 29,
    1.15: 115,
    '.5': 50,
    '¥1,200.5': 120050,
    '３５．８０元': 3580,
    42949672.95: MOST_FEN,
  };
  for (const [text, fen] of Object.entries(table)) t.is(parseYuan(text), fen, text);
});

test('a bad amount is refused by its name and cause', (t) => {
  const table = {
    '-5': /the pooled amount "-5" is negative/,
    0.001: /fractions of a fen/,
    '1.000': /fractions of a fen/,
    '12,50': /not in yuan/,
    '0,500': /not in yuan/,
    '1e3': /not in yuan/,
    '': /not in yuan/,
    '.': /not in yuan/,
    42949672.96: /above the card's limit of 42949672.95 yuan/,
  };
  for (const [text, message] of Object.entries(table)) {
    t.throws(() => parseYuan(text, 'the pooled amount'), { name: 'InputError', message });
  }
});

test('every amount survives being shown, and any text is an amount or an InputError', (t) => {
  const roundTrip = fc.property(fc.integer({ min: 0, max: MOST_FEN }), (fen) => t.is(parseYuan(formatYuan(fen)), fen));
  fc.assert(roundTrip, { seed: 1, numRuns });
  const total = fc.property(fc.string({ unit: fc.constantFrom(...'0199..,+-¥元 e') }), (text) => {
    try {
      return Number.isInteger(parseYuan(text));
    } catch (error) {
      return error.name === 'InputError';
    }
  });
  fc.assert(total, { seed: 1, numRuns });
});
