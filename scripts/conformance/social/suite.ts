// No test standard for this card is at hand, so the suite is derived from the command set.
import { hexNumber } from '../../../hal/node/hex.ts';
import { apdu } from '../../terminal/apdus.ts';
import { Status } from '../../terminal/status.ts';
import type { Session } from '../session.ts';
import { type Exclusion, type Suite, step } from '../suite.ts';
import { EXTERNAL_AUTHENTICATE, GET_CHALLENGE, GET_RESPONSE, INTERNAL_AUTHENTICATE } from './authentication.ts';
import { APPLICATION_BLOCK, CARD_BLOCK } from './blocking.ts';
import { READ_BINARY, SELECT, UPDATE_BINARY } from './files.ts';
import { CHANGE_PIN, PIN_CHANGE_UNBLOCK, VERIFY } from './pin-commands.ts';
import { GET_BALANCE, GET_STARTING_DAY, GET_TRANSACTION_PROOF, UPDATE_STARTING_DAY } from './queries.ts';
import { READ_RECORD, UPDATE_RECORD } from './records.ts';
import { TABLE_49 } from './states.ts';
import { CREDIT_FOR_LOAD, DEBIT_FOR_PURCHASE, INITIALIZE_FOR_LOAD, INITIALIZE_FOR_PURCHASE } from './transactions.ts';

/** Only a few, since a maker's card has commands of its own. */
const UNKNOWN_INSTRUCTIONS = [0x02, 0x3c, 0x7e];

async function sendUnknownInstructions(session: Session): Promise<void> {
  await session.enter(session.profile.directories[0]);
  for (const ins of UNKNOWN_INSTRUCTIONS) {
    await session.expect(`send INS ${hexNumber(ins, 2)}`, apdu(0x00, ins, 0x00, 0x00), Status.unknownInstruction);
  }
}

function unprovoked(title: string, reason: string, ...clauses: string[]): Exclusion[] {
  return clauses.map((clause) => ({ clause, title, reason }));
}

const OUT_OF_SCOPE: readonly Exclusion[] = [
  ...unprovoked('Memory failure, in any command', 'it needs a damaged memory', '6581'),
  ...unprovoked(
    'Referenced data not found',
    'it needs a card issued without the key or PIN',
    '6.1-6A88',
    '6.2-6A88',
    '6.8-6A88',
    '6.14-6A88',
  ),
  ...unprovoked('Conditions of use not satisfied', 'the command set names no such condition', '6.2-6985', '6.8-6985'),
  ...unprovoked('Referenced data invalid', 'the command set names no cause', '6.14-6984'),
  ...unprovoked('When a payment year ends', 'the command set leaves it to other parts of the standard', '3.20'),
];

export const SOCIAL_SUITE: Suite = {
  standard:
    'Derived from the social security card specification, part 5: commands (社会保障（个人）卡规范 第5部分：命令)',
  clauses: [
    { id: '5.4', title: 'Status words', steps: [['6D00', step('An unknown INS gives 6D00', sendUnknownInstructions)]] },
    APPLICATION_BLOCK,
    CARD_BLOCK,
    CHANGE_PIN,
    EXTERNAL_AUTHENTICATE,
    GET_CHALLENGE,
    GET_RESPONSE,
    INTERNAL_AUTHENTICATE,
    PIN_CHANGE_UNBLOCK,
    READ_BINARY,
    READ_RECORD,
    SELECT,
    UPDATE_BINARY,
    UPDATE_RECORD,
    VERIFY,
    TABLE_49,
    CREDIT_FOR_LOAD,
    DEBIT_FOR_PURCHASE,
    GET_BALANCE,
    GET_TRANSACTION_PROOF,
    INITIALIZE_FOR_LOAD,
    INITIALIZE_FOR_PURCHASE,
    UPDATE_STARTING_DAY,
    GET_STARTING_DAY,
  ],
  outOfScope: OUT_OF_SCOPE,
};
