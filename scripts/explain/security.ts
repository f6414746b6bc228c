// Challenges, authentication, the PIN and the blocks.
import { hexNumber, toHex } from '../../hal/node/hex.ts';
import type { Directory, KeyRole } from '../issuer/profile.ts';
import { Instruction } from '../terminal/apdus.ts';
import { keyWithId, nearestKey } from '../terminal/places.ts';
import { Status, triesLeft } from '../terminal/status.ts';
import { type AnswerReader, CARD, type Conversation, PIN, type Step } from './conversation.ts';

export const MAC_BYTES = 4;
const VERSION_OFFSET = 16;
const CHALLENGE_DIGITS = 16;
/** These come from the check that uses the challenge, or from a later one. */
export const AFTER_THE_MAC: readonly number[] = [
  Status.noChallenge,
  Status.secureMessagingWrong,
  Status.wrongData,
  Status.recordNotFound,
  Status.fileFull,
  Status.wrongTlv,
  Status.wrongOffset,
];

function spendChallenge(card: Conversation, { status, out }: Step): void {
  if (status === Status.noChallenge) {
    const short = card.challenge !== undefined && card.challenge.length !== CHALLENGE_DIGITS;
    out.hint = short ? 'only a challenge of 8 bytes serves' : 'a challenge serves once: send GET CHALLENGE first';
  }
  card.challenge = undefined;
}

/** For a command that ends in a MAC under the messaging key of `directory`. */
export function followMac(card: Conversation, step: Step, directory: Directory | undefined): void {
  const key = directory?.keys.find(({ role }) => role === 'messaging')?.name;
  if (key) step.out.key = key;
  if (key && step.status === Status.secureMessagingWrong) {
    step.out.hint = `the card expects a session key made from ${key} and its latest challenge`;
  }
  if (step.done || AFTER_THE_MAC.includes(step.status)) spendChallenge(card, step);
}

export function hintAtRight(card: Conversation, { status, out }: Step, role: KeyRole): void {
  const key = status === Status.securityNotSatisfied && nearestKey(card.profile, card.directory, role);
  if (key && !card.rights.has(key.name)) out.hint = `authenticate ${key.name} first`;
}

function followTries(card: Conversation, { status, done }: Step, name: string): void {
  const left = status === Status.locked ? 0 : triesLeft(status);
  if (done) card.triesLeft.delete(name);
  else if (left !== undefined) card.triesLeft.set(name, left);
}

export function getChallenge(card: Conversation): AnswerReader {
  return (data, out) => {
    card.challenge = toHex(data);
    out.values.push({ name: 'challenge', value: card.challenge });
  };
}

function nameKey({ data, out }: Step, name: string | undefined, otherwise: string): void {
  if (name) out.key = name;
  out.subject = `${name ?? otherwise} version ${data[VERSION_OFFSET] ?? 1}`;
}

export function externalAuthenticate(card: Conversation, step: Step): undefined {
  const { p2, out, status } = step;
  const { profile, directory } = card;
  const key = keyWithId(profile, directory ?? { ...profile.directories[0], keys: [] }, p2);
  nameKey(step, key?.name, `key ${hexNumber(p2, 2)}`);
  if (step.done || status === Status.noChallenge || triesLeft(status) !== undefined) spendChallenge(card, step);
  if (!key && directory) {
    const cause = `no key in ${directory.name} has the id ${hexNumber(p2, 2)}`;
    if (status === Status.keyNotFound) out.hint = cause;
    if (step.done) out.surprise = `in the profile, ${cause}`;
  }
  if (!key) return;
  if (step.done) card.rights.add(key.name);
  if (status === Status.keyNotFound) out.hint = `${key.name} has versions 1 to ${key.versions}`;
  followTries(card, step, key.name);
}

export function internalAuthenticate(card: Conversation, step: Step): AnswerReader {
  nameKey(step, nearestKey(card.profile, card.directory, 'internal')?.name, 'key');
  return (data, out) => void out.values.push({ name: 'authentication value', value: toHex(data) });
}

function followPinCheck(card: Conversation, step: Step): void {
  followTries(card, step, PIN);
  if (step.done) card.pinVerified = true;
  else if (step.data.length > 0 && triesLeft(step.status) !== undefined) card.pinVerified = false;
}

/** The digits stay out of the explanation, which people paste into reports. */
export function verify(card: Conversation, step: Step): undefined {
  const asksOnly = step.data.length === 0;
  step.out.subject = asksOnly ? 'without a PIN, to ask for the tries left' : 'PIN';
  if (asksOnly && step.done) step.out.values.push({ name: 'PIN', value: 'not set' });
  if (asksOnly && triesLeft(step.status) !== undefined) step.out.outcome = 'done';
  followPinCheck(card, step);
}

export function changePin(card: Conversation, step: Step): undefined {
  if (step.data.at(-1) === 0xff) step.out.subject = 'to none';
  followPinCheck(card, step);
}

export function pinChangeUnblock(card: Conversation, step: Step): undefined {
  step.out.subject = step.p2 === 0 ? 'unblock' : 'set a new PIN';
  hintAtRight(card, step, 'unblock-pin');
  followMac(card, step, card.profile.directories[0]);
  if (step.done) card.triesLeft.delete(PIN);
}

/** APPLICATION BLOCK and APPLICATION UNBLOCK. */
export function blockApplication(card: Conversation, step: Step): undefined {
  const { directory } = card;
  const block = step.ins === Instruction.applicationUnblock ? undefined : step.p2 === 0 ? 'for now' : 'for good';
  step.out.subject = [directory?.name, block].filter(Boolean).join(' ');
  followMac(card, step, directory);
  if (!directory) return;
  step.out.file = directory.name;
  if (directory.keys.some(({ role }) => role === 'block-application')) hintAtRight(card, step, 'block-application');
  else if (step.status === Status.conditionsNotSatisfied) step.out.hint = `${directory.name} cannot be blocked`;
  if (step.done && block) card.blocked.set(directory.name, block);
  else if (step.done) card.blocked.delete(directory.name);
}

export function blockCard(card: Conversation, step: Step): undefined {
  hintAtRight(card, step, 'block-card');
  followMac(card, step, card.profile.directories[0]);
  if (step.done) card.blocked.set(CARD, 'for good');
}
