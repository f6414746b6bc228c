import FFT from 'fft.js';

/**
 * A discrete Fourier transform of any length, as a convolution with a chirp (Bluestein), which fft.js can do at a
 * power of two. Complex numbers are pairs of neighbours, the real part first.
 */
class ChirpTransform {
  /** The input, which `run` replaces with its transform. */
  readonly values: Float64Array;
  private readonly fft: FFT;
  private readonly chirp: Float64Array;
  private readonly chirpSpectrum: Float64Array;
  private readonly padded: Float64Array;
  private readonly spectrum: Float64Array;

  constructor(length: number) {
    const size = 2 ** Math.ceil(Math.log2(2 * length));
    this.fft = new FFT(size);
    this.values = new Float64Array(2 * length);
    this.chirp = new Float64Array(2 * length);
    this.chirpSpectrum = new Float64Array(2 * size);
    this.padded = new Float64Array(2 * size);
    this.spectrum = new Float64Array(2 * size);
    for (let index = 0; index < length; index++) {
      const angle = (Math.PI * ((index * index) % (2 * length))) / length;
      const mirror = (size - index) % size;
      this.padded[2 * index] = this.padded[2 * mirror] = this.chirp[2 * index] = Math.cos(angle);
      this.padded[2 * index + 1] = this.padded[2 * mirror + 1] = Math.sin(angle);
      this.chirp[2 * index + 1] = -Math.sin(angle);
    }
    this.fft.transform(this.chirpSpectrum, this.padded);
  }

  run(): void {
    multiply(this.padded.fill(0), this.values, this.chirp);
    this.fft.transform(this.spectrum, this.padded);
    multiply(this.spectrum, this.spectrum, this.chirpSpectrum);
    this.fft.inverseTransform(this.padded, this.spectrum);
    multiply(this.values, this.padded, this.chirp);
  }
}

function multiply(products: Float64Array, values: Float64Array, factors: Float64Array): void {
  for (let at = 0; at < factors.length; at += 2) {
    const real = values[at];
    const imaginary = values[at + 1];
    products[at] = real * factors[at] - imaginary * factors[at + 1];
    products[at + 1] = real * factors[at + 1] + imaginary * factors[at];
  }
}

function squarestDivisor(length: number): number {
  let divisor = Math.floor(Math.sqrt(length));
  while (length % divisor !== 0) divisor--;
  return divisor;
}

/**
 * Transforms the columns of the signal, laid out in `rows` rows, and turns each result by its twiddle factor.
 * The input is real, so the lower half of the rows would only mirror the upper half, and is left out.
 */
function transformColumns(bits: Uint8Array, rows: number): Float64Array {
  const columns = bits.length / rows;
  const keptRows = Math.floor(rows / 2) + 1;
  const table = new Float64Array(2 * keptRows * columns);
  const transform = new ChirpTransform(rows);
  const { values } = transform;
  for (let column = 0; column < columns; column++) {
    values.fill(0);
    for (let row = 0; row < rows; row++) values[2 * row] = 2 * bits[row * columns + column] - 1;
    transform.run();
    for (let row = 0; row < keptRows; row++) {
      const angle = (-2 * Math.PI * row * column) / bits.length;
      const cosine = Math.cos(angle);
      const sine = Math.sin(angle);
      const at = 2 * (row * columns + column);
      table[at] = values[2 * row] * cosine - values[2 * row + 1] * sine;
      table[at + 1] = values[2 * row] * sine + values[2 * row + 1] * cosine;
    }
  }
  return table;
}

/**
 * The squared magnitudes of bins 0 to n/2 - 1, with bits taken as -1 and +1. One Cooley-Tukey step splits the work
 * into short transforms that stay in the processor's cache: a million bits are 1000 rows of 1000.
 */
export function powerSpectrum(bits: Uint8Array): Float64Array {
  const rows = squarestDivisor(bits.length);
  const columns = bits.length / rows;
  const table = transformColumns(bits, rows);
  const powers = new Float64Array(Math.floor(bits.length / 2));
  const transform = new ChirpTransform(columns);
  const { values } = transform;
  for (let row = 0; 2 * row <= rows; row++) {
    values.set(table.subarray(row * values.length, (row + 1) * values.length));
    transform.run();
    for (let column = 0; column < columns; column++) {
      const bin = Math.min(row + column * rows, bits.length - row - column * rows);
      if (bin < powers.length) powers[bin] = values[2 * column] ** 2 + values[2 * column + 1] ** 2;
    }
  }
  return powers;
}
