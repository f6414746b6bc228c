import { fromHex, toHex } from '../../../hal/node/hex.ts';
import { Card } from '../../../scripts/card/card.ts';
import { Terminal } from '../../../scripts/terminal/terminal.ts';

export const PIN = '123456';
export const OTHER_KEY = '0123456789ABCDEFFEDCBA9876543210';

/**
 * A link that keeps its traffic in `log`, as a log's lines, and its commands in `sent`. Setting `meddle` to
 * `(command, pass) => response`, all in hex, makes it a faulty card.
 */
export function tap(link) {
  const restart = (call) => async () => {
    const atr = await link[call]();
    tapped.log.push('> RESET', `< ${toHex(atr)}`);
    return atr;
  };
  const tapped = {
    log: [],
    sent: [],
    meddle: (command, pass) => pass(command),
    powerOn: restart('powerOn'),
    reset: restart('reset'),
    powerOff: () => link.powerOff(),
    close: () => link.close(),
    async transmit(bytes) {
      const command = toHex(bytes);
      tapped.sent.push(command);
      const response = await tapped.meddle(command, async (hex) => toHex(await link.transmit(fromHex(hex))));
      tapped.log.push(`> ${command}`, `< ${response}`);
      return fromHex(response);
    },
    count: (pattern) => tapped.sent.filter((command) => pattern.test(command)).length,
  };
  return tapped;
}

/** A fresh card behind a tap, and a terminal connected to it. `sent` starts empty. */
export async function rig(profile, terminalOptions = {}, cardOptions = {}) {
  const card = Card.create(profile, { seed: 1, ...cardOptions });
  const link = tap(card.link);
  const terminal = await Terminal.connect(link, card.profile, terminalOptions);
  link.sent.length = 0;
  return { card, link, terminal };
}

/** The same hex with one bit of this byte changed. */
export function flip(hex, offsetBytes) {
  const bytes = fromHex(hex);
  bytes[offsetBytes] ^= 1;
  return toHex(bytes);
}
