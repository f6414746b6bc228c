import erfc from '@stdlib/math-base-special-erfc';
import gammainc from '@stdlib/math-base-special-gammainc';

/** The chance that a standard normal variable lies at least this far from zero, on either side. */
export function normalTails(deviations: number): number {
  return erfc(Math.abs(deviations) / Math.SQRT2);
}

export function normalBelow(deviations: number): number {
  return erfc(-deviations / Math.SQRT2) / 2;
}

export function chiSquareTail(statistic: number, degreesOfFreedom: number): number {
  // Rounding can take a perfect fit just below zero.
  return statistic <= 0 ? 1 : gammainc(statistic / 2, degreesOfFreedom / 2, true, true);
}

export function sum(values: Iterable<number>): number {
  let total = 0;
  for (const value of values) total += value;
  return total;
}

/** Pearson's statistic for counts against the probabilities of their classes. */
export function chiSquare(counts: readonly number[], probabilities: readonly number[]): number {
  const total = sum(counts);
  return sum(probabilities.map((chance, index) => (counts[index] - total * chance) ** 2 / (total * chance)));
}

export function goodnessOfFit(counts: readonly number[], probabilities: readonly number[]): number {
  return chiSquareTail(chiSquare(counts, probabilities), probabilities.length - 1);
}

/** The chance of `least` or more hits. The terms are built as logarithms, since the first ones may underflow. */
export function binomialTail(least: number, trials: number, chance: number): number {
  let logTerm = trials * Math.log1p(-chance);
  let tail = 0;
  for (let hits = 0; hits <= trials; hits++) {
    if (hits >= least) tail += Math.exp(logTerm);
    logTerm += Math.log(((trials - hits) / (hits + 1)) * (chance / (1 - chance)));
  }
  return Math.min(tail, 1);
}
