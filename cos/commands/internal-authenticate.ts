// INTERNAL AUTHENTICATE: health command set, 5.3.6; social command set, 6.7.
import { Apdu, Cla, hasZeroParameters, sends } from '../apdu.ts';
import { storeBlock } from '../crypto/blocks.ts';
import { Df } from '../layout.ts';
import { toleratesBlockForNow } from '../security/blocking.ts';
import {
  Authentication,
  authenticationVersion,
  computeAuthenticationValue,
  lacksKey,
  startSession,
} from '../security/keys.ts';
import type { CardState } from '../state.ts';
import { Status } from '../status.ts';
import { type Command, Ins } from './command.ts';

function sendsVersion(card: CardState): boolean {
  return sends(card, Authentication.bytes, Authentication.valueBytes);
}

function maySendVersion(card: CardState): boolean {
  return sendsVersion(card) || sends(card, Authentication.shortBytes, Authentication.valueBytes);
}

function run(card: CardState): number {
  const key = card.table[card.df + Df.internalKey];
  const version = authenticationVersion(card);
  if (lacksKey(card, key, version)) return Status.keyNotFound;
  if (!startSession(card, key, version, card.command, Apdu.data)) return Status.memoryFailure;
  computeAuthenticationValue(card);
  storeBlock(card, card.response, 0, Authentication.valueBytes);
  card.responseBytes = Authentication.valueBytes;
  return Status.ok;
}

export const HEALTH_INTERNAL_AUTHENTICATE: Command = {
  ins: Ins.internalAuthenticate,
  cla: Cla.plain,
  otherCla: Cla.plain,
  takesParameters: hasZeroParameters,
  takesLengths: sendsVersion,
  toleratedBlock: toleratesBlockForNow,
  run,
};

export const SOCIAL_INTERNAL_AUTHENTICATE: Command = {
  ins: Ins.internalAuthenticate,
  cla: Cla.plain,
  otherCla: Cla.plain,
  takesParameters: hasZeroParameters,
  takesLengths: maySendVersion,
  toleratedBlock: toleratesBlockForNow,
  run,
};
