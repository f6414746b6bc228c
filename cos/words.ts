// Big-endian numbers in byte arrays. Words are signed, so that no engine has to box them.

export function readShort(source: Uint8Array, at: number): number {
  return (source[at] << 8) | source[at + 1];
}

export function writeShort(target: Uint8Array, at: number, value: number): void {
  target[at] = value >> 8;
  target[at + 1] = value;
}

export function readWord(source: Uint8Array, at: number): number {
  return (source[at] << 24) | (source[at + 1] << 16) | (source[at + 2] << 8) | source[at + 3];
}

export function writeWord(target: Uint8Array, at: number, value: number): void {
  target[at] = value >> 24;
  target[at + 1] = value >> 16;
  target[at + 2] = value >> 8;
  target[at + 3] = value;
}
