import { setTimeout as sleep } from 'node:timers/promises';
import { type Link, LinkError } from '../../transport/link.ts';
import type { Profile } from '../issuer/profile.ts';
import type { RootKeys } from '../terminal/root-keys.ts';

/** All that a suite knows of a card. */
export interface Target {
  readonly link: Link;
  readonly profile: Profile;
  /** By default the test keys. */
  readonly keys?: RootKeys;
  /** On a card that can be renewed, by default the profile's initial PIN. */
  readonly pin?: string;
  /** Puts the card back in its starting state. With it, harmful steps harm nothing. By default the link's. */
  readonly renew?: () => Promise<void>;
  /** By default, timed cuts through the link's `cutPower`. */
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
