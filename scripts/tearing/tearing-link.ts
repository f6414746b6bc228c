// For users' own terminal tests: a link to an emulated card that loses power where it is told to.
import { InputError } from '../../hal/node/errors.ts';
import { type Cut, PowerCut } from '../../hal/simulated/faults.ts';
import { SimulatedMemory } from '../../hal/simulated/memory.ts';
import { type Link, LinkError } from '../../transport/link.ts';
import type { Card } from '../card/card.ts';

export interface CutPlan {
  /**
   * `command`: the card never sees it. `answer`: the card has committed it, but the answer is lost.
   * Otherwise, in a memory operation of the command; if it makes fewer than that, the answer is lost.
   */
  readonly at: 'command' | 'answer' | Cut;
  /** Which command: its INS byte, or a test of its bytes. By default the next. */
  readonly when?: number | ((command: Uint8Array) => boolean);
}

export interface TearingLink extends Link {
  /** For one cut. That `transmit` then rejects with a LinkError, and the card is off until `powerOn` or `reset`. */
  arm(plan: CutPlan): void;
  /** Where the power went since the last `arm`, if it has. */
  readonly lastCut: 'command' | 'memory' | 'answer' | undefined;
}

function simulatedMemory({ memory }: Card): SimulatedMemory {
  if (memory instanceof SimulatedMemory) return memory;
  throw new InputError("a cut inside a write needs a card in memory; use the card's clone()");
}

function checkPlan(card: Card, { at, when }: CutPlan): void {
  if (typeof at === 'object') {
    simulatedMemory(card).arm(at);
    simulatedMemory(card).disarm();
  } else if (at !== 'command' && at !== 'answer') {
    throw new InputError(`no cut at "${at}": give command, answer, or an operation and a fault`);
  }
  if (when === undefined || typeof when === 'function' || (when & 0xff) === when) return;
  throw new InputError(`${when} is no INS byte: give a number from 0 to 255, or a function`);
}

function cut(card: Card, at: CutPlan['at'], command: Uint8Array): TearingLink['lastCut'] {
  if (at === 'command') return at;
  const memory = at === 'answer' ? undefined : simulatedMemory(card);
  try {
    memory?.arm(at as Cut);
    card.transmit(command);
    return 'answer';
  } catch (error) {
    if (error instanceof PowerCut) return 'memory';
    throw error;
  } finally {
    memory?.disarm();
  }
}

export function tearingLink(card: Card): TearingLink {
  let armed: CutPlan | undefined;
  const isDue = ({ when }: CutPlan, command: Uint8Array): boolean =>
    typeof when === 'function' ? when(command) : when === undefined || when === command[1];
  const link = {
    ...card.link,
    lastCut: undefined as TearingLink['lastCut'],
    arm(plan: CutPlan): void {
      checkPlan(card, plan);
      armed = plan;
      link.lastCut = undefined;
    },
    async transmit(command: Uint8Array): Promise<Uint8Array> {
      if (!armed || !isDue(armed, command)) return card.transmit(command);
      link.lastCut = cut(card, armed.at, command);
      armed = undefined;
      card.powerOff();
      throw new LinkError('the card lost power before it answered');
    },
  };
  return link;
}
