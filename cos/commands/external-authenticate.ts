// EXTERNAL AUTHENTICATE: health command set, 5.3.4; social command set, 6.4.
import { Apdu, Cla } from '../apdu.ts';
import { differsFromBlock } from '../crypto/blocks.ts';
import { Block, Key } from '../layout.ts';
import { Check, fails } from '../probe.ts';
import {
  Authentication,
  authenticationVersion,
  computeAuthenticationValue,
  findKey,
  lacksKey,
  startSession,
} from '../security/keys.ts';
import { lacksChallenge } from '../security/messaging.ts';
import { KeyId, rightOf } from '../security/rights.ts';
import { isLocked, restoreTries, spendTry } from '../security/tries.ts';
import type { CardState } from '../state.ts';
import { Status } from '../status.ts';
import { type Command, Ins } from './command.ts';

function takesParameters(card: CardState): boolean {
  return card.p1 === 0 && (card.p2 & KeyId.reservedBits) === 0;
}

function sendsVersion(card: CardState): boolean {
  return card.lc === Authentication.bytes;
}

function maySendVersion(card: CardState): boolean {
  return sendsVersion(card) || card.lc === Authentication.shortBytes;
}

/** CARD BLOCK works in an application blocked for good, and needs a global key first. */
function toleratedBlock(card: CardState): Block {
  return (card.p2 & KeyId.local) === 0 ? Block.forGood : Block.forNow;
}

function run(card: CardState): number {
  const key = findKey(card, card.p2);
  const version = authenticationVersion(card);
  if (lacksKey(card, key, version)) return Status.keyNotFound;
  const triesAt = card.table[key + Key.triesAt];
  if (isLocked(card, triesAt)) return Status.methodLocked;
  if (lacksChallenge(card)) return Status.noChallenge;
  if (!startSession(card, key, version, card.challenge, 0) || !spendTry(card, triesAt)) return Status.memoryFailure;
  computeAuthenticationValue(card);
  if (fails(card, Check.cryptogram, differsFromBlock(card, card.command, Apdu.data))) {
    return Status.triesLeft | card.counters[triesAt];
  }
  if (!restoreTries(card, triesAt, card.table[key + Key.tries])) return Status.memoryFailure;
  card.rights |= rightOf(card.p2);
  return Status.ok;
}

export const HEALTH_EXTERNAL_AUTHENTICATE: Command = {
  ins: Ins.externalAuthenticate,
  cla: Cla.plain,
  otherCla: Cla.plain,
  takesParameters,
  takesLengths: sendsVersion,
  toleratedBlock,
  run,
};

export const SOCIAL_EXTERNAL_AUTHENTICATE: Command = {
  ins: Ins.externalAuthenticate,
  cla: Cla.plain,
  otherCla: Cla.plain,
  takesParameters,
  takesLengths: maySendVersion,
  toleratedBlock,
  run,
};
