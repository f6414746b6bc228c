import { counted } from '../../text/count.ts';
import type { Expected } from '../probe.ts';
import type { Session } from '../session.ts';
import { type Harm, type Step, step } from '../suite.ts';
import { describeVariation, type Variation, vary } from '../variation.ts';

/** Makes a command that is right in all but the variation, with a new challenge where it needs one. */
export type Build = (variation: Variation) => Promise<Uint8Array>;

/** Brings the card to where a command would succeed. */
export type Specimen = (session: Session) => Promise<Build>;

export function plain(command: Uint8Array): Build {
  return async (variation) => vary(command, variation);
}

/** Stops at the first wrong answer, since the card may then have run the command. */
export function sweep(
  title: string,
  specimen: Specimen,
  variations: readonly Variation[],
  expected: Expected | ((variation: Variation) => Expected),
  harm?: Harm,
): Step {
  const run = async (session: Session): Promise<string> => {
    const build = await specimen(session);
    for (const variation of variations) {
      const wanted = typeof expected === 'function' ? expected(variation) : expected;
      await session.expect(`send it with ${describeVariation(variation)}`, await build(variation), wanted);
    }
    return counted(variations.length, 'value');
  };
  return step(title, run, harm);
}
