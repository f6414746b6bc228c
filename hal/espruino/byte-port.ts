import { type BytePort, PortTiming } from '../interfaces/byte-port.ts';
import type { EspruinoUtilities, SerialDevice, TakesText } from './globals.ts';

declare const E: EspruinoUtilities;
declare function changeInterval(timer: unknown, intervalMs: number): void;

const enum Capacity {
  receivedBytes = 288,
}

function append(port: BytePort, text: string, onBytes: () => void): void {
  let rest = text;
  while (rest) {
    const fittingBytes = Math.min(rest.length, Capacity.receivedBytes - port.receivedBytes);
    (port.received as unknown as TakesText).set(rest, port.receivedBytes);
    port.receivedBytes += fittingBytes;
    rest = rest.substring(fittingBytes);
    onBytes();
  }
}

/** Over a `Serial` that is set up. The views and strings made here are freed on return, with no garbage collection. */
export function createBytePort(serial: SerialDevice): BytePort {
  let timer: unknown;
  let listener: (() => void) | undefined;
  const port: BytePort = {
    received: new Uint8Array(Capacity.receivedBytes),
    receivedBytes: 0,
    listen: (onBytes, onTick): void => {
      timer = setInterval(onTick, PortTiming.tickMs);
      listener = onBytes;
    },
    write: (bytes, offsetBytes, lengthBytes): void => {
      serial.write(bytes.subarray(offsetBytes, offsetBytes + lengthBytes));
      changeInterval(timer, PortTiming.tickMs);
    },
    sum: (bytes, offsetBytes, lengthBytes): number => E.sum(bytes.subarray(offsetBytes, offsetBytes + lengthBytes)),
  };
  serial.on('data', (text) => listener && append(port, text, listener));
  return port;
}
