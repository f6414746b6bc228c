// Each check of cos/probe.ts in words, and what the card's RAM shows at the moment when one fails.

import { Apdu } from '../../cos/apdu.ts';
import { Ins } from '../../cos/commands/command.ts';
import { recordCount } from '../../cos/files/records.ts';
import { Access, Account, AccountCounter, Counter, Df, Ef, Head } from '../../cos/layout.ts';
import { Check } from '../../cos/probe.ts';
import { rightOf } from '../../cos/security/rights.ts';
import type { CardState } from '../../cos/state.ts';
import { hexNumber, toHex } from '../../hal/node/hex.ts';
import { yuan } from '../explain/field-values.ts';
import type { ElementaryFile } from '../issuer/profile.ts';
import { fromBigEndian } from '../terminal/octets.ts';
import { counted } from '../text/count.ts';
import type { CardMap } from './card-map.ts';
import type { CheckEvent } from './events.ts';
import { MOUNT_MEANINGS } from './survey.ts';

type Finder = (card: CardState, map: CardMap) => string;

export const TRANSACTIONS = ['none', 'load', 'purchase'] as const;
const RULE_KIND = 0xff00;

export function heldRights(card: CardState, map: CardMap): string[] {
  const held = map.keysInReach(card.df).filter(({ id = 0 }) => card.rights & rightOf(id));
  return held.map(({ name }) => name);
}

function byte(value: number): string {
  return hexNumber(value, 2);
}

function dfName(card: CardState, map: CardMap): string {
  return map.directories.get(card.df)?.name ?? '';
}

function currentFile(card: CardState, map: CardMap): ElementaryFile {
  return map.files.get(card.ef) as ElementaryFile;
}

/** The access rule that guards the command in hand, and what it guards. */
function guard(card: CardState, map: CardMap): [rule: number, action: string] {
  const { table } = card;
  const onFile = (column: Ef, verb: string): [number, string] => [
    table[card.ef + column],
    `${verb} ${currentFile(card, map).path}`,
  ];
  switch (card.command[Apdu.ins]) {
    case Ins.readBinary:
    case Ins.readRecord:
      return onFile(Ef.read, 'reading');
    case Ins.updateBinary:
    case Ins.updateRecord:
    case Ins.writeRecord:
      return onFile(Ef.write, 'writing');
    case Ins.eraseRecord:
      return onFile(Ef.erase, 'erasing');
    case Ins.applicationBlock:
    case Ins.applicationUnblock:
      return [table[card.df + Df.block], `blocking or unblocking ${dfName(card, map)}`];
    case Ins.cardBlock:
      return [table[Head.blockCard], 'blocking the card'];
    case Ins.pinChangeUnblock:
      return [table[Head.unblockPin], 'unblocking the PIN'];
    case Ins.startingDay:
      return [table[table[card.df + Df.account] + Account.updateStartingDay], 'changing the starting day'];
    default:
      return [Access.pin, 'the account'];
  }
}

const missingRight: Finder = (card, map) => {
  const [rule, action] = guard(card, map);
  const kind = rule & RULE_KIND;
  if (kind === Access.never) return `the card never allows ${action}`;
  const key = map.keysInReach(card.df).find(({ id }) => id === rule - kind)?.name;
  const needs = {
    [Access.pin]: 'the PIN',
    [Access.pinOrKey]: `the PIN or ${key}`,
    [Access.pinAndKey]: `the PIN and ${key}`,
  };
  const held = [...(card.pinVerified ? ['the PIN'] : []), ...heldRights(card, map)];
  return `${action} needs ${needs[kind as keyof typeof needs] ?? key}, and the session holds ${held.join(', ') || 'no right'}`;
};

const wrongClass: Finder = ({ commands, command }) => {
  const { cla, otherCla } = commands.commands[commands.places[command[Apdu.ins]] - 1];
  return `it takes ${[...new Set([cla, otherCla])].map(byte).join(' or ')}, not ${byte(command[Apdu.cla])}`;
};

const wrongLengths: Finder = (card) => {
  if (card.lc === Apdu.malformed) {
    return `Lc says ${counted(card.command[Apdu.p3], 'byte')}, and ${card.commandBytes - Apdu.data} follow it`;
  }
  return `the command has ${counted(card.lc, 'byte')} of data and ${card.le ? `asks for ${card.le}` : 'no Le'}`;
};

const structure: Finder = (card, map) => {
  const file = currentFile(card, map);
  return `${file.path} is ${file.structure === 'index' ? 'an' : 'a'} ${file.structure} file`;
};

const records: Finder = (card, map) => {
  const file = currentFile(card, map);
  return `${file.path} holds ${recordCount(card, card.ef)} of ${counted(file.records.length, 'record')}`;
};

const wrongShape: Finder = (card, map) => {
  const file = currentFile(card, map);
  const sent = `the data has ${counted(card.dataBytes, 'byte')}`;
  if (file.records[0].tag === undefined)
    return `${sent}, and a record of ${file.path} has ${file.records[0].lengthBytes}`;
  const starts = file.records.map(({ tag = 0, lengthBytes }) => byte(tag) + byte(lengthBytes - 2));
  return `${sent} and starts ${toHex(card.data.subarray(0, 2))}; the records of ${file.path} start ${starts.join(', ')}`;
};

const missingKey: Finder = (card, map) => {
  if (card.command[Apdu.ins] !== Ins.externalAuthenticate) return `${dfName(card, map)} has no key for this command`;
  const ids = map.keysInReach(card.df).map(({ id = 0, name }) => `${byte(id)} (${name})`);
  return `P2 is ${byte(card.p2)}, and ${dfName(card, map)} takes ${ids.join(', ')}`;
};

