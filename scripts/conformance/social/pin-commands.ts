// Clauses 6.3, 6.8 and 6.14: CHANGE PIN, PIN CHANGE/UNBLOCK and VERIFY.
import { fromHex } from '../../../hal/node/hex.ts';
import * as apdus from '../../terminal/apdus.ts';
import { join } from '../../terminal/octets.ts';
import { Status } from '../../terminal/status.ts';
import { orderSpecimen, sendOrder } from '../checks/blocking.ts';
import { filesOf } from '../checks/places.ts';
import { expectReadable } from '../checks/rights.ts';
import { plain, type Specimen } from '../checks/sweep.ts';
import { REFUSED } from '../probe.ts';
import type { Session } from '../session.ts';
import { required, type Step, step } from '../suite.ts';
import { allBut, corrupt, range, vary } from '../variation.ts';
import { orderRefusals } from './blocking.ts';
import { commandClause, parametersBut } from './clause.ts';
import {
  expectPin,
  keepPin,
  keepPinTries,
  lockPin,
  NEW_PINS,
  otherPin,
  presentWrongPin,
  replacement,
  replacePin,
  unblockOrder,
} from './pin.ts';

/** Too short, too short by a digit, no digits, and filled in the middle. */
const MALFORMED_PINS = ['12', '123F', '12AB', '1F3456'].map((hex) => fromHex(hex));
const [SHORT_PIN] = NEW_PINS;
const { triesLeft } = Status;

type Replace = (session: Session, oldPin: string, newPin: string) => Promise<unknown>;

const byHolder: Replace = (session, oldPin, newPin) =>
  session.expect('change the PIN', apdus.changePin(oldPin, newPin));
const byIssuer: Replace = (session, _oldPin, newPin) => replacePin(session, newPin);

/** A wrong PIN comes before each change, which must restore the tries. */
function goThrough(replace: Replace, newPins: readonly string[]): Step['run'] {
  return async (session) => {
    const tries = await keepPin(session);
    let oldPin = session.pin;
    for (const newPin of newPins) {
      await presentWrongPin(session, triesLeft + tries - 1, otherPin(oldPin || SHORT_PIN));
      await replace(session, oldPin, newPin);
      await expectPin(session, newPin, tries, `after a change to ${newPin.length} digits`);
      oldPin = newPin;
    }
  };
}

function refuseMalformed(command: (session: Session, pin: Uint8Array) => Promise<Uint8Array>): Step['run'] {
  return async (session) => {
    const tries = await keepPin(session);
    for (const pin of MALFORMED_PINS) {
      await session.expect('set a malformed PIN', await command(session, pin), Status.wrongData);
      await session.expect('verify the old PIN', apdus.verify(session.pin));
    }
    await expectPin(session, session.pin, tries, 'after refused changes');
  };
}

async function holdersChange(session: Session, pin: Uint8Array): Promise<Uint8Array> {
  return apdus.apdu(0x80, apdus.Instruction.changePin, 0x01, 0x00, join(apdus.pinBytes(session.pin), 0xff, pin));
}

async function changeWithWrongPin(session: Session): Promise<void> {
  const tries = await keepPin(session);
  for (const [index, oldPin] of [otherPin(session.pin), ''].entries()) {
    const check = `change the PIN with ${oldPin ? 'a wrong' : 'no'} old one`;
    await session.expect(check, apdus.changePin(oldPin, SHORT_PIN), triesLeft + tries - 1 - index);
  }
  await expectPin(session, session.pin, tries - 2, 'after two wrong ones');
}

function whenLocked(command: (pin: string) => Uint8Array): Step['run'] {
  return async (session) => {
    await lockPin(session);
    await session.expect('present the right PIN with no try left', command(session.pin), Status.locked);
    await session.enterAfresh(session.profile.directories[0]);
    await session.expect('present it again after a reset', command(session.pin), Status.locked);
  };
}

function withRightPin(command: (pin: string) => Uint8Array): Specimen {
  return async (session) => {
    await keepPinTries(session);
    return plain(command(session.pin));
  };
}

async function unblock(session: Session): Promise<void> {
  const tries = await lockPin(session);
  await sendOrder(session, await unblockOrder(session));
  await expectPin(session, session.pin, tries, 'after unblocking');
}

async function replaceWithoutAuthority(session: Session): Promise<void> {
  const tries = await keepPin(session);
  const newPin = apdus.pinBytes(otherPin(session.pin));
  await session.expect('replace the PIN under a wrong MAC', corrupt(await replacement(session, newPin), -1), REFUSED);
  const { directory } = await unblockOrder(session);
  await session.enterAfresh(directory);
  const command = await session.protect(directory, apdus.pinChangeUnblock(otherPin(session.pin)), {
    form: 'cipher-mac',
  });
  await session.expect('replace the PIN with no right', command, REFUSED);
  await expectPin(session, session.pin, tries, 'after refused changes');
}

