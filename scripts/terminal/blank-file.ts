// A binary file is issued as zeros, which a field of packed digits, empty only as FF, would take for a value.
import type { ElementaryFile } from '../issuer/profile.ts';

export function isBlank(bytes: Uint8Array): boolean {
  return bytes.every((byte) => byte === 0);
}

export function takesZerosForValues(file: ElementaryFile): boolean {
  return file.structure === 'binary' && file.fields.some(({ emptyByte }) => emptyByte !== 0);
}

/** A binary file with every field empty. */
export function emptyBinary(file: ElementaryFile): Uint8Array {
  const bytes = new Uint8Array(file.sizeBytes);
  for (const { emptyByte, offsetBytes, lengthBytes } of file.fields) {
    bytes.fill(emptyByte, offsetBytes, offsetBytes + lengthBytes);
  }
  return bytes;
}
