// The 22 commands of 社会保障（个人）卡规范 第5部分：命令. INITIALIZE and STARTING DAY are two each, told apart by P1.

import { CommandSet } from '../../layout.ts';
import { SOCIAL_APPLICATION_BLOCK } from '../application-block.ts';
import { CARD_BLOCK } from '../card-block.ts';
import { type CommandTable, createCommandTable } from '../command.ts';
import { SOCIAL_EXTERNAL_AUTHENTICATE } from '../external-authenticate.ts';
import { SOCIAL_GET_CHALLENGE } from '../get-challenge.ts';
import { SOCIAL_INTERNAL_AUTHENTICATE } from '../internal-authenticate.ts';
import { SOCIAL_READ_BINARY } from '../read-binary.ts';
import { SELECT } from '../select.ts';
import { SOCIAL_UPDATE_BINARY } from '../update-binary.ts';
import { CHANGE_PIN } from './change-pin.ts';
import { CREDIT_FOR_LOAD } from './credit-for-load.ts';
import { DEBIT_FOR_PURCHASE } from './debit-for-purchase.ts';
import { GET_BALANCE } from './get-balance.ts';
import { GET_RESPONSE } from './get-response.ts';
import { GET_TRANSACTION_PROOF } from './get-transaction-proof.ts';
import { INITIALIZE } from './initialize.ts';
import { PIN_CHANGE_UNBLOCK } from './pin-change-unblock.ts';
import { READ_RECORD } from './read-record.ts';
import { STARTING_DAY } from './starting-day.ts';
import { UPDATE_RECORD } from './update-record.ts';
import { VERIFY } from './verify.ts';

export function createSocialCommands(): CommandTable {
  return createCommandTable(CommandSet.social, [
    SELECT,
    GET_RESPONSE,
    READ_RECORD,
    SOCIAL_READ_BINARY,
    SOCIAL_GET_CHALLENGE,
    SOCIAL_EXTERNAL_AUTHENTICATE,
    SOCIAL_INTERNAL_AUTHENTICATE,
    SOCIAL_UPDATE_BINARY,
    UPDATE_RECORD,
    VERIFY,
    CHANGE_PIN,
    PIN_CHANGE_UNBLOCK,
    SOCIAL_APPLICATION_BLOCK,
    CARD_BLOCK,
    INITIALIZE,
    CREDIT_FOR_LOAD,
    DEBIT_FOR_PURCHASE,
    GET_BALANCE,
    GET_TRANSACTION_PROOF,
    STARTING_DAY,
  ]);
}
