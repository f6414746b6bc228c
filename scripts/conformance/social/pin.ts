// Presenting, changing and locking the PIN, and putting it back.
import * as apdus from '../../terminal/apdus.ts';
import { Status } from '../../terminal/status.ts';
import type { Order } from '../checks/blocking.ts';
import { homeOf, keyOf } from '../checks/places.ts';
import type { Expected } from '../probe.ts';
import type { Protection, Session } from '../session.ts';
import { Skip } from '../suite.ts';

/** The shortest, one with a filling nibble, and the longest. */
export const NEW_PINS = ['8642', '97531', '1029384756019283'];

/** The PIN with one digit changed. A negative index counts from the end. */
export function otherPin(pin: string, index = -1): string {
  return [...pin].with(index, String((Number(pin.at(index)) + 1) % 10)).join('');
}

/** Verifies the PIN now and again after the step, which restores its tries. Resolves to their full number. */
export async function keepPinTries(session: Session): Promise<number> {
  const run = async (): Promise<void> => {
    await session.enter(session.profile.directories[0]);
    await session.verifyPin();
  };
  await run();
  const tries = await session.needPin();
  if (tries < 3) throw new Skip('the PIN has too few tries to spend two');
  session.putBacks.push({ what: 'the tries of the PIN', run });
  return tries;
}

export async function unblockOrder(session: Session): Promise<Order> {
  const directory = homeOf(session, 'unblock-pin');
  const key = keyOf(directory, 'unblock-pin');
  return { name: 'unblock the PIN', directory, selected: Status.ok, key, command: apdus.pinChangeUnblock() };
}

/** The issuer's command that replaces the PIN by these bytes, with its right gained. */
export async function replacement(session: Session, pin: Uint8Array, protection?: Protection): Promise<Uint8Array> {
  const { directory, key } = await unblockOrder(session);
  await session.enter(directory);
  await session.grant({ kind: 'key', key: key.name });
  const command = apdus.apdu(0x84, apdus.Instruction.pinChangeUnblock, 0x00, 0x01, pin);
  return session.protect(directory, command, { form: 'cipher-mac', ...protection });
}

export async function replacePin(session: Session, pin: string): Promise<void> {
  await session.expect('replace the PIN', await replacement(session, apdus.pinBytes(pin)));
}

/** Starts the card anew, so that the answers come from what it has stored. */
export async function expectPin(session: Session, pin: string, tries: number, when: string): Promise<void> {
  await session.powerCycle();
  await session.enter(session.profile.directories[0]);
  await session.expect(`ask for the tries ${when}`, apdus.verify(), pin ? Status.triesLeft + tries : Status.ok);
  if (pin) await session.expect(`verify the PIN ${when}`, apdus.verify(pin));
}

/** As `keepPinTries`, for steps that change or lock the PIN. It first shows that the issuer can set it. */
export async function keepPin(session: Session): Promise<number> {
  const tries = await keepPinTries(session);
  const run = async (): Promise<void> => {
    await replacePin(session, session.pin);
    await expectPin(session, session.pin, tries, 'after it was put back');
  };
  await run();
  session.putBacks.push({ what: 'the PIN', run });
  return tries;
}

export function presentWrongPin(session: Session, expected: Expected, pin = otherPin(session.pin)): Promise<unknown> {
  return session.expect('present a wrong PIN', apdus.verify(pin), expected);
}

/** Resolves to the full number of tries. */
export async function lockPin(session: Session): Promise<number> {
  const tries = await keepPin(session);
  for (let left = tries - 1; left >= 0; left--) await presentWrongPin(session, Status.triesLeft + left);
  return tries;
}
