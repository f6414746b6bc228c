// The commands that carry only a MAC and need one key: what they must refuse, and what a block does to other commands.
import type { Directory, Key } from '../../issuer/profile.ts';
import * as apdus from '../../terminal/apdus.ts';
import { describeStatus, Status } from '../../terminal/status.ts';
import { type Expected, Failure } from '../probe.ts';
import type { Protection, Session } from '../session.ts';
import type { Step } from '../suite.ts';
import { corrupt } from '../variation.ts';
import { homeOf, keyOf } from './places.ts';
import { byFid } from './selection.ts';
import type { Specimen } from './sweep.ts';

/** One such command on a card where it would succeed. */
export interface Order {
  readonly name: string;
  readonly directory: Directory;
  /** What selecting the directory answers for as long as the command has not run. */
  readonly selected: number;
  readonly key: Key;
  readonly command: Uint8Array;
}

export type Orderer = (session: Session) => Promise<Order>;

export function blockOrder(directory: Directory, forGood: boolean, selected: number = Status.ok): Order {
  const key = keyOf(directory, 'block-application');
  return { name: `block ${directory.name}`, directory, selected, key, command: apdus.applicationBlock(forGood) };
}

export async function cardBlockOrder(session: Session): Promise<Order> {
  const directory = homeOf(session, 'block-card');
  const key = keyOf(directory, 'block-card');
  return { name: 'block the card', directory, selected: Status.ok, key, command: apdus.cardBlock() };
}

async function authorise(session: Session, { directory, selected, key }: Order): Promise<void> {
  await session.enter(directory, selected);
  await session.grant({ kind: 'key', key: key.name });
}

export async function sendOrder(session: Session, order: Order, expected: Expected = Status.ok): Promise<void> {
  await authorise(session, order);
  await session.expect(order.name, await session.protect(order.directory, order.command), expected);
}

export function orderSpecimen(orderer: Orderer): Specimen {
  return async (session) => {
    const order = await orderer(session);
    await authorise(session, order);
    return (variation) => session.protect(order.directory, order.command, { variation });
  };
}

type Sign = (protection?: Protection) => Promise<Uint8Array>;

function refusal(
  orderer: Orderer,
  attempt: (session: Session, order: Order, sign: Sign) => Promise<unknown>,
): Step['run'] {
  return async (session) => {
    const order = await orderer(session);
    await session.enterAfresh(order.directory, order.selected);
    await attempt(session, order, (protection) => session.protect(order.directory, order.command, protection));
    await session.enterAfresh(order.directory, order.selected);
  };
}

export function orderWithoutRight(orderer: Orderer): Step['run'] {
  return refusal(orderer, async (session, { name }, sign) =>
    session.expect(`${name} with no right`, await sign(), Status.securityNotSatisfied),
  );
}

/** The authentication uses up the only challenge. */
export function orderWithoutChallenge(orderer: Orderer): Step['run'] {
  return refusal(orderer, async (session, order, sign) => {
    await authorise(session, order);
    await session.expect(`${order.name} under a used challenge`, await sign({ stale: true }), Status.noChallenge);
  });
}

export const MAC_MISSING = [Status.wrongLength, Status.secureMessagingMissing];

export function orderWithoutMac(orderer: Orderer): Step['run'] {
  return refusal(orderer, async (session, order, sign) => {
    await authorise(session, order);
    await session.expect(`${order.name} with Lc 00`, await sign({ variation: { lc: 0 } }), MAC_MISSING);
    await session.expect(`${order.name} with no Lc`, (await sign()).subarray(0, 4), MAC_MISSING);
  });
}

/** Only two, as cards in the banking tradition block themselves for good at the third. */
export function orderWithWrongMac(orderer: Orderer): Step['run'] {
  return refusal(orderer, async (session, order, sign) => {
    await authorise(session, order);
    for (const index of [-4, -1]) {
      await session.expect(`${order.name} with a wrong MAC`, corrupt(await sign(), index), Status.secureMessagingWrong);
    }
  });
}

/** An earlier step may have done it, on a card that cannot be renewed. */
export async function ensureCardBlocked(session: Session): Promise<void> {
  const { status } = await session.send(byFid({ fid: 0x3f00 }));
  if (status !== Status.cardBlocked) await sendOrder(session, await cardBlockOrder(session));
}

export async function blockCard(session: Session): Promise<void> {
  await sendOrder(session, await cardBlockOrder(session));
  await session.powerCycle();
  await session.expect('select the MF of the blocked card', byFid({ fid: 0x3f00 }), Status.cardBlocked);
}

/** Fills `blockedAtStart`. Resolves to a warning for each block, which would else show only as a flood of failures. */
export async function findBlocks(session: Session): Promise<string[]> {
  const blocks = [Status.fileInvalidated, Status.applicationBlocked, Status.cardBlocked].map(describeStatus);
  const warnings = new Set<string>();
  for (const directory of session.profile.directories) {
    try {
      await session.enter(directory);
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      const { check, received } = error.evidence;
      if (!blocks.includes(received)) break;
      session.blockedAtStart.add(directory);
      warnings.add(`before the first step, "${check}" gave ${received}; test a card on which nothing is blocked`);
    }
  }
  return [...warnings];
}
