// The 13 commands of 居民健康卡用户卡命令集 V1.0.

import { CommandSet } from '../../layout.ts';
import { APPLICATION_UNBLOCK, HEALTH_APPLICATION_BLOCK } from '../application-block.ts';
import { CARD_BLOCK } from '../card-block.ts';
import { type CommandTable, createCommandTable } from '../command.ts';
import { HEALTH_EXTERNAL_AUTHENTICATE } from '../external-authenticate.ts';
import { HEALTH_GET_CHALLENGE } from '../get-challenge.ts';
import { HEALTH_INTERNAL_AUTHENTICATE } from '../internal-authenticate.ts';
import { HEALTH_READ_BINARY } from '../read-binary.ts';
import { SELECT } from '../select.ts';
import { HEALTH_UPDATE_BINARY } from '../update-binary.ts';
import { ERASE_RECORD, WRITE_RECORD } from './mark-index.ts';
import { READ_RECORD } from './read-record.ts';
import { UPDATE_RECORD } from './update-record.ts';

export function createHealthCommands(): CommandTable {
  return createCommandTable(CommandSet.health, [
    SELECT,
    READ_RECORD,
    HEALTH_READ_BINARY,
    HEALTH_GET_CHALLENGE,
    HEALTH_EXTERNAL_AUTHENTICATE,
    HEALTH_INTERNAL_AUTHENTICATE,
    HEALTH_UPDATE_BINARY,
    UPDATE_RECORD,
    WRITE_RECORD,
    ERASE_RECORD,
    HEALTH_APPLICATION_BLOCK,
    APPLICATION_UNBLOCK,
    CARD_BLOCK,
  ]);
}