const lowBalance: Finder = ({ table, df, counters }) => {
  const at = table[table[df + Df.account] + Account.countersAt] + AccountCounter.balance;
  return `the balance is ${yuan(fromBigEndian(counters.subarray(at, at + 4)))}`;
};

const files: Finder = (card, map) => {
  const fids = map.directories.get(card.df)?.files.map(({ fid }) => hexNumber(fid, 4));
  return `the current DF is ${dfName(card, map)}, whose EFs are ${fids?.join(', ') || 'none'}`;
};

const inDf: Finder = (card, map) => `the current DF is ${dfName(card, map)}`;
const macSent: Finder = ({ command, lc }) => `the command has ${toHex(command.subarray(1 + lc, Apdu.data + lc))}`;

export const CHECKS: Readonly<Record<Check, readonly [rule: string, found?: Finder]>> = {
  [Check.mounted]: ['the memory holds a sound card', (card) => MOUNT_MEANINGS[card.mount]],
  [Check.cardNotBlocked]: ['the card is not blocked'],
  [Check.header]: ['the command has a header of 4 bytes', (card) => `it has ${card.commandBytes}`],
  [Check.instruction]: ['the command set has this INS', (card) => `INS is ${byte(card.command[Apdu.ins])}`],
  [Check.class]: ['CLA suits the instruction', wrongClass],
  [Check.parameters]: ['P1 and P2 suit the instruction', ({ p1, p2 }) => `they are ${byte(p1)} and ${byte(p2)}`],
  [Check.length]: ['Lc and Le suit the instruction', wrongLengths],
  [Check.notBlockedForGood]: ['no permanent block stops the command', inDf],
  [Check.notBlockedForNow]: ['no temporary block stops the command', inDf],
  [Check.fileFound]: ['the file exists within reach', files],
  [Check.currentFile]: ['an EF is current', (card, map) => `none has been selected since ${dfName(card, map)} was`],
  [Check.structure]: ["the command suits the file's structure", structure],
  [Check.suitsFile]: ['the command and its mode suit this kind of file', structure],
  [Check.blockable]: ['the DF is an application with a key to block it', inDf],
  [Check.blockedForNow]: ['the application has a temporary block to lift', inDf],
  [Check.accessRight]: ['the access right is held', missingRight],
  [Check.secured]: [
    'the command is as secure as the file demands',
    (card, map) => `${currentFile(card, map).path} takes CLA 04 and the form ${currentFile(card, map).writeForm}`,
  ],
  [Check.keyFound]: ['the key exists', missingKey],
  [Check.keyVersion]: [
    'the key has this version',
    ({ command, lc }) => `the command asks for version ${command[Apdu.p3 + lc]}`,
  ],
  [Check.triesLeft]: ['the key or PIN has a try left'],
  [Check.challenge]: [
    'a challenge of 8 bytes is live',
    () => 'each one serves a single command, and ends when the DF changes',
  ],
  [Check.cryptogram]: [
    "the cryptogram equals the card's",
    ({ command }) => `the command has ${toHex(command.subarray(Apdu.data, Apdu.data + 8))}`,
  ],
  [Check.mac]: ["the MAC equals the card's", macSent],
  [Check.padding]: ['the ciphertext is whole blocks of a length byte, the data and 80 00..'],
  [Check.recordFound]: ['the record exists', records],
  [Check.roomForRecord]: ['the file has room for another record', records],
  [Check.insideFile]: [
    'the offset and the data lie inside the file',
    (card, map) => `${currentFile(card, map).path} has ${currentFile(card, map).sizeBytes} bytes`,
  ],
  [Check.tagAndLength]: ["the data has the record's tag and length", wrongShape],
  [Check.recordLength]: ["the data has the record's length", wrongShape],
  [Check.expectedLength]: ['Le suits the length of the answer', ({ le }) => `Le asks for ${counted(le, 'byte')}`],
  [Check.readable]: ['the stored bytes pass their CRC'],
  [Check.committed]: ['the journal has committed the changes'],
  [Check.responsePending]: ['the last command left an answer to fetch'],
  [Check.hasPin]: ['the card has a PIN'],
  [Check.pinFormat]: ['the PIN is 4 to 16 packed digits'],
  [Check.pin]: ["the PIN equals the card's", (card) => `tries left: ${card.counters[Counter.pinTries]}`],
  [Check.pinNotSet]: ['the holder has set no PIN', () => 'an empty VERIFY only asks, and costs no try'],
  [Check.inAccount]: ['the current DF holds the account', inDf],
  [Check.transactionState]: [
    'the matching INITIALIZE came just before',
    (card) => `the open transaction is ${TRANSACTIONS[card.transactionBefore]}`,
  ],
  [Check.keyIndex]: ['the key has this index', ({ command }) => `the command asks for ${command[Apdu.data]}`],
  [Check.counterLeft]: ['the transaction counter is below FFFF'],
  [Check.funds]: ['the balance covers the amount', lowBalance],
  [Check.transactionMac]: ["the transaction's MAC equals the card's", macSent],
  [Check.date]: ['the date is in the calendar'],
  [Check.noOverflow]: ['the new amounts fit in 4 bytes'],
  [Check.proofKept]: ['this is the last transaction of its type'],
};

export function checkEvent(check: Check, failed: boolean, card: CardState, map: CardMap): CheckEvent {
  const [rule, find] = CHECKS[check];
  return { kind: 'check', rule, passed: !failed, found: failed ? find?.(card, map) : undefined };
}
