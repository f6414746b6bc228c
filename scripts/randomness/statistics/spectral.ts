import { normalTails } from '../distributions.ts';
import { powerSpectrum } from '../fourier.ts';

/** The share of a random stream's peaks that pass the threshold. */
const HIGH_SHARE = 0.05;

/** SP 800-22, 2.6. */
export function spectral(bits: Uint8Array): number[] {
  const threshold = -Math.log(HIGH_SHARE) * bits.length;
  const powers = powerSpectrum(bits);
  let lowPeaks = 0;
  for (let bin = 0; bin < powers.length; bin++) if (powers[bin] < threshold) lowPeaks++;
  const expected = ((1 - HIGH_SHARE) * bits.length) / 2;
  return [normalTails((lowPeaks - expected) / Math.sqrt((expected * HIGH_SHARE) / 2))];
}
