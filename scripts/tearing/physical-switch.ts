// The ways to take the power from a card that is not simulated.
import { type StdioOptions, spawn } from 'node:child_process';
import { once } from 'node:events';
import { InputError } from '../../hal/node/errors.ts';
import { openSerialPort, type SerialStream } from '../../hal/node/serial-port.ts';
import type { Link } from '../../transport/link.ts';
import { SERIAL_BAUD_RATE } from '../../transport/serial/host-end.ts';

export interface PowerSwitch {
  /** Resolves once the power is off. */
  cut(): Promise<void>;
  /** The card may need a while after this to answer. */
  restore(): Promise<void>;
  /** How long the power stays off, so that a supply's capacitors run down. */
  readonly offMs: number;
  close?(): Promise<void>;
}

const SUPPLY_OFF_MS = 200;
const COMMAND_TIMEOUT_MS = 30_000;

function linkSwitch(link: Link): PowerSwitch {
  const cut = link.cutPower?.bind(link);
  if (!cut) throw new InputError('this link cannot cut the power itself; give --power dtr, rts or a command');
  return { cut, restore: async (): Promise<void> => {}, offMs: 0 };
}

/** An asserted line, as after opening the port, means that the supply is on. */
function signalSwitch(port: Pick<SerialStream, 'setSignals'>, line: string): PowerSwitch {
  return {
    cut: (): Promise<void> => port.setSignals({ [line]: false }),
    restore: (): Promise<void> => port.setSignals({ [line]: true }),
    offMs: SUPPLY_OFF_MS,
  };
}

async function runCommand(commandLine: string): Promise<void> {
  const stdio: StdioOptions = ['ignore', 'ignore', 'inherit'];
  const child = spawn(commandLine, { shell: true, stdio, timeout: COMMAND_TIMEOUT_MS, killSignal: 'SIGKILL' });
  const [status, signal] = await once(child, 'exit');
  if (status === 0) return;
  const ending = child.killed ? `did not end in ${COMMAND_TIMEOUT_MS / 1000} s` : `failed with ${status ?? signal}`;
  throw new InputError(`the power command \`${commandLine}\` ${ending}`);
}

/**
 * `how` is `dtr` or `rts` for a line of the card's own port, `dtr:PORT` or `rts:PORT` for one of another port, or else
 * a shell command, which is run with `off` or `on` after it. Without it, the link's own way is used.
 */
export async function openPowerSwitch(link: Link, how?: string): Promise<PowerSwitch> {
  if (how === undefined) return linkSwitch(link);
  if (how.trim() === '') throw new InputError('--power is empty; give dtr, rts or a command');
  const [, typedLine, path] = /^(dtr|rts)(?::(.*))?$/i.exec(how.trim()) ?? [];
  if (!typedLine) {
    const run = (state: string) => (): Promise<void> => runCommand(`${how.trim()} ${state}`);
    return { cut: run('off'), restore: run('on'), offMs: SUPPLY_OFF_MS };
  }
  const line = typedLine.toLowerCase();
  if (path !== undefined) {
    const port = await openSerialPort(path, SERIAL_BAUD_RATE);
    return { ...signalSwitch(port, line), close: (): Promise<void> => port.close() };
  }
  const setSignals = link.setSignals?.bind(link);
  if (!setSignals) throw new InputError(`this link has no ${line.toUpperCase()} line; give --power ${line}:PORT`);
  return signalSwitch({ setSignals }, line);
}
