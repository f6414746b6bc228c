// A command's clause: a step for each status word of its table, named by that word, and steps for its other rules.
import type { Directory } from '../../issuer/profile.ts';
import { describeStatus, Status } from '../../terminal/status.ts';
import { blockOrder, ensureCardBlocked, sendOrder } from '../checks/blocking.ts';
import { blockableApplications } from '../checks/places.ts';
import { byName } from '../checks/selection.ts';
import { type Specimen, sweep } from '../checks/sweep.ts';
import { type Expected, REFUSED } from '../probe.ts';
import type { Session } from '../session.ts';
import { type Clause, type Harm, type Step, step } from '../suite.ts';
import { allBut, classesBut, type Variation } from '../variation.ts';

export interface CommandRules {
  readonly id: string;
  readonly name: string;
  readonly specimen: Specimen;
  /** What a sweep does to a card that runs a command which it should refuse. */
  readonly harm?: Harm;
  readonly classes: readonly number[];
  readonly wrongParameters: readonly Variation[];
  /** Where the table has a second word that fits some of those. */
  readonly parameterStatus?: (variation: Variation) => Expected;
  /** Left out where the table has no 6700, or `steps` provokes it. */
  readonly wrongLengths?: readonly Variation[];
  /** A well-formed command, which a block must stop before its data is looked at. */
  readonly sample: Uint8Array | ((directory: Directory) => Uint8Array);
  /** What it answers in a blocked application, if not 9303 alone. With `false`, its table has no 9303. */
  readonly whenBlocked?: { readonly title: string; readonly expected: Expected } | false;
  readonly steps: Readonly<Record<string, Step>>;
}

export function parametersBut(p1: readonly number[], p2: readonly number[]): Variation[] {
  return [...allBut('p1', p1), ...allBut('p2', p2)];
}

/** The account's, if it can be blocked, so that the account's commands meet the block too. */
export function doomedApplication(session: Session): Directory {
  const applications = blockableApplications(session);
  return applications.find(({ accountLog }) => accountLog) ?? applications[0];
}

/** An earlier step may have done it, on a card that cannot be renewed. The application is left current. */
async function ensureApplicationBlocked(session: Session): Promise<void> {
  const directory = doomedApplication(session);
  const { status } = await session.send(byName(directory));
  if (status !== Status.applicationBlocked) await sendOrder(session, blockOrder(directory, true));
}

/** The tables list 6985 without its conditions, so another refusal passes, and the note names it. */
export async function expectConditionRefused(session: Session, check: string, command: Uint8Array): Promise<string> {
  const response = await session.send(command);
  session.judge(check, response, REFUSED);
  return `answered ${describeStatus(response.status)}`;
}

function blockedSteps({ name, sample, whenBlocked }: CommandRules): Record<string, Step> {
  const sendAfter =
    (block: (session: Session) => Promise<void>, where: string, expected: Expected): Step['run'] =>
    async (session): Promise<void> => {
      const command = typeof sample === 'function' ? sample(doomedApplication(session)) : sample;
      await block(session);
      await session.expect(`${name} ${where}`, command, expected);
    };
  const onCard = sendAfter(ensureCardBlocked, 'on the blocked card', Status.cardBlocked);
  const steps = { '6A81': step('On a blocked card it gives 6A81', onCard, 'blocked') };
  if (whenBlocked === false) return steps;
  const { title, expected } = whenBlocked ?? { title: '9303', expected: Status.applicationBlocked };
  const inApplication = sendAfter(ensureApplicationBlocked, 'in the blocked application', expected);
  return { ...steps, 9303: step(`In a blocked application it gives ${title}`, inApplication, 'application') };
}

function sweepSteps(rules: CommandRules): Record<string, Step> {
  const { specimen, harm, classes, wrongParameters, parameterStatus = Status.wrongParameters, wrongLengths } = rules;
  return {
    ...(wrongLengths && { 6700: sweep('A wrong length gives 6700', specimen, wrongLengths, Status.wrongLength, harm) }),
    '6A86': sweep('A wrong P1 or P2 gives 6A86', specimen, wrongParameters, parameterStatus, harm),
    '6E00': sweep('A wrong CLA gives 6E00', specimen, classesBut(...classes), Status.wrongClass, harm),
  };
}

/** Success first, then the named rules, then the status words in ascending order. */
function rank(suffix: string): string {
  if (suffix === '9000') return '0';
  return /^\d/.test(suffix) ? suffix : '1';
}

export function commandClause(rules: CommandRules): Clause {
  const steps = Object.entries({ ...sweepSteps(rules), ...blockedSteps(rules), ...rules.steps });
  steps.sort(([left], [right]) => rank(left).localeCompare(rank(right), 'en'));
  return { id: rules.id, title: rules.name, steps };
}
