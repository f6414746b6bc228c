// APPLICATION BLOCK: health command set, 5.3.1; social command set, 6.1. APPLICATION UNBLOCK: the former, 5.3.2.

import { Cla, hasZeroParameters } from '../apdu.ts';
import { Access, Block, Df } from '../layout.ts';
import { Check, fails } from '../probe.ts';
import { blockOf, setBlock, toleratesBlockForNow } from '../security/blocking.ts';
import { sendsOnlyMac, verifyMac } from '../security/messaging.ts';
import { denies } from '../security/rights.ts';
import type { CardState } from '../state.ts';
import { Status } from '../status.ts';
import { type Command, Ins } from './command.ts';

const enum P2 {
  forNow,
  forGood,
}

function namesEitherBlock(card: CardState): boolean {
  return card.p1 === 0 && card.p2 <= P2.forGood;
}

function namesBlockForGood(card: CardState): boolean {
  return card.p1 === 0 && card.p2 === P2.forGood;
}

/** Blocking for now twice is refused: 6.4.2.1 of the test standard wins over 5.3.1.5 of the command set. */
function toleratedBlock(card: CardState): Block {
  return card.p2 === P2.forGood ? Block.forNow : Block.none;
}

function changeBlock(card: CardState, block: Block): number {
  const rule = card.table[card.df + Df.block];
  if (fails(card, Check.blockable, rule === Access.never)) return Status.conditionsNotSatisfied;
  if (denies(card, rule)) return Status.securityNotSatisfied;
  const status = verifyMac(card, card.df);
  if (status === Status.ok) setBlock(card, block);
  return status;
}

function block(card: CardState): number {
  return changeBlock(card, card.p2 === P2.forGood ? Block.forGood : Block.forNow);
}

function unblock(card: CardState): number {
  if (fails(card, Check.blockedForNow, blockOf(card) !== Block.forNow)) return Status.conditionsNotSatisfied;
  return changeBlock(card, Block.none);
}

export const HEALTH_APPLICATION_BLOCK: Command = {
  ins: Ins.applicationBlock,
  cla: Cla.proprietarySecured,
  otherCla: Cla.proprietarySecured,
  takesParameters: namesEitherBlock,
  takesLengths: sendsOnlyMac,
  toleratedBlock,
  run: block,
};

export const SOCIAL_APPLICATION_BLOCK: Command = {
  ins: Ins.applicationBlock,
  cla: Cla.proprietarySecured,
  otherCla: Cla.proprietarySecured,
  takesParameters: namesBlockForGood,
  takesLengths: sendsOnlyMac,
  toleratedBlock,
  run: block,
};

export const APPLICATION_UNBLOCK: Command = {
  ins: Ins.applicationUnblock,
  cla: Cla.proprietarySecured,
  otherCla: Cla.proprietarySecured,
  takesParameters: hasZeroParameters,
  takesLengths: sendsOnlyMac,
  toleratedBlock: toleratesBlockForNow,
  run: unblock,
};
