// Reading the current file, for whoever holds the right to.
import type { FieldPlace } from '../issuer/lookup.ts';
import type { ElementaryFile } from '../issuer/profile.ts';
import * as apdus from './apdus.ts';
import { CardError } from './card-error.ts';
import { type Navigator, refusal } from './navigator.ts';
import { join } from './octets.ts';
import { Status } from './status.ts';

/** Not 256, which is sent as Le 00 and means "whatever there is". */
const READ_CHUNK_BYTES = 255;

export async function readBinary(
  navigator: Navigator,
  file: ElementaryFile,
  offsetBytes: number,
  lengthBytes: number,
): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  for (let doneBytes = 0; doneBytes < lengthBytes; doneBytes += READ_CHUNK_BYTES) {
    const chunkBytes = Math.min(READ_CHUNK_BYTES, lengthBytes - doneBytes);
    const command = apdus.readBinary(offsetBytes + doneBytes, chunkBytes);
    chunks.push(await navigator.expect(command, `read ${file.path}`, chunkBytes));
  }
  return join(...chunks);
}

/** There is no result for a record that the file has room for but does not hold yet. */
export async function readRecord(
  navigator: Navigator,
  file: ElementaryFile,
  record: number,
): Promise<Uint8Array | undefined> {
  const { lengthBytes, tag } = file.records[record - 1];
  const action = `read record ${record} of ${file.path}`;
  const { data, status } = await navigator.send(apdus.readRecord(record, lengthBytes));
  if (status === Status.recordNotFound && record > file.issuedRecords) return undefined;
  if (status !== Status.ok) throw refusal(action, status);
  if (data.length === lengthBytes && (tag === undefined || (data[0] === tag && data[1] === lengthBytes - 2)))
    return data;
  throw new CardError(`cannot ${action}: its tag or length is not that of profile "${navigator.profile.name}"`);
}

export async function readFieldBytes(navigator: Navigator, place: FieldPlace): Promise<Uint8Array | undefined> {
  const { file, field, record } = place;
  if (file.structure === 'binary') return readBinary(navigator, file, field.offsetBytes, field.lengthBytes);
  const bytes = await readRecord(navigator, file, record);
  return bytes?.subarray(field.offsetBytes, field.offsetBytes + field.lengthBytes);
}
