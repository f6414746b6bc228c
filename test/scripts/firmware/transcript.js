// What the card's source answers on Node. The firmware has to answer the same on every engine.
import { toHex } from '../../../hal/node/hex.ts';
import { SeededRandom } from '../../../hal/simulated/random.ts';
import { blockForGood, tour } from '../../../scripts/bench/tour.ts';
import { Card } from '../../../scripts/card/card.ts';

export const SEED = 7;
/** In place of a command. The answer is the ATR. */
export const RESTART = 'restart';
export const RESET = 'reset';

/** Each command again, and once more with a byte changed or dropped: stale MACs, wrong lengths, unknown files. */
async function spoil(link, commands) {
  const random = new SeededRandom(SEED);
  for (const command of commands) {
    const [place, value] = random.bytes(2);
    await link.transmit(
      value % 8 === 0 ? command.subarray(1) : command.with(place % Math.min(command.length, 6), value),
    );
    await link.transmit(command);
  }
}

/** Steps of `[request, answer]`, in hex: every command, refusals, a restart, and at last a blocked card. */
export async function recordTranscript(profile) {
  const card = Card.create(profile, { seed: SEED });
  // As on a board without entropy.
  card.state.seedRepeats = true;
  const steps = [];
  const commands = [];
  const note = (request, answer) => {
    steps.push([request, toHex(answer)]);
    return answer;
  };
  const link = {
    powerOn: async () => note(RESET, card.reset()),
    transmit: async (command) => note(toHex(command), card.transmit(command)),
  };
  const listening = { ...link, transmit: (command) => commands.push(command) && link.transmit(command) };
  const terminal = await tour(listening, card.profile);
  card.reseed(SEED);
  note(RESTART, card.powerOn());
  await spoil(link, commands);
  await terminal.reset();
  await blockForGood(terminal);
  await link.transmit(commands[0]);
  return steps;
}
