import { fitClasses, measureBlocks, wordAt } from './blocks.ts';

const SIDE = 32;
export const MATRIX_BITS = SIDE * SIDE;

/** SP 800-22, 3.5. */
function rankProbability(rank: number): number {
  let product = 2 ** (rank * (2 * SIDE - rank) - MATRIX_BITS);
  for (let index = 0; index < rank; index++) product *= (1 - 2 ** (index - SIDE)) ** 2 / (1 - 2 ** (index - rank));
  return product;
}

/** Reduces each row by the earlier ones, which are kept by their leading bit. */
function matrixRank(block: Uint8Array): number {
  const basis = new Array<number>(SIDE).fill(0);
  let independentRows = 0;
  for (let offset = 0; offset < MATRIX_BITS; offset += SIDE) {
    let row = wordAt(block, offset, SIDE);
    while (row !== 0 && basis[Math.clz32(row)] !== 0) row ^= basis[Math.clz32(row)];
    if (row === 0) continue;
    basis[Math.clz32(row)] = row;
    independentRows++;
  }
  return independentRows;
}

/** SP 800-22, 2.5. */
export function rank(bits: Uint8Array): number[] {
  const [full, oneLess] = [rankProbability(SIDE), rankProbability(SIDE - 1)];
  return [fitClasses(measureBlocks(bits, MATRIX_BITS, matrixRank), SIDE - 2, [1 - full - oneLess, oneLess, full])];
}
