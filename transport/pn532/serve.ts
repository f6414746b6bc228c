import { CardModeState, Outcome } from '../../hal/interfaces/front-end.ts';
import type { Responder } from '../../hal/interfaces/responder.ts';
import { createBytePort } from '../../hal/node/byte-port.ts';
import { nodeBytes } from '../../hal/node/bytes.ts';
import { type ByteStream, openSerialPort } from '../../hal/node/serial-port.ts';
import { createPn532Card } from '../../hal/pn532/card-mode.ts';
import { Setting } from '../../hal/pn532/codes.ts';
import type { ServingOptions } from '../serving.ts';
import { outcomeError } from './errors.ts';

/** A chip that is still starting up may miss the first try. */
const TRIES = 2;

/** One lost frame is mended in silence. A chip that never answered is an error; one that did is waited for. */
function reportStates(
  path: string,
  options: ServingOptions,
  fail: (error: Error) => void,
): (state: CardModeState) => void {
  let found = false;
  let misses = 0;
  return (state: CardModeState): void => {
    if (options.signal.aborted) return;
    if (state !== CardModeState.absent) {
      if (!found || misses >= TRIES) options.onStatus(`ready on the PN532 at ${path}`);
      found = true;
      misses = 0;
    } else if (++misses === TRIES) {
      if (found) options.onStatus(`the PN532 at ${path} has stopped answering; waiting for it`);
      else fail(outcomeError(path, Outcome.absent));
    }
  };
}

/** Serves on a stream that is open, and closes it. `path` names it in messages. */
export async function servePn532Stream(
  card: Responder,
  stream: ByteStream,
  path: string,
  options: ServingOptions,
): Promise<void> {
  let fail: (error: unknown) => void = (): void => {};
  const ended = new Promise((resolve, reject) => {
    fail = reject;
    options.signal.addEventListener('abort', resolve);
    stream.onClose(reject);
  });
  const port = createBytePort(stream, fail);
  const frontEnd = createPn532Card(card, port, nodeBytes, reportStates(path, options, fail));
  try {
    if (options.signal.aborted) return;
    frontEnd.start();
    await ended;
  } finally {
    port.stop();
    try {
      frontEnd.stop();
    } finally {
      await stream.close();
    }
  }
}

/** Presents a card to contactless readers through a PN532 on a serial port. */
export async function servePn532(card: Responder, path: string, options: ServingOptions): Promise<void> {
  await servePn532Stream(card, await openSerialPort(path, Setting.baudRate), path, options);
}
