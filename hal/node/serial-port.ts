import { readdirSync } from 'node:fs';
import { isatty } from 'node:tty';
import type { SerialPort } from 'serialport';
import { InputError } from './errors.ts';

/** Bytes in both directions: a serial port, a socket or the pipes of a child process. */
export interface ByteStream {
  /** Queues a copy of the bytes, so that the caller may reuse its buffer. Does nothing once the stream has ended. */
  write(bytes: Uint8Array): void;
  /** Bytes that came before the first listener are kept for it. */
  onData(listener: (bytes: Uint8Array) => void): void;
  /** Called once if the stream ends other than by `close`, as when a cable is pulled. */
  onClose(listener: (error: InputError) => void): void;
  /** Sends what is queued, then releases the stream. May be called again. */
  close(): Promise<void>;
}

export interface SerialStream extends ByteStream {
  /** True asserts a line, as both are after opening. Rejects on a port without them, such as a pty. */
  setSignals(signals: { dtr?: boolean; rts?: boolean }): Promise<void>;
}

/** A line that nobody reads, or that flow control has stopped, never drains. */
const DRAIN_MS = 500;
const HANG_UP_CHECK_MS = 250;

/** The binding gives no error codes, only the system's wording: POSIX first, then Windows. */
const OPEN_FAILURES: [RegExp, string][] = [
  [/no such (file|device)|not a directory|file not found/i, 'no such serial port; `refcos readers` lists them'],
  [/cannot lock port|busy|access denied/i, 'the port is busy; close the program that is using it'],
  [
    /permission denied|not permitted/i,
    'permission denied; on Linux, join the group that owns the port (dialout or uucp)',
  ],
  [/inappropriate ioctl|is a directory/i, 'not a serial port; `refcos readers` lists them'],
];

function openError(path: string, cause: Error): InputError {
  const known = OPEN_FAILURES.find(([wording]) => wording.test(cause.message));
  return new InputError(`${path}: ${known?.[1] ?? cause.message.replace(/^Error:? /, '')}`, { cause });
}

async function closePort(port: SerialPort): Promise<void> {
  if (!port.isOpen) return;
  await new Promise<void>((resolve) => {
    const timer = setTimeout(resolve, DRAIN_MS);
    port.write(Buffer.alloc(0), () => {
      clearTimeout(timer);
      resolve();
    });
  });
  await new Promise((resolve) => port.close(resolve));
}

/** On POSIX the binding misses a hang-up that falls between two reads, and then reads nothing for ever. */
function closeOnHangUp(port: SerialPort): void {
  if (process.platform === 'win32') return;
  const timer = setInterval(() => {
    const descriptor = port.port?.fd;
    if (port.isOpen && descriptor && !isatty(descriptor)) port.close();
  }, HANG_UP_CHECK_MS).unref();
  port.once('close', () => clearInterval(timer));
}

function streamOver(port: SerialPort): SerialStream {
  const signals = { dtr: true, rts: true };
  let closing: Promise<void> | undefined;
  const lost = new Promise<InputError>((resolve) => {
    const report = (): void => {
      if (!closing) resolve(new InputError(`${port.path}: the port has gone away; check the cable`));
    };
    port.on('close', report).on('error', report);
  });
  return {
    write(bytes: Uint8Array): void {
      if (port.isOpen && !closing) port.write(Buffer.from(bytes));
    },
    onData: (listener): void => void port.on('data', listener),
    onClose: (listener): void => void lost.then(listener),
    setSignals: (wanted): Promise<void> =>
      new Promise((resolve, reject) => {
        // The binding sets every line at each call, so the one not named has to be repeated.
        port.set(Object.assign(signals, wanted), (cause) => {
          if (cause) reject(new InputError(`${port.path}: this port cannot switch DTR or RTS`, { cause }));
          else resolve();
        });
      }),
    close(): Promise<void> {
      closing ??= closePort(port);
      return closing;
    },
  };
}

/** Opens a port for this process alone: 8 data bits, no parity, 1 stop bit, no flow control. */
export async function openSerialPort(path: string, baudRate: number): Promise<SerialStream> {
  if (path === '') throw new InputError('the serial port has no name; `refcos readers` lists them');
  const { SerialPort } = await import('serialport');
  const port = new SerialPort({ path, baudRate, autoOpen: false });
  await new Promise<void>((resolve, reject) => {
    port.open((cause) => (cause ? reject(openError(path, cause)) : resolve()));
  });
  closeOnHangUp(port);
  return streamOver(port);
}

export interface SerialPortInfo {
  path: string;
  manufacturer?: string;
}

export async function listSerialPorts(): Promise<SerialPortInfo[]> {
  const { SerialPort } = await import('serialport');
  try {
    return (await SerialPort.list()).map(({ path, manufacturer }) => ({ path, manufacturer }));
  } catch (cause) {
    if (process.platform !== 'linux') throw new InputError('the serial ports cannot be listed', { cause });
    // The binding asks udevadm, which containers and small systems lack.
    const names = readdirSync('/dev').filter((name) => /^(tty(ACM|AMA|S|USB)|rfcomm)\d+$/.test(name));
    return names.map((name) => ({ path: `/dev/${name}` }));
  }
}
