// The commands that read and write an EF.
import { hexNumber } from '../../hal/node/hex.ts';
import { fieldsOfRecord } from '../issuer/lookup.ts';
import type { Access, ElementaryFile } from '../issuer/profile.ts';
import { Instruction, RecordMode } from '../terminal/apdus.ts';
import { Status } from '../terminal/status.ts';
import type { AnswerReader, Conversation, Step } from './conversation.ts';
import { ENCIPHERED, type Explanation } from './explanation.ts';
import { addBinaryValues, rawValue, recordValues } from './field-values.ts';
import { AFTER_THE_MAC, followMac, MAC_BYTES } from './security.ts';

const SECURE_MESSAGING_BIT = 0x04;
const SFI_BIT = 0x80;
const MOST_ANSWER_BYTES = 255;
const TAG_MODES = ['first', 'last', 'next', 'previous'];
/** Refusals that come once the card has found the file. */
const AFTER_THE_FILE: readonly number[] = [Status.wrongFileStructure, Status.securityNotSatisfied, ...AFTER_THE_MAC];

type Use = 'read' | 'write' | 'erase';

function describeAccess(access: Access): string {
  if (!('key' in access)) return 'the PIN';
  return access.kind === 'key' ? access.key : `the PIN ${access.kind === 'pin-or-key' ? 'or' : 'and'} ${access.key}`;
}

function whyDenied(card: Conversation, { cla }: Step, file: ElementaryFile, use: Use): string | undefined {
  const access = file[use];
  if (access.kind === 'never') return `nothing may ${use} ${file.path}`;
  const key = 'key' in access && card.rights.has(access.key);
  const pin = card.pinVerified;
  const met = { free: true, pin, key, 'pin-or-key': pin || key, 'pin-and-key': pin && key }[access.kind];
  if (!met) return `to ${use} ${file.path} needs ${describeAccess(access)}`;
  if (use === 'read' || file.writeForm === 'plain' || cla & SECURE_MESSAGING_BIT) return undefined;
  return `${file.path} takes only CLA 04, with ${file.writeForm === 'mac' ? 'a MAC' : 'enciphered data and a MAC'}`;
}

function hintFor(card: Conversation, step: Step, file: ElementaryFile, use: Use): string | undefined {
  if (step.status === Status.securityNotSatisfied) return whyDenied(card, step, file, use);
  if (step.status === Status.wrongFileStructure) return `the structure of ${file.path} is ${file.structure}`;
  if (step.status === Status.wrongOffset) return `${file.path} has ${file.sizeBytes} bytes`;
  return undefined;
}

/** The EF that a command acts on. An SFI makes its file current. */
function target(card: Conversation, step: Step, sfi: number, use: Use): ElementaryFile | undefined {
  const { out, status } = step;
  const named = sfi === 0 ? undefined : card.directory?.files.find(({ fid }) => (fid & 0xff) === sfi);
  const file = sfi === 0 ? card.file : named;
  const found = step.done || (status & 0xff00) === Status.wrongLe || AFTER_THE_FILE.includes(status);
  if (file !== card.file && found) card.open(file);
  out.subject = file?.path ?? (sfi === 0 ? '' : `SFI ${hexNumber(sfi, 2)}`);
  if (status === Status.noCurrentFile) out.hint = 'select an EF first';
  if (!file) return undefined;
  out.file = file.path;
  out.hint ??= hintFor(card, step, file, use);
  const isBinaryCommand = step.ins === Instruction.readBinary || step.ins === Instruction.updateBinary;
  const suits = isBinaryCommand === (file.structure === 'binary');
  if (step.done && !suits) out.surprise = `in the profile, the structure of ${file.path} is ${file.structure}`;
  if (step.done && file[use].kind === 'never') out.surprise = `in the profile, nothing may ${use} ${file.path}`;
  return suits ? file : undefined;
}

function extend(out: Explanation, words: string): void {
  out.subject = `${out.subject} ${words}`.trim();
}

/** The data to write, without its MAC. There is none to show if it is enciphered. */
function clearData(card: Conversation, step: Step, file: ElementaryFile | undefined): Uint8Array | undefined {
  if (!(step.cla & SECURE_MESSAGING_BIT)) return step.data;
  followMac(card, step, card.directory);
  const enciphered = file?.writeForm === 'cipher-mac';
  step.out.subject += enciphered ? ', enciphered, with a MAC' : ', with a MAC';
  return enciphered ? undefined : step.data.subarray(0, -MAC_BYTES);
}

export function binaryCommand(card: Conversation, step: Step): AnswerReader | undefined {
  const { ins, p1, p2, out } = step;
  const bySfi = card.profile.commandSet === 'social' && (p1 & SFI_BIT) !== 0;
  const offsetBytes = bySfi ? p2 : (p1 << 8) | p2;
  const file = target(card, step, bySfi ? p1 & 0x1f : 0, ins === Instruction.readBinary ? 'read' : 'write');
  extend(out, `at offset ${offsetBytes}`);
  const show: AnswerReader = (bytes, shown) => {
    if (file && offsetBytes + bytes.length <= file.sizeBytes) {
      addBinaryValues(card, file, { ins, offsetBytes, bytes }, shown);
      return;
    }
    shown.values.push(rawValue(bytes));
    if (file && step.done) shown.surprise = `in the profile, ${file.path} has ${file.sizeBytes} bytes`;
  };
  if (ins === Instruction.readBinary) return show;
  const data = clearData(card, step, file);
  if (data?.length) show(data, out);
  return undefined;
}

