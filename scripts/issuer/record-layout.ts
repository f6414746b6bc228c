// Works out where each field of a file lies.
import { encodeField } from './fields.ts';
import { fold } from './lookup.ts';
import type { ElementaryFile, Field, FieldType, RecordShape } from './profile.ts';
import { at, ProfileFault } from './profile-fault.ts';
import { type FileSettings, type ItemSettings, MOST_BINARY_BYTES } from './profile-schema.ts';
import type { DataPath } from './yaml-tree.ts';

export type Layout = Pick<ElementaryFile, 'records' | 'sizeBytes' | 'fields'>;

const HEADER_BYTES = 2;
const MOST_FIELDS = 1024;
const MOST_NUMBER_BYTES = 6;
const IMPLIED_BYTES: Partial<Record<FieldType, number>> = { date: 4, datetime: 7 };
const INDEX_ITEMS: Record<string, ItemSettings> = {
  state: { type: 'bytes', length: 1, empty: 0xff, label: ['Visit state', '记录有效标志'] },
};

/** One occurrence of an entry under `fields`. */
interface Item {
  readonly name: string;
  readonly label: string;
  readonly labelZh: string;
  readonly settings: ItemSettings;
  readonly path: DataPath;
}

function* itemsOf(entries: Record<string, ItemSettings>, path: DataPath, group?: Item): Generator<Item> {
  for (const [name, settings] of Object.entries(entries)) {
    const [label = name, labelZh = label] = settings.label ?? [];
    for (let count = 1; count <= (settings.repeat ?? 1); count++) {
      const number = settings.repeat === undefined ? '' : count;
      yield {
        name: `${group ? `${group.name}.` : ''}${name}${number}`,
        label: [group?.label, label, number].filter(Boolean).join(' '),
        labelZh: `${group?.labelZh ?? ''}${labelZh}${number}`,
        settings,
        path: [...path, 'fields', name],
      };
    }
  }
}

function lengthOf({ settings: { length }, path }: Item, type: FieldType): number {
  const implied = IMPLIED_BYTES[type];
  const lengthBytes = length ?? implied;
  const fault = (message: string): ProfileFault => new ProfileFault([...path, 'length'], message);
  if (lengthBytes === undefined) throw fault('is missing');
  if (implied && lengthBytes !== implied) throw fault(`a ${type} has ${implied} bytes`);
  if (type === 'number' && lengthBytes > MOST_NUMBER_BYTES) throw fault(`a number has 1 to ${MOST_NUMBER_BYTES} bytes`);
  if (type === 'sized' && lengthBytes <= 2) throw fault('must leave room behind the two bytes of the size');
  return lengthBytes;
}

function fieldOf(item: Item, record: number, offsetBytes: number): Field {
  const { name, label, labelZh, path } = item;
  const { type, empty, exact, codes, repeat } = item.settings;
  if (type === undefined) throw new ProfileFault([...path, 'type'], 'is missing');
  const aliases = repeat === undefined && !name.includes('.') ? (item.settings.label ?? []).slice(2) : [];
  const emptyByte = empty ?? (type === 'cn' || type in IMPLIED_BYTES ? 0xff : 0);
  if (empty && (type === 'ans' || type === 'sized'))
    throw new ProfileFault([...path, 'empty'], `${type} is empty as 00`);
  const field = { name, label, labelZh, type, record, offsetBytes, lengthBytes: lengthOf(item, type), emptyByte };
  for (const [word, value] of Object.entries(codes ?? {}))
    at([...path, 'codes', word], () => encodeField(field, value));
  return { ...field, ...(aliases.length > 0 && { aliases }), ...(codes && { codes }), ...(exact && { exact }) };
}

/** Lays items end to end in one record, or in a binary file. */
class Run {
  lengthBytes = 0;
  /** The tag and length bytes of each tagged item, outermost first. */
  readonly headers: { offsetBytes: number; tag: number; lengthBytes: number }[] = [];

  constructor(
    private readonly fields: Map<string, Field>,
    private readonly record: number,
  ) {}

  add(item: Item): void {
    const { tag, fields, type, length } = item.settings;
    if (fields && (type ?? length) !== undefined) {
      throw new ProfileFault(item.path, 'a group takes its type and length from its fields');
    }
    this.behindTag(tag, () => {
      if (!fields) this.addField(item);
      else for (const member of itemsOf(fields, item.path, item)) this.add(member);
    });
  }

  behindTag(tag: number | undefined, addValue: () => void): void {
    const header = tag === undefined ? undefined : { offsetBytes: this.lengthBytes, tag, lengthBytes: 0 };
    if (header) {
      this.headers.push(header);
      this.lengthBytes += HEADER_BYTES;
    }
    addValue();
    if (header) header.lengthBytes = this.lengthBytes - header.offsetBytes - HEADER_BYTES;
  }

  shape(tagged: boolean): RecordShape {
    const nested = this.headers.slice(tagged ? 1 : 0);
    return {
      lengthBytes: this.lengthBytes,
      ...(tagged && { tag: this.headers[0].tag }),
      ...(nested.length > 0 && { nested }),
    };
  }

  private addField(item: Item): void {
    const twin = this.fields.get(fold(item.name));
    if (twin) throw new ProfileFault(item.path, `the file already has a field named ${twin.name}`);
    if (this.fields.size === MOST_FIELDS) throw new ProfileFault(item.path, `a file has at most ${MOST_FIELDS} fields`);
    const field = fieldOf(item, this.record, this.lengthBytes);
    this.fields.set(fold(item.name), field);
    this.lengthBytes += field.lengthBytes;
  }
}

function taggedRecords(entries: Iterable<Item>, fields: Map<string, Field>): RecordShape[] {
  return Array.from(entries, (item, index) => {
    if (item.settings.tag === undefined) throw new ProfileFault([...item.path, 'tag'], 'is missing');
    const run = new Run(fields, index + 1);
    run.add(item);
    return run.shape(true);
  });
}

export function layOut(file: FileSettings, path: DataPath): Layout {
  const entries = itemsOf(file.structure === 'index' ? INDEX_ITEMS : (file.fields ?? {}), path);
  const fields = new Map<string, Field>();
  const run = new Run(fields, 0);
  let records: RecordShape[] = [];
  if (file.structure === 'tagged') records = taggedRecords(entries, fields);
  else {
    run.behindTag(file.tag, () => {
      for (const item of entries) run.add(item);
    });
    records = Array.from({ length: file.visits?.files.length ?? file.records ?? 0 }, () =>
      run.shape(file.tag !== undefined),
    );
  }
  if (fields.size === 0) throw new ProfileFault([...path, 'fields'], 'a file needs at least one field');
  if (file.structure !== 'binary') {
    const sizeBytes = records.reduce((sum, { lengthBytes }) => sum + lengthBytes, 0);
    return { records, sizeBytes, fields: [...fields.values()] };
  }
  if (run.headers.length > 0) throw new ProfileFault([...path, 'fields'], 'the fields of a binary file have no tags');
  if (run.lengthBytes > MOST_BINARY_BYTES) {
    throw new ProfileFault(path, `has ${run.lengthBytes} bytes, but a binary file has at most ${MOST_BINARY_BYTES}`);
  }
  return { records, sizeBytes: run.lengthBytes, fields: [...fields.values()] };
}
