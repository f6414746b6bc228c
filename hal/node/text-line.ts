import type { TextLine } from '../interfaces/text-line.ts';
import type { ByteStream } from './serial-port.ts';

function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

export function createTextLine(stream: Pick<ByteStream, 'write'>): TextLine {
  return {
    store(text, start, end, target, offsetBytes): void {
      asBuffer(target).write(text.slice(start, end), offsetBytes, 'latin1');
    },
    decode(buffer, lengthBytes): number {
      const bytes = asBuffer(buffer);
      return bytes.write(bytes.toString('latin1', 0, lengthBytes), 'base64');
    },
    send(prefix, bytes, lengthBytes, suffix): void {
      stream.write(Buffer.from(prefix + asBuffer(bytes).toString('base64', 0, lengthBytes) + suffix, 'latin1'));
    },
  };
}

/** Delivers what arrives as Espruino does: in strings, one character a byte. */
export function onText(stream: Pick<ByteStream, 'onData'>, listener: (text: string) => void): void {
  stream.onData((bytes) => listener(asBuffer(bytes).toString('latin1')));
}
