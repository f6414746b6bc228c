// GET CHALLENGE: health command set, 5.3.5; social command set, 6.5.

import { Cla, hasZeroParameters, respond } from '../apdu.ts';
import { drawRandom } from '../crypto/random.ts';
import { toleratesAnyBlock } from '../security/blocking.ts';
import type { CardState } from '../state.ts';
import { Status } from '../status.ts';
import { type Command, Ins } from './command.ts';

function expectsEight(card: CardState): boolean {
  return card.lc === 0 && card.le === 8;
}

function expectsFourEightOrSixteen(card: CardState): boolean {
  return card.lc === 0 && (card.le === 4 || card.le === 8 || card.le === 16);
}

function run(card: CardState): number {
  card.challengeBytes = 0;
  if (!drawRandom(card, card.challenge, 0, card.le)) return Status.memoryFailure;
  card.challengeBytes = card.le;
  respond(card, card.challenge, 0, card.le);
  return Status.ok;
}

export const HEALTH_GET_CHALLENGE: Command = {
  ins: Ins.getChallenge,
  cla: Cla.plain,
  otherCla: Cla.plain,
  takesParameters: hasZeroParameters,
  takesLengths: expectsEight,
  toleratedBlock: toleratesAnyBlock,
  run,
};

export const SOCIAL_GET_CHALLENGE: Command = {
  ins: Ins.getChallenge,
  cla: Cla.plain,
  otherCla: Cla.plain,
  takesParameters: hasZeroParameters,
  takesLengths: expectsFourEightOrSixteen,
  toleratedBlock: toleratesAnyBlock,
  run,
};
