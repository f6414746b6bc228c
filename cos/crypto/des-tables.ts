// The tables of DES (FIPS 46-3), folded beforehand so that no step works bit by bit.

/** Entry x is an S-box, counted from 0, of the six bits x, passed through P and rotated left by one bit. */
export function createRoundTable(box: number): Int32Array {
  // biome-ignore format: a line for each S-box, a word for each half of a row, a digit for each column
  const sboxes = [
    0xe4d12fb8, 0x3a6c5907, 0x0f74e2d1, 0xa6cb9538, 0x41e8d62b, 0xfc973a50, 0xfc824917, 0x5b3ea06d,
    0xf18e6b34, 0x972dc05a, 0x3d47f28e, 0xc01a69b5, 0x0e7ba4d1, 0x58c6932f, 0xd8a13f42, 0xb67c05e9,
    0xa09e63f5, 0x1dc7b428, 0xd709346a, 0x285ecbf1, 0xd6498f30, 0xb12c5ae7, 0x1ad06987, 0x4fe3b52c,
    0x7de3069a, 0x1285bc4f, 0xd8b56f03, 0x472c1ae9, 0xa690cb7d, 0xf13e5284, 0x3f06a1d8, 0x945bc72e,
    0x2c417ab6, 0x853fd0e9, 0xeb2c47d1, 0x50fa3986, 0x421bad78, 0xf9c5630e, 0xb8c71e2d, 0x6f09a453,
    0xc1af9268, 0x0d34e75b, 0xaf427c95, 0x61de0b38, 0x9ef528c3, 0x704a1db6, 0x432c95fa, 0xbe17608d,
    0x4b2ef08d, 0x3c975a61, 0xd0b7491a, 0xe35c2f86, 0x14bdc37e, 0xaf680592, 0x6bd814a7, 0x950fe23c,
    0xd2846fb1, 0xa93e50c7, 0x1fd8a374, 0xc56b0e92, 0x7b419ce2, 0x06adf358, 0x21e74a8d, 0xfc90356b,
  ];
  // biome-ignore format: the standard's order
  const p = [
    16, 7, 20, 21, 29, 12, 28, 17, 1, 15, 23, 26, 5, 18, 31, 10,
    2, 8, 24, 14, 32, 27, 3, 9, 19, 13, 30, 6, 22, 11, 4, 25,
  ];
  const permuted = new Int32Array(16);
  for (let bit = 0; bit < 4; bit++) spread(permuted, 8 >> bit, 1 << ((32 - p.indexOf(4 * box + bit + 1)) & 31));
  const table = new Int32Array(64);
  for (let x = 0; x < table.length; x++) {
    const halfRow = sboxes[8 * box + (((x >> 3) & 4) | ((x & 1) << 1) | ((x >> 4) & 1))];
    table[x] = permuted[(halfRow >>> (28 - ((x & 14) << 1))) & 15];
  }
  return table;
}

/** Sets `output` in the entries whose index has `inputBit`. */
function spread(table: Int32Array, inputBit: number, output: number): void {
  for (let x = inputBit; x < table.length; x = (x + 1) | inputBit) table[x] |= output;
}

/**
 * Entry x is what a quarter of C (0 to 3) or of D (4 to 7), holding x, gives to PC-2. The bytes of a result feed
 * S-boxes 1, 3, 2 and 4 for C, and 5, 7, 6 and 8 for D.
 */
export function createKeyTable(quarter: number): Int32Array {
  // biome-ignore format: a line for C and one for D
  const pc2 = [
    14, 17, 11, 24, 1, 5, 3, 28, 15, 6, 21, 10, 23, 19, 12, 4, 26, 8, 16, 7, 27, 20, 13, 2,
    41, 52, 31, 37, 47, 55, 30, 40, 51, 45, 33, 48, 44, 49, 39, 56, 34, 53, 46, 42, 50, 36, 29, 32,
  ];
  const table = new Int32Array(128);
  for (let bit = 0; bit < 7; bit++) {
    const position = pc2.indexOf(7 * quarter + bit + 1);
    const box = (position / 6) & 3;
    const outputBit = 29 - (box & 1) * 16 - (box & 2) * 4 - (position % 6);
    if (position >= 0) spread(table, 64 >> bit, 1 << outputBit);
  }
  return table;
}