async function openByPin(session: Session): Promise<void> {
  const tries = await keepPinTries(session);
  const found = filesOf(session, 'tagged', 'binary').find(({ read }) => ['pin', 'pin-or-key'].includes(read.kind));
  const file = required(found, 'file that the PIN opens');
  for (const restart of [session.reset, session.powerCycle]) {
    await restart.call(session);
    await expectReadable(session, file, 'after the card has started anew', false);
    await presentWrongPin(session, triesLeft + tries - 1);
    await expectReadable(session, file, 'after a wrong PIN', false);
    await session.verifyPin();
    await expectReadable(session, file, 'after the right PIN');
  }
}

async function countWrongPins(session: Session): Promise<void> {
  const tries = await keepPinTries(session);
  const { pin } = session;
  const resized = [pin.slice(0, -2), `${pin}00`].filter(({ length }) => length >= 4 && length <= 16);
  for (const wrong of [otherPin(pin, 0), ...resized]) {
    await presentWrongPin(session, triesLeft + tries - 1, wrong);
    await presentWrongPin(session, triesLeft + tries - 2);
    await expectPin(session, pin, tries - 2, 'after two wrong PINs');
  }
}

async function askForTries(session: Session): Promise<string> {
  const tries = await keepPinTries(session);
  await presentWrongPin(session, triesLeft + tries - 1);
  for (const turn of ['once', 'twice']) await session.expect(`ask ${turn}`, apdus.verify(), triesLeft + tries - 1);
  return `${tries} tries`;
}

export const CHANGE_PIN = commandClause({
  id: '6.3',
  name: 'CHANGE PIN',
  specimen: withRightPin((pin) => apdus.changePin(pin, pin)),
  harm: 'risk',
  classes: [0x80],
  wrongParameters: parametersBut([1], [0]),
  wrongLengths: allBut('lc', range(0x03, 0x11)),
  sample: apdus.changePin(SHORT_PIN, SHORT_PIN),
  steps: {
    9000: step('It sets a PIN of 4 to 16 digits, and restores the tries', goThrough(byHolder, NEW_PINS), 'risk'),
    empty: step('It removes the PIN, and sets one where there is none', goThrough(byHolder, ['', SHORT_PIN]), 'risk'),
    '63Cx': step('A wrong old PIN gives 63Cx, and changes nothing else', changeWithWrongPin, 'risk'),
    6983: step(
      'With no try left it gives 6983',
      whenLocked((pin) => apdus.changePin(pin, pin)),
      'risk',
    ),
    '6A80': step('A malformed new PIN gives 6A80', refuseMalformed(holdersChange), 'risk'),
  },
});

export const PIN_CHANGE_UNBLOCK = commandClause({
  id: '6.8',
  name: 'PIN CHANGE/UNBLOCK',
  specimen: orderSpecimen(unblockOrder),
  harm: 'risk',
  classes: [0x84],
  wrongParameters: parametersBut([0], [0, 1]),
  wrongLengths: [...allBut('lc', [0x04]), ...allBut('lc', [0x0c, 0x14]).map((length) => ({ p2: 1, ...length }))],
  sample: vary(apdus.pinChangeUnblock(), { lc: 4 }),
  steps: {
    9000: step('It unblocks a locked PIN, and leaves its value', unblock, 'risk'),
    change: step('It replaces the PIN, and restores the tries', goThrough(byIssuer, NEW_PINS), 'risk'),
    empty: step('An empty value removes the PIN', goThrough(byIssuer, ['', SHORT_PIN]), 'risk'),
    forged: step('Without its right or its MAC it replaces nothing', replaceWithoutAuthority, 'risk'),
    '6A80': step('A malformed PIN gives 6A80', refuseMalformed(replacement), 'risk'),
    ...orderRefusals(unblockOrder),
  },
});

export const VERIFY = commandClause({
  id: '6.14',
  name: 'VERIFY',
  specimen: withRightPin(apdus.verify),
  classes: [0x00],
  wrongParameters: parametersBut([0], [0]),
  wrongLengths: allBut('lc', [0, ...range(2, 8)]),
  sample: apdus.verify(),
  steps: {
    9000: step('Only the right PIN opens its files, until the card starts anew', openByPin),
    tries: step('With no data it gives the tries left, and spends none', askForTries),
    '63Cx': step('A wrong PIN gives 63Cx, counting down across a power-off', countWrongPins),
    6983: step('With no try left it gives 6983', whenLocked(apdus.verify), 'risk'),
  },
});
