// The timing of cuts: a link, a power switch, and the delays at which to throw it.
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { InputError } from '../../hal/node/errors.ts';
import { type Link, LinkError } from '../../transport/link.ts';
import { getChallenge } from '../terminal/apdus.ts';
import type { PowerSwitch } from './physical-switch.ts';

/** Timers are good to a millisecond or two, so the end of a delay is spent polling the clock. */
const TIMER_SLACK_MS = 2;
const COME_BACK_MS = 30_000;
const RETRY_MS = 100;
/** A sweep runs this much past the time that the command took once. */
const OVERRUN = 1.2;

async function pause(lengthMs: number): Promise<void> {
  const end = performance.now() + lengthMs;
  if (lengthMs > TIMER_SLACK_MS) await sleep(lengthMs - TIMER_SLACK_MS);
  while (performance.now() < end) await nextTurn();
}

/** A link that fails gives no answer. */
function answerOrNone(link: Link, command: Uint8Array): Promise<Uint8Array | undefined> {
  return link.transmit(command).catch((error: unknown) => {
    if (error instanceof LinkError) return undefined;
    throw error;
  });
}

export class Rig {
  /** The time that the switch takes to cut. The power goes at some moment within it. */
  switchingMs = 0;

  constructor(
    readonly link: Link,
    readonly power: PowerSwitch,
  ) {}

  /** A switch that does nothing would let every card pass. */
  async prove(): Promise<void> {
    await this.link.powerOn();
    const start = performance.now();
    await this.power.cut();
    this.switchingMs = performance.now() - start;
    await sleep(this.power.offMs);
    const answering = answerOrNone(this.link, getChallenge());
    const [answer] = await Promise.all([answering, sleep(this.power.offMs).then(() => this.power.restore())]);
    if (answer) throw new InputError('the card still answers with its power cut; check the switch');
    await this.comeBack();
  }

  /** Throws the switch `delayMs` after sending, or before if that is negative. Resolves to the answer, if one came. */
  async sendAndCut(command: Uint8Array, delayMs: number): Promise<Uint8Array | undefined> {
    const send = (): Promise<Uint8Array | undefined> => answerOrNone(this.link, command);
    const sending = delayMs < 0 ? pause(-delayMs) : undefined;
    const answering = sending ? sending.then(send) : send();
    const cycle = async (): Promise<void> => {
      if (delayMs > 0) await pause(delayMs);
      await Promise.all([this.power.cut(), sending]);
      await sleep(this.power.offMs);
      await this.power.restore();
    };
    return (await Promise.all([answering, cycle()]))[0];
  }

  /** Waits while a board boots, a port reappears or a reader finds the card. */
  async comeBack(): Promise<void> {
    for (const deadline = performance.now() + COME_BACK_MS; ; await sleep(RETRY_MS)) {
      try {
        await this.link.powerOn();
        return;
      } catch (error) {
        if (!(error instanceof InputError) || performance.now() > deadline) throw error;
      }
    }
  }
}

export interface Probe {
  readonly delayMs: number;
  readonly outcome: string;
}

function spread(fromMs: number, toMs: number, count: number, margin: number): number[] {
  const stepMs = (toMs - fromMs) / Math.max(count - 1 + 2 * margin, 1);
  return Array.from({ length: count }, (_, index) => fromMs + (index + margin) * stepMs);
}

/**
 * Half of the delays cover the whole command. The others close in on the writing, which lies between the last cut that
 * left the state before and the first that left the state after. The caller adds each result to `done` as it goes.
 */
export function* sweep(
  rig: Pick<Rig, 'switchingMs' | 'power'>,
  commandMs: number,
  count: number,
  done: readonly Probe[],
): Generator<number> {
  const [fromMs, toMs] = [-rig.switchingMs, OVERRUN * commandMs];
  yield* spread(fromMs, toMs, Math.ceil(count / 2), 0);
  const delays = (...outcomes: string[]): number[] =>
    done.filter(({ outcome }) => outcomes.includes(outcome)).map(({ delayMs }) => delayMs);
  const [early, late] = [delays('before'), delays('after', 'answered')];
  // With no cut on one side, the sweep has missed the writing and moves that way.
  const lastEarlyMs = early.length > 0 ? Math.max(...early) : fromMs - Math.max(rig.power.offMs, toMs - fromMs);
  const firstLateMs = late.length > 0 ? Math.min(...late) : toMs + (toMs - fromMs);
  yield* spread(Math.min(lastEarlyMs, firstLateMs), Math.max(lastEarlyMs, firstLateMs), count >> 1, 1);
}
