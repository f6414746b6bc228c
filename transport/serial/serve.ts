import type { Responder } from '../../hal/interfaces/responder.ts';
import { nodeBytes } from '../../hal/node/bytes.ts';
import { openSerialPort } from '../../hal/node/serial-port.ts';
import { createTextLine, onText } from '../../hal/node/text-line.ts';
import type { ServingOptions } from '../serving.ts';
import { createSerialCardEnd, receiveSerialText } from './card-end.ts';
import { SERIAL_BAUD_RATE } from './host-end.ts';

/** Answers on a serial port as a board does. */
export async function serveSerial(card: Responder, path: string, { signal, onStatus }: ServingOptions): Promise<void> {
  const stream = await openSerialPort(path, SERIAL_BAUD_RATE);
  const end = createSerialCardEnd(card, createTextLine(stream), nodeBytes);
  try {
    if (signal.aborted) return;
    await new Promise((resolve, reject) => {
      signal.addEventListener('abort', resolve);
      stream.onClose(reject);
      onText(stream, (text) => {
        try {
          receiveSerialText(end, text);
        } catch (error) {
          reject(error);
        }
      });
      onStatus(`ready on the serial port ${path}`);
    });
  } finally {
    await stream.close();
  }
}
