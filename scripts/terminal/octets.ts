/** Joins byte strings and single bytes. */
export function join(...parts: readonly (Uint8Array | number)[]): Uint8Array {
  let lengthBytes = 0;
  for (const part of parts) lengthBytes += typeof part === 'number' ? 1 : part.length;
  const joined = new Uint8Array(lengthBytes);
  let offsetBytes = 0;
  for (const part of parts) {
    if (typeof part === 'number') joined[offsetBytes++] = part;
    else {
      joined.set(part, offsetBytes);
      offsetBytes += part.length;
    }
  }
  return joined;
}

export function sameBytes(left: Uint8Array, right: Uint8Array): boolean {
  return Buffer.compare(left, right) === 0;
}

export function toBigEndian(value: number, lengthBytes: number): Uint8Array {
  if (!Number.isInteger(value) || value < 0 || value >= 256 ** lengthBytes) {
    throw new RangeError(`${value} is not a whole number of ${lengthBytes} bytes`);
  }
  const bytes = new Uint8Array(lengthBytes);
  for (let index = lengthBytes - 1, rest = value; index >= 0; index--, rest = Math.floor(rest / 256)) {
    bytes[index] = rest % 256;
  }
  return bytes;
}

export function fromBigEndian(bytes: Uint8Array): number {
  return bytes.reduce((value, byte) => value * 256 + byte, 0);
}