/** The record that P1 and the mode of P2 mean, where the profile and the record pointer tell. */
function locate(card: Conversation, file: ElementaryFile, p1: number, mode: number): number | undefined {
  const pointer = file === card.file ? card.recordPointer : undefined;
  if (mode >= RecordMode.number) return p1 || pointer;
  const numbers = file.records.flatMap(({ tag }, index) => (tag === p1 || p1 === 0 ? [index + 1] : []));
  if (mode === RecordMode.first) return numbers[0];
  if (mode === RecordMode.next) return numbers.find((number) => number > (pointer ?? 0));
  // The number of the last record is unknown in a file that grows.
  if (file.issuedRecords < file.records.length && (mode === RecordMode.last || !pointer)) return undefined;
  return numbers.findLast((number) => mode === RecordMode.last || number < (pointer ?? Number.POSITIVE_INFINITY));
}

function address(card: Conversation, { p1, p2, out, done }: Step, file: ElementaryFile | undefined): void {
  const mode = p2 & 7;
  const record = file ? locate(card, file, p1, mode) : (mode >= RecordMode.number && p1) || undefined;
  const numbered = record === undefined ? 'current record' : `record ${record}`;
  if (record !== undefined) out.record = record;
  if (mode === RecordMode.fromNumber) extend(out, `from ${numbered} to the last`);
  else if (mode === RecordMode.backToNumber) extend(out, `from the last record back to ${numbered}`);
  else if (mode >= RecordMode.number) extend(out, numbered);
  else {
    const tag = p1 === 0 ? '' : ` with tag ${hexNumber(p1, 2)}`;
    extend(out, `${record === undefined ? '' : `${numbered}, `}the ${TAG_MODES[mode]}${tag || ' record'}`);
    if (done && card.profile.commandSet === 'social') card.recordPointer = record;
  }
}

/** Bytes that do not have the record's tag and length are shown as they are, and not under the wrong names. */
function fits(file: ElementaryFile, record: number, bytes: Uint8Array): boolean {
  const shape = file.records[record - 1];
  if (!shape || bytes.length > shape.lengthBytes) return false;
  return (
    shape.tag === undefined || (bytes[0] === shape.tag && (bytes.length < 2 || bytes[1] === shape.lengthBytes - 2))
  );
}

function showRecords(card: Conversation, file: ElementaryFile, step: Step, data: Uint8Array, out: Explanation): void {
  const mode = step.ins === Instruction.readRecord ? step.p2 & 7 : RecordMode.number;
  const several = mode === RecordMode.fromNumber || mode === RecordMode.backToNumber;
  const shared = file.structure !== 'tagged';
  let record = step.out.record ?? (shared ? 1 : file.records.findIndex(({ tag }) => tag === data[0]) + 1);
  let numbersKnown = step.out.record !== undefined;
  if (mode === RecordMode.backToNumber) {
    const { lengthBytes } = file.records[0];
    const full = file.issuedRecords === file.records.length;
    // An answer that is cut short has not come back to its last record.
    numbersKnown = full || (numbersKnown && data.length + lengthBytes <= MOST_ANSWER_BYTES);
    if (shared && !full) record += Math.ceil(data.length / lengthBytes) - 1;
    else record = full ? file.records.length : file.records.findLastIndex(({ tag }) => tag === data[0]) + 1;
  }
  for (let rest = data; rest.length > 0; record += mode === RecordMode.backToNumber ? -1 : 1) {
    const bytes = several ? rest.subarray(0, file.records[record - 1]?.lengthBytes) : rest;
    if (!fits(file, record, bytes)) {
      out.values.push(rawValue(rest));
      if (step.done) out.surprise = `the profile has no such record in ${file.path}`;
      return;
    }
    out.values.push(...recordValues(card, file, record, bytes, several && shared && numbersKnown ? `@${record}` : ''));
    rest = rest.subarray(bytes.length);
  }
}

export function readRecord(card: Conversation, step: Step): AnswerReader | undefined {
  const file = target(card, step, step.p2 >> 3, 'read');
  address(card, step, file);
  return file && ((data, out): void => showRecords(card, file, step, data, out));
}

export function updateRecord(card: Conversation, step: Step): undefined {
  const { out } = step;
  const file = target(card, step, step.p2 >> 3, 'write');
  if (file?.structure === 'cyclic' && (step.p2 & 7) === RecordMode.previous) {
    extend(out, 'new record 1');
    out.record = 1;
  } else address(card, step, file);
  if (file?.visits && step.status === Status.conditionsNotSatisfied) {
    out.hint = 'only WRITE RECORD and ERASE RECORD change an index';
  }
  const data = clearData(card, step, file);
  if (file && data) showRecords(card, file, step, data, out);
  else if (data?.length) out.values.push(rawValue(data));
  else if (file && out.record !== undefined) {
    const fields = fieldsOfRecord(file, out.record);
    out.values.push(...fields.map(({ name, labelZh }) => ({ name, labelZh, value: ENCIPHERED })));
  }
}

/** WRITE RECORD and ERASE RECORD. */
export function markIndex(card: Conversation, step: Step): undefined {
  const erases = step.ins === Instruction.eraseRecord;
  const file = target(card, step, 0, erases ? 'erase' : 'write');
  address(card, step, file);
  followMac(card, step, card.directory);
  const visit = file?.visits?.files[step.p1 - 1];
  if (visit) step.out.values.push({ name: visit, value: erases ? 'free' : 'in use' });
  if (file && !file.visits && step.status === Status.conditionsNotSatisfied) step.out.hint = `${file.path} is no index`;
}
