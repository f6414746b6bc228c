import { type BytePort, PortTiming } from '../interfaces/byte-port.ts';
import type { ByteStream } from './serial-port.ts';

const RECEIVED_BYTES = 1024;

export interface NodeBytePort extends BytePort {
  /** Stops the clock, and ignores what still arrives. */
  stop(): void;
}

export function sumBytes(bytes: Uint8Array, offsetBytes: number, lengthBytes: number): number {
  let total = 0;
  for (let index = 0; index < lengthBytes; index++) total += bytes[offsetBytes + index];
  return total;
}

/** What a listener throws, such as a card whose disk is full, stops the port and goes to `onError`. */
export function createBytePort(
  stream: Pick<ByteStream, 'write' | 'onData'>,
  onError: (error: unknown) => void,
): NodeBytePort {
  let timer: NodeJS.Timeout | undefined;
  const call = (listener: () => void): void => {
    try {
      listener();
    } catch (error) {
      port.stop();
      onError(error);
    }
  };
  const port: NodeBytePort = {
    received: new Uint8Array(RECEIVED_BYTES),
    receivedBytes: 0,
    listen(onBytes, onTick): void {
      timer = setInterval(call, PortTiming.tickMs, onTick);
      stream.onData((bytes) => {
        for (let at = 0; timer && at < bytes.length; ) {
          while (at < bytes.length && port.receivedBytes < RECEIVED_BYTES)
            port.received[port.receivedBytes++] = bytes[at++];
          call(onBytes);
        }
      });
    },
    write(bytes, offsetBytes, lengthBytes): void {
      stream.write(bytes.subarray(offsetBytes, offsetBytes + lengthBytes));
      timer?.refresh();
    },
    sum: sumBytes,
    stop(): void {
      clearInterval(timer);
      timer = undefined;
    },
  };
  return port;
}
