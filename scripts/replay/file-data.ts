// Which field each byte of a READ's answer belongs to, and whether the replay itself wrote it.
import { decodeField } from '../issuer/fields.ts';
import { fieldsOfRecord } from '../issuer/lookup.ts';
import type { ElementaryFile, Field } from '../issuer/profile.ts';
import { Instruction, type ParsedCommand, RecordMode, shortFileId } from '../terminal/apdus.ts';
import { sameBytes } from '../terminal/octets.ts';

export interface ValueDifference {
  readonly name: string;
  /** Absent where the answer holds only a part of the field, or a value that is not text. */
  readonly logged?: string;
  readonly answered?: string;
}

/** A run of an answer's bytes that lies in one record, or in a binary file. */
interface Piece {
  /** 0 in a binary file. */
  readonly record: number;
  /** False where only the record's layout is known, as after access through the record pointer. */
  readonly located: boolean;
  /** Where the record or file would start in the answer, which is negative for a binary offset. */
  readonly originBytes: number;
  readonly endBytes: number;
}

function binaryOffset({ ins, p1, p2 }: ParsedCommand): number {
  return shortFileId(ins, p1, p2) === 0 ? (p1 << 8) | p2 : p2;
}

function locateRecord(
  file: ElementaryFile,
  { p1, p2 }: ParsedCommand,
  tag: number,
): [record: number, located: boolean] {
  const byNumber = (p2 & 7) === RecordMode.number && p1 >= 1 && p1 <= file.records.length;
  if (byNumber) return [p1, true];
  const first = file.records.findIndex((shape) => shape.tag === tag);
  return [Math.max(first, 0) + 1, first >= 0 && first === file.records.findLastIndex((shape) => shape.tag === tag)];
}

function piecesOf(file: ElementaryFile, command: ParsedCommand, data: Uint8Array): Piece[] {
  if (file.structure === 'binary') {
    return [{ record: 0, located: true, originBytes: -binaryOffset(command), endBytes: data.length }];
  }
  const pieces: Piece[] = [];
  for (let originBytes = 0; originBytes < data.length; ) {
    const [record, located] = locateRecord(file, command, data[originBytes]);
    const endBytes = Math.min(originBytes + file.records[record - 1].lengthBytes, data.length);
    pieces.push({ record, located, originBytes, endBytes });
    originBytes = endBytes;
  }
  return pieces;
}

function describe(field: Field, startBytes: number, logged: Uint8Array, answered: Uint8Array): ValueDifference {
  const endBytes = startBytes + field.lengthBytes;
  if (startBytes < 0 || endBytes > logged.length) return { name: field.name };
  const text = (data: Uint8Array): string => decodeField(field, data.subarray(startBytes, endBytes));
  return { name: field.name, logged: text(logged), answered: text(answered) };
}

export class FileData {
  /** By path: the record numbers, or the offsets in a binary file, that hold what the log wrote. */
  readonly #written = new Map<string, Set<number>>();

  /** After a write has succeeded. `data` is its clear data, and is absent where that was not the log's own. */
  noteWrite(file: ElementaryFile, command: ParsedCommand, data: Uint8Array | undefined): void {
    let written = this.#written.get(file.path) ?? new Set<number>();
    let places: number[];
    if (file.structure === 'binary') {
      places = Array.from(data ?? [], (_, index) => binaryOffset(command) + index);
    } else if (file.structure === 'cyclic' && (command.p2 & 7) === RecordMode.previous) {
      written = new Set([...written].filter((record) => record < file.records.length).map((record) => record + 1));
      places = [1];
    } else {
      const [record, located] = locateRecord(file, command, data?.[0] ?? command.p1);
      places = located ? [record] : [];
    }
    for (const place of places) written[data ? 'add' : 'delete'](place);
    this.#written.set(file.path, written);
  }

  /** The values in which two answers of one length differ, or else why the difference is a real one. */
  compare(
    file: ElementaryFile,
    command: ParsedCommand,
    logged: Uint8Array,
    answered: Uint8Array,
  ): ValueDifference[] | string {
    if ((command.ins === Instruction.readBinary) !== (file.structure === 'binary')) return 'the data differs';
    const values: ValueDifference[] = [];
    for (const piece of piecesOf(file, command, logged)) {
      const fault = this.#findFault(file, piece, logged, answered);
      if (fault) return fault;
      for (const field of fieldsOfRecord(file, piece.record)) {
        const startBytes = piece.originBytes + field.offsetBytes;
        const range = [startBytes, startBytes + field.lengthBytes].map((at) =>
          Math.min(Math.max(at, 0), piece.endBytes),
        );
        if (sameBytes(logged.subarray(...range), answered.subarray(...range))) continue;
        values.push(describe(field, startBytes, logged, answered));
      }
    }
    return values.length > 0 ? values : [{ name: file.structure === 'index' ? `slot ${command.p1}` : 'data' }];
  }

  #findFault(file: ElementaryFile, piece: Piece, logged: Uint8Array, answered: Uint8Array): string | undefined {
    const { record, located, originBytes, endBytes } = piece;
    const { tag, nested = [] } = file.records[record - 1] ?? {};
    const headers = [...(tag === undefined ? [] : [0]), ...nested.map(({ offsetBytes }) => offsetBytes)];
    const written = located ? this.#written.get(file.path) : undefined;
    for (let at = Math.max(originBytes, 0); at < endBytes; at++) {
      if (logged[at] === answered[at]) continue;
      const offsetBytes = at - originBytes;
      if (headers.includes(offsetBytes)) return 'a tag differs';
      if (headers.includes(offsetBytes - 1)) return 'the length after a tag differs';
      if (written?.has(record || offsetBytes)) return 'the card does not return what the log wrote';
    }
    return undefined;
  }
}
