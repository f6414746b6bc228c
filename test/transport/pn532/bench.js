// What the PN532 tests share: chips in one field, on ptys or on lines in memory that can misbehave.
import { EventEmitter, once } from 'node:events';
import { SimulatedField } from '../../../hal/simulated/field.ts';
import { linkOverPn532 } from '../../../transport/pn532/link.ts';
import { servePn532Stream } from '../../../transport/pn532/serve.ts';
import { attachPn532, simulatePn532 } from '../../../transport/pn532/simulator.ts';
import { ptyPair } from '../../support/pty.js';
import { startRefcos } from '../../support/served.js';

/** The host's stream to a simulated chip. `toChip` and `toHost` may change or drop each write. */
export function chipLine(t, field) {
  const ends = { chip: undefined, host: undefined };
  const deliver = (end, bytes) => setImmediate(() => ends[end]?.(bytes));
  const line = {
    toChip: (bytes) => bytes,
    toHost: (bytes) => bytes,
    write: (bytes) => deliver('chip', line.toChip(Buffer.from(bytes))),
    onData: (listener) => (ends.host = listener),
    onClose() {},
    async close() {},
    say: (bytes) => deliver('host', bytes),
  };
  const far = { write: (bytes) => line.say(line.toHost(bytes)), onData: (listener) => (ends.chip = listener) };
  const chip = attachPn532(far, field);
  t.teardown(() => chip.stop());
  return line;
}

/** Runs `serve(options)` until the test ends, and resolves once it is ready. `said` waits for a later line. */
export async function serving(t, serve) {
  const controller = new AbortController();
  const events = new EventEmitter();
  const said = async () => (await once(events, 'line'))[0];
  const ready = said();
  const ended = serve({ signal: controller.signal, onStatus: (line) => events.emit('line', line) });
  const stop = () => {
    controller.abort();
    return ended;
  };
  t.teardown(() => stop().catch(() => {}));
  await Promise.race([ready, ended]);
  return { said, ended, stop };
}

/** Our card-mode driver and our reader-mode driver, each on its own chip. */
export async function chipToChip(t, card) {
  const field = new SimulatedField();
  const [cardLine, readerLine] = [chipLine(t, field), chipLine(t, field)];
  const server = await serving(t, (options) => servePn532Stream(card, cardLine, 'card', options));
  const link = linkOverPn532(readerLine, 'reader');
  t.teardown(() => link.close());
  return { link, cardLine, readerLine, server, field };
}

/** Ports with a simulated chip behind each. Needs `testWithPackages('socat')`. */
export async function chipPorts(t, count, cards = []) {
  const pairs = await Promise.all(Array.from({ length: count }, () => ptyPair(t)));
  const simulation = await simulatePn532(
    pairs.map(({ far }) => far),
    cards,
  );
  t.teardown(() => simulation.close());
  return pairs.map(({ near, unplug }) => ({ path: near, unplug }));
}

/** A `toChip` or `toHost` that changes the first write that holds these bytes. */
export function spoilOnce(hex, change) {
  const spoil = (bytes) => {
    if (spoil.done || !Buffer.from(bytes).includes(hex, 0, 'hex')) return bytes;
    spoil.done = true;
    return change(bytes);
  };
  return spoil;
}

export const dropped = () => Buffer.alloc(0);

/** `refcos serve ...args --pn532` on one chip. `spec` is the CARD that reaches it through another. Needs socat. */
export async function servedOnPn532(t, ...args) {
  const [cardPort, readerPort] = await chipPorts(t, 2);
  const server = startRefcos(t, 'serve', ...args, '--pn532', cardPort.path);
  await server.said(/ready/);
  return { spec: `pn532:${readerPort.path}`, address: readerPort.path, server };
}
