// Files as the store holds them, read past every access rule.
import { EfCounter } from '../../cos/layout.ts';
import { toHex } from '../../hal/node/hex.ts';
import { decodeField } from '../issuer/fields.ts';
import { fieldsOfRecord } from '../issuer/lookup.ts';
import type { ElementaryFile, Field } from '../issuer/profile.ts';
import { INDEX_FREE, type Reading } from '../terminal/read-fields.ts';
import type { CardMap } from './card-map.ts';

export function storedCounters({ plan }: CardMap, contents: Uint8Array): Uint8Array {
  return contents.subarray(plan.countersAddress, plan.countersAddress + plan.countersBytes);
}

/** The records of a file that exist now, record 1 first. A binary file is one record. */
export function storedRecords(map: CardMap, contents: Uint8Array, file: ElementaryFile): Uint8Array[] {
  let { address, countersAt: at } = map.placeOf(file);
  const slots = (file.structure === 'binary' ? [{ lengthBytes: file.sizeBytes }] : file.records).map(
    ({ lengthBytes }) => {
      address += lengthBytes;
      return contents.subarray(address - lengthBytes, address);
    },
  );
  if (at === 0) return slots;
  const counters = storedCounters(map, contents);
  const newest = counters[at + EfCounter.newest];
  return [...slots.slice(newest), ...slots.slice(0, newest)].slice(0, counters[at + EfCounter.records]);
}

export function fieldBytes(field: Field, record: Uint8Array): Uint8Array {
  return record.subarray(field.offsetBytes, field.offsetBytes + field.lengthBytes);
}

/** Named as `refcos read` names them. */
export function decodeRecords(file: ElementaryFile, records: readonly Uint8Array[]): Reading[] {
  return records.flatMap((record, index): Reading[] => {
    if (file.structure === 'index') {
      return [
        { name: file.visits?.files[index] ?? `${index + 1}`, value: record[0] === INDEX_FREE ? 'free' : 'in use' },
      ];
    }
    if (file.fields.length === 0) return [{ name: `data@${index + 1}`, value: toHex(record) }];
    const neverWritten = file.structure === 'binary' && record.every((byte) => byte === 0);
    return fieldsOfRecord(file, index + 1).map((field) => ({
      name: field.record === 0 && index > 0 ? `${field.name}@${index + 1}` : field.name,
      field,
      value: neverWritten ? '' : decodeField(field, fieldBytes(field, record)),
    }));
  });
}
