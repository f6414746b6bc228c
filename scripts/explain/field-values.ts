import { toHex } from '../../hal/node/hex.ts';
import { decodeField } from '../issuer/fields.ts';
import { fieldsOfRecord } from '../issuer/lookup.ts';
import type { ElementaryFile, Field } from '../issuer/profile.ts';
import { parseLogRecord } from '../terminal/account-answers.ts';
import { formatYuan } from '../terminal/money.ts';
import type { Conversation } from './conversation.ts';
import type { Explanation, Value } from './explanation.ts';

const INDEX_STATES: Readonly<Record<number, string>> = { 0: 'in use', 255: 'free' };

export function yuan(fen: number): string {
  return `${formatYuan(fen)} yuan`;
}

export function rawValue(data: Uint8Array): Value {
  return { name: 'data', value: toHex(data) };
}

function fieldValue(field: Field, bytes: Uint8Array, suffix = ''): Value {
  const whole = bytes.length === field.lengthBytes;
  const value = whole ? decodeField(field, bytes) : `the first ${bytes.length} of ${field.lengthBytes} bytes`;
  return { name: field.name + suffix, value, labelZh: field.labelZh };
}

function transactionValue(bytes: Uint8Array, suffix: string): Value | undefined {
  const entry = parseLogRecord(bytes);
  if (!entry) return undefined;
  const { kind, counter, accountFen, selfPaidFen, pooledFen, time, terminalId } = entry;
  const shares = kind === 'purchase' ? `, self-paid ${yuan(selfPaidFen)}, pooled ${yuan(pooledFen)}` : '';
  const value = `${kind} ${counter} of ${yuan(accountFen)}${shares}, at ${time}, terminal ${terminalId}`;
  return { name: `transaction${suffix}`, value };
}

/** The fields in a record, or in its start. `suffix` tells the records of one answer apart. */
export function recordValues(
  card: Conversation,
  file: ElementaryFile,
  record: number,
  bytes: Uint8Array,
  suffix: string,
): Value[] {
  if (file.visits) {
    return [{ name: file.visits.files[record - 1], value: INDEX_STATES[bytes[0]] ?? toHex(bytes) }];
  }
  const isLog = card.directory?.accountLog === file.name && bytes.length === file.records[0].lengthBytes;
  const transaction = isLog && transactionValue(bytes, suffix);
  if (transaction) return [transaction];
  return fieldsOfRecord(file, record)
    .filter((field) => field.offsetBytes < bytes.length)
    .map((field) =>
      fieldValue(field, bytes.subarray(field.offsetBytes, field.offsetBytes + field.lengthBytes), suffix),
    );
}

/**
 * The fields in a part of a binary file. Terminals move such files in pieces, so a field that one piece cuts is shown
 * with the piece that ends it.
 */
export function addBinaryValues(
  card: Conversation,
  file: ElementaryFile,
  piece: { readonly ins: number; readonly offsetBytes: number; readonly bytes: Uint8Array },
  out: Explanation,
): void {
  const cut = card.cutField;
  const joins = cut?.ins === piece.ins && cut.offsetBytes + cut.bytes.length === piece.offsetBytes;
  const start = joins ? cut.offsetBytes : piece.offsetBytes;
  const bytes = joins ? Buffer.concat([cut.bytes, piece.bytes]) : piece.bytes;
  let nextCut: Conversation['cutField'];
  for (const field of file.fields) {
    const from = field.offsetBytes - start;
    const to = from + field.lengthBytes;
    if (to <= 0 || from >= bytes.length) continue;
    const part = bytes.subarray(Math.max(from, 0), to);
    const { name, labelZh, offsetBytes } = field;
    if (part.length === field.lengthBytes) {
      // A file that was never written is all zeros, whatever its fields' types.
      out.values.push(part.every((byte) => byte === 0) ? { name, labelZh, value: '' } : fieldValue(field, part));
      continue;
    }
    if (from >= 0) nextCut = { ins: piece.ins, offsetBytes, bytes: Uint8Array.from(part) };
    const first = Math.max(piece.offsetBytes - offsetBytes, 0);
    const last = Math.min(bytes.length, to) - from - 1;
    out.values.push({ name: `part of ${name}`, value: `bytes ${first} to ${last} of ${field.lengthBytes}` });
  }
  if (out.status !== undefined) card.cutField = out.outcome === 'refused' ? cut : nextCut;
}
