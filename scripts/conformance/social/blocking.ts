// Clauses 6.1 and 6.2: APPLICATION BLOCK and CARD BLOCK. Both are for good.
import * as apdus from '../../terminal/apdus.ts';
import { Status } from '../../terminal/status.ts';
import {
  blockCard,
  blockOrder,
  cardBlockOrder,
  type Orderer,
  orderSpecimen,
  orderWithoutChallenge,
  orderWithoutRight,
  orderWithWrongMac,
  sendOrder,
} from '../checks/blocking.ts';
import { byFid, byName, childDirectories, selectChild } from '../checks/selection.ts';
import type { Session } from '../session.ts';
import { type Harm, required, type Step, step } from '../suite.ts';
import { allBut, vary } from '../variation.ts';
import { commandClause, doomedApplication, expectConditionRefused, parametersBut } from './clause.ts';

const applicationOrder: Orderer = async (session) => blockOrder(doomedApplication(session), true);

export function orderRefusals(orderer: Orderer, harm?: Harm): Record<string, Step> {
  return {
    6982: step('Without authentication it gives 6982', orderWithoutRight(orderer), harm),
    6984: step('Without a challenge it gives 6984', orderWithoutChallenge(orderer), harm),
    6988: step('A wrong MAC gives 6988', orderWithWrongMac(orderer), harm),
  };
}

async function blockApplication(session: Session): Promise<void> {
  const order = await applicationOrder(session);
  await sendOrder(session, order);
  await session.powerCycle();
  for (const directory of childDirectories(session)) {
    const expected = directory === order.directory ? Status.applicationBlocked : Status.ok;
    for (const command of [byFid(directory), byName(directory)]) {
      await session.reset();
      await selectChild(session, directory, command, expected);
    }
  }
}

async function blockWithoutBlockKey(session: Session): Promise<string> {
  const found = childDirectories(session).find(({ keys }) => !keys.some(({ role }) => role === 'block-application'));
  const directory = required(found, 'DF without a key to block it');
  await session.enter(directory);
  await session.grantAll(directory);
  const command = await session.protect(directory, apdus.applicationBlock(true));
  const note = await expectConditionRefused(session, `block ${directory.name}`, command);
  await session.enterAfresh(directory);
  return note;
}

const { applicationBlocked, securityNotSatisfied, noChallenge, secureMessagingWrong } = Status;

export const APPLICATION_BLOCK = commandClause({
  id: '6.1',
  name: 'APPLICATION BLOCK',
  specimen: orderSpecimen(applicationOrder),
  harm: 'risk',
  classes: [0x84],
  wrongParameters: parametersBut([0], [1]),
  wrongLengths: allBut('lc', [4]),
  sample: vary(apdus.applicationBlock(true), { lc: 4 }),
  // Clause 6.1.5 lets a card run the command again, and such a card goes on to check this one's MAC.
  whenBlocked: {
    title: '9303, or checks the command as usual',
    expected: [applicationBlocked, securityNotSatisfied, noChallenge, secureMessagingWrong],
  },
  steps: {
    9000: step('It blocks the application, and no other', blockApplication, 'application'),
    6985: step('A DF that cannot be blocked refuses it', blockWithoutBlockKey, 'risk'),
    ...orderRefusals(applicationOrder, 'risk'),
  },
});

export const CARD_BLOCK = commandClause({
  id: '6.2',
  name: 'CARD BLOCK',
  specimen: orderSpecimen(cardBlockOrder),
  harm: 'risk',
  classes: [0x84],
  wrongParameters: parametersBut([0], [0]),
  wrongLengths: allBut('lc', [4]),
  sample: vary(apdus.cardBlock(), { lc: 4 }),
  whenBlocked: false,
  steps: { 9000: step('It blocks the card', blockCard, 'card'), ...orderRefusals(cardBlockOrder, 'risk') },
});
