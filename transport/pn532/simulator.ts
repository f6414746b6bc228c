import { once } from 'node:events';
import type { Responder } from '../../hal/interfaces/responder.ts';
import { type ByteStream, openSerialPort } from '../../hal/node/serial-port.ts';
import { Command, Setting } from '../../hal/pn532/codes.ts';
import { SimulatedField } from '../../hal/simulated/field.ts';
import { type RadioCommands, SimulatedPn532 } from '../../hal/simulated/pn532.ts';
import { transponderFor } from '../iso14443/transponder.ts';
import type { ServingOptions } from '../serving.ts';
import { SimulatedInitiator } from './simulated-initiator.ts';
import { SimulatedTarget } from './simulated-target.ts';

export interface Pn532Simulation {
  /** Resolves to the cause if a port goes away or a card throws. */
  readonly failure: Promise<unknown>;
  /** Takes the field away and releases the ports. */
  close(): Promise<void>;
}

type Pending = Promise<number[] | undefined>;

function radioCommands(initiator: SimulatedInitiator, target: SimulatedTarget): RadioCommands {
  return {
    [Command.rfConfiguration]: (parameters): Pending => initiator.configure(parameters),
    [Command.inListPassiveTarget]: (parameters, signal): Pending => initiator.list(parameters, signal),
    [Command.inAutoPoll]: (parameters, signal): Pending => initiator.autoPoll(parameters, signal),
    [Command.inDataExchange]: (parameters, signal): Pending => initiator.exchange(parameters, signal),
    [Command.inCommunicateThru]: (parameters): Pending => initiator.communicate(parameters),
    [Command.inDeselect]: (): Pending => initiator.release(),
    [Command.inRelease]: (): Pending => {
      target.leave();
      return initiator.release();
    },
    [Command.tgInitAsTarget]: (parameters, signal): Pending => target.init(parameters, signal),
    [Command.tgGetData]: (_, signal): Pending => target.getData(signal),
    [Command.tgSetData]: (parameters): number[] => target.setData(parameters, true),
    [Command.tgSetMetaData]: (parameters): number[] => target.setData(parameters, false),
  };
}

/** A chip at the end of a stream, with its antenna in the field. Its host makes it a reader or a card. */
export function attachPn532(stream: Pick<ByteStream, 'write' | 'onData'>, field: SimulatedField): SimulatedPn532 {
  return new SimulatedPn532(stream, (settings) =>
    radioCommands(new SimulatedInitiator(field, settings), new SimulatedTarget(field, settings)),
  );
}

/**
 * Plays a PN532 on each serial port, such as one end of a pair of ptys. All share one field, which has room for one
 * reader. `cards` lie in it too, with no chip of their own.
 */
export async function simulatePn532(
  paths: readonly string[],
  cards: readonly Responder[] = [],
): Promise<Pn532Simulation> {
  const field = new SimulatedField(cards.map((card) => transponderFor(card)));
  const attached: { stream: ByteStream; chip: SimulatedPn532 }[] = [];
  const close = async (): Promise<void> => {
    for (const { chip } of attached) chip.stop();
    await field.setField(false);
    await Promise.all(attached.map(({ stream }) => stream.close()));
  };
  try {
    for (const path of paths) {
      const stream = await openSerialPort(path, Setting.baudRate);
      attached.push({ stream, chip: attachPn532(stream, field) });
    }
  } catch (error) {
    await close();
    throw error;
  }
  const failures = attached.flatMap(({ stream, chip }) => [chip.failure, new Promise((lost) => stream.onClose(lost))]);
  return { failure: Promise.race(failures), close };
}

/** Plays a PN532 on a serial port, with the card on its antenna. */
export async function serveSimulatedPn532(card: Responder, path: string, options: ServingOptions): Promise<void> {
  const simulation = await simulatePn532([path], [card]);
  try {
    if (options.signal.aborted) return;
    const stopped = once(options.signal, 'abort');
    options.onStatus(`ready on the antenna of a simulated PN532 at ${path}`);
    await Promise.race([stopped, simulation.failure.then((cause) => Promise.reject(cause))]);
  } finally {
    await simulation.close();
  }
}
