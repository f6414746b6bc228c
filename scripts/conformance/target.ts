import { setTimeout as sleep } from 'node:timers/promises';
import { FAULTS, PowerCut } from '../../hal/simulated/faults.ts';
import type { SimulatedMemory } from '../../hal/simulated/memory.ts';
import { type Link, LinkError } from '../../transport/link.ts';
import type { Card } from '../card/card.ts';
import type { Profile } from '../issuer/profile.ts';

/** All that a suite knows of a card. Where the link can `renew` it, harmful steps harm nothing. */
export interface Target {
  readonly link: Link;
  readonly profile: Profile;
  /** @internal By default, timed cuts through the link's `cutPower`. */
  readonly tear?: Tear;
}

/**
 * Sends a command and cuts the power, later with each `point` from 0 on. It resolves to nothing after a cut, and to
 * the answer once the point lies beyond the command's end.
 */
export type Tear = (command: Uint8Array, point: number) => Promise<Uint8Array | undefined>;

const DELAY_GROWTH = 1.25;

/** What a lab's reader does: it cannot see the card's writes, so it waits a little longer each time. */
export function timedTear(link: Link): Tear | undefined {
  if (!link.cutPower) return undefined;
  return async (command, point) => {
    const answer = link.transmit(command).catch((error: unknown) => {
      if (error instanceof LinkError) return undefined;
      throw error;
    });
    await Promise.race([answer, sleep(point + DELAY_GROWTH ** point - 1)]);
    await link.cutPower?.();
    return answer;
  };
}

/** For a card in simulated memory. The points go through each of a command's writes, and each way to tear it. */
export function emulatedTarget(card: Card): Target {
  const memory = card.memory as SimulatedMemory;
  const faults = FAULTS[memory.medium];
  const tear: Tear = async (command, point) => {
    memory.arm({ operation: 1 + Math.floor(point / faults.length), fault: faults[point % faults.length], seed: point });
    try {
      return card.transmit(command);
    } catch (error) {
      if (error instanceof PowerCut) return undefined;
      throw error;
    } finally {
      memory.disarm();
      memory.drift();
    }
  };
  return { link: card.link, profile: card.profile, tear };
}
