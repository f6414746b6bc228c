import type { TextLine } from '../interfaces/text-line.ts';
import type { EspruinoUtilities, SerialDevice, TakesText } from './globals.ts';

declare const E: EspruinoUtilities;
declare function btoa(bytes: Uint8Array): string;

/** Serial data exists only as strings on Espruino. Those made here are freed on return, with no garbage collection. */
export function createTextLine(serial: SerialDevice): TextLine {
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
