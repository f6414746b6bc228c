import type { TextLine } from '../interfaces/text-line.ts';

declare const E: { toString(bytes: Uint8Array): string };
declare function btoa(bytes: Uint8Array): string;

/** Espruino's typed arrays take a string as their source. */
type TakesText = { set(text: string, offsetBytes: number): void };

/** Serial data exists only as strings on Espruino. Those made here are freed on return, with no garbage collection. */
export function createTextLine(serial: { write(text: string): void }): TextLine {
  return {
    store: (text, start, end, target, offsetBytes): void => {
      (target as unknown as TakesText).set(text.substring(start, end), offsetBytes);
    },
    decode: (buffer, lengthBytes): number => {
      const decoded = atob(E.toString(buffer.subarray(0, lengthBytes)));
      (buffer as unknown as TakesText).set(decoded, 0);
      return decoded.length;
    },
    send: (prefix, bytes, lengthBytes, suffix): void => {
      serial.write(prefix + btoa(bytes.subarray(0, lengthBytes)) + suffix);
    },
  };
}
