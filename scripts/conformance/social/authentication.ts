// Clauses 6.4 to 6.7: both AUTHENTICATE commands, GET CHALLENGE and GET RESPONSE.
import * as apdus from '../../terminal/apdus.ts';
import { directoryOf } from '../../terminal/places.ts';
import { Status } from '../../terminal/status.ts';
import {
  authenticateCardWithEachVersion,
  authenticateWithEachKey,
  authenticateWithEachVersion,
  authenticateWithoutChallenge,
  authenticateWithUnknownId,
  countFailedAuthentications,
  drawChallenges,
  externalSpecimen,
  type InternalAuthentication,
  internalAuthentication,
  internalSpecimen,
  KEY_IDS,
  lockKey,
  sampleKey,
  UNKNOWN_VERSION,
} from '../checks/authentication.ts';
import { guardedFile, homeOf, keyOf } from '../checks/places.ts';
import { loseRights, refuseOtherRights, useEachRight } from '../checks/rights.ts';
import { plain } from '../checks/sweep.ts';
import type { Session } from '../session.ts';
import { Skip, step } from '../suite.ts';
import { allBut, vary } from '../variation.ts';
import { commandClause, parametersBut } from './clause.ts';

const BLOCK = new Uint8Array(8);
const WITHOUT_VERSION = { lc: 0x10 };
const WRONG_LENGTHS = allBut('lc', [0x10, 0x11]);
const CHALLENGE_LENGTHS = [4, 8, 16];

async function authenticateWithoutVersion(session: Session): Promise<void> {
  const command = await (await externalSpecimen(session))(WITHOUT_VERSION);
  await session.expect('authenticate with no version byte', command);
}

async function useChallengeElsewhere(session: Session): Promise<void> {
  const key = await sampleKey(session);
  await session.enter(session.profile.directories[0]);
  await session.challenge();
  await session.enter(directoryOf(session.profile, guardedFile(session, 'tagged')));
  const command = await session.authentication(key, 1, true);
  await session.expect('authenticate under a challenge from another DF', command, Status.noChallenge);
}

async function cardAuthentication(session: Session): Promise<InternalAuthentication> {
  await session.enter(homeOf(session, 'internal'));
  return internalAuthentication(session);
}

/** Leaves a known answer waiting in the card, and resolves to it. */
async function waitingAnswer(session: Session): Promise<Uint8Array> {
  const { command, value } = await cardAuthentication(session);
  const response = await session.sendOnce(command);
  if (response.status === Status.ok) throw new Skip('answers come at once here, so none waits for GET RESPONSE');
  session.judge('INTERNAL AUTHENTICATE', response, Status.moreData + value.length);
  return value;
}

async function fetch(
  session: Session,
  le: number,
  status: number,
  data = new Uint8Array(0) as Uint8Array,
): Promise<void> {
  const check = `GET RESPONSE with Le ${le}`;
  session.same(check, data, session.judge(check, await session.sendOnce(apdus.getResponse(le)), status));
}

async function fetchWhole(session: Session): Promise<void> {
  const value = await waitingAnswer(session);
  await fetch(session, value.length, Status.ok, value);
}

async function fetchInParts(session: Session): Promise<void> {
  const value = await waitingAnswer(session);
  await fetch(session, 3, Status.moreData + value.length - 3, value.subarray(0, 3));
  await fetch(session, value.length - 3, Status.ok, value.subarray(3));
}

async function fetchWithLeZero(session: Session): Promise<void> {
  const value = await waitingAnswer(session);
  await fetch(session, 0, Status.wrongLe + value.length);
  await fetch(session, value.length, Status.ok, value);
}

async function fetchTooMuch(session: Session): Promise<void> {
  const { length } = await waitingAnswer(session);
  const expected = [Status.wrongLength, Status.wrongLe + length];
  await session.expect('fetch more than there is', apdus.getResponse(length + 1), expected);
}

async function fetchNothing(session: Session): Promise<void> {
  await fetchWhole(session);
  await fetch(session, 0, Status.noData);
  await waitingAnswer(session);
  await session.reset();
  await fetch(session, 0, Status.noData);
}

export const EXTERNAL_AUTHENTICATE = commandClause({
  id: '6.4',
  name: 'EXTERNAL AUTHENTICATE',
  specimen: externalSpecimen,
  classes: [0x00],
  wrongParameters: parametersBut([0], KEY_IDS),
  parameterStatus: ({ p2 }) =>
    p2 === undefined ? Status.wrongParameters : [Status.wrongParameters, Status.keyNotFound],
  wrongLengths: WRONG_LENGTHS,
  sample: (directory) => apdus.externalAuthenticate(keyOf(directory, 'block-application').id as number, BLOCK, BLOCK),
  steps: {
    9000: step('A right cryptogram succeeds', authenticateWithEachKey),
    versions: step('Each key version works, and only under its own number', authenticateWithEachVersion),
    short: step('The version byte may be left out', authenticateWithoutVersion),
    opens: step('A key or the PIN opens the files that it guards', useEachRight, 'records'),
    others: step('It opens no other file', refuseOtherRights, 'risk'),
    ends: step("A key's right ends with a reset and in another DF", loseRights),
    '63Cx': step('A wrong cryptogram gives 63Cx, counting down', countFailedAuthentications),
    6983: step('With no try left it gives 6983', (session) => lockKey(session), 'key'),
    6984: step('Without a challenge it gives 6984', authenticateWithoutChallenge),
    '6A88': step('An unknown key id gives 6A88', authenticateWithUnknownId),
  },
});

export const GET_CHALLENGE = commandClause({
  id: '6.5',
  name: 'GET CHALLENGE',
  specimen: async () => plain(apdus.getChallenge()),
  classes: [0x00],
  wrongParameters: parametersBut([0], [0]),
  wrongLengths: allBut('le', CHALLENGE_LENGTHS),
  sample: apdus.getChallenge(),
  whenBlocked: {
    title: '9303, or the challenge that CARD BLOCK needs',
    expected: [Status.applicationBlocked, Status.ok],
  },
  steps: {
    9000: step('It gives 4, 8 or 16 random bytes', async (session) => {
      for (const lengthBytes of CHALLENGE_LENGTHS) await drawChallenges(session, lengthBytes);
    }),
    local: step('A challenge serves only in the current application', useChallengeElsewhere),
  },
});

export const GET_RESPONSE = commandClause({
  id: '6.6',
  name: 'GET RESPONSE',
  specimen: async (session) => async (variation) =>
    vary(apdus.getResponse((await waitingAnswer(session)).length), variation),
  classes: [0x00],
  wrongParameters: parametersBut([0], [0]),
  sample: apdus.getResponse(8),
  steps: {
    9000: step('It fetches the waiting answer', fetchWhole),
    '61xx': step('A shorter Le fetches a part, with 61xx for the rest', fetchInParts),
    6700: step('An Le that is too large gives 6700 or 6Cxx', fetchTooMuch),
    '6Cxx': step('Le 00 gives 6Cxx with the length', fetchWithLeZero),
    '6F00': step('With nothing waiting, Le 00 gives 6F00', fetchNothing),
  },
});

export const INTERNAL_AUTHENTICATE = commandClause({
  id: '6.7',
  name: 'INTERNAL AUTHENTICATE',
  specimen: internalSpecimen,
  classes: [0x00],
  wrongParameters: parametersBut([0], [0]),
  wrongLengths: WRONG_LENGTHS,
  sample: apdus.internalAuthenticate(BLOCK, BLOCK),
  steps: {
    9000: step('It gives the right cryptogram under each key version', authenticateCardWithEachVersion),
    short: step('The version byte may be left out', async (session) => {
      const { command, value } = await cardAuthentication(session);
      await session.expectData('INTERNAL AUTHENTICATE with no version byte', vary(command, WITHOUT_VERSION), value);
    }),
    '6A88': step('An unknown key version gives 6A88', async (session) => {
      const { command } = await cardAuthentication(session);
      await session.expect('ask for an unknown version', command.with(-2, UNKNOWN_VERSION), Status.keyNotFound);
    }),
  },
});
