// How a test suite asks a served card to become fresh again, over any link that carries APDUs.
import type { Responder } from '../hal/interfaces/responder.ts';
import { fromHex, toHex } from '../hal/node/hex.ts';
import { type Link, LinkError } from './link.ts';
import { intercept } from './responders.ts';

/** A proprietary class, an instruction that neither command set uses, and "RF" as P1 and P2. */
const RENEW_COMMAND: Uint8Array = fromHex('80FE524600');
const DONE = fromHex('9000');

/** Answers `RENEW_COMMAND` in front of the card, so also when it is blocked. `restore` puts its starting state back. */
export function renewable(card: Responder, restore: () => void): Responder {
  return intercept(card, {
    process(commandBytes: number): number {
      const asked =
        commandBytes === RENEW_COMMAND.length && RENEW_COMMAND.every((byte, at) => card.command[at] === byte);
      if (!asked) return card.process(commandBytes);
      restore();
      card.reset();
      card.response.set(DONE);
      return DONE.length;
    },
  });
}

/** The terminal's side. The card must have power, and is left as after a reset. */
export async function renewCard(link: Link): Promise<void> {
  const answer = toHex(await link.transmit(RENEW_COMMAND));
  if (answer === toHex(DONE)) return;
  throw new LinkError(
    `the card answered ${answer} when asked to renew itself; serve it with \`refcos serve --renewable\``,
  );
}

/** The same link with `renew`. Only on a user's word: on a real card, an unknown proprietary command may do anything. */
export function withRenewal(link: Link): Link {
  return {
    powerOn: (): Promise<Uint8Array> => link.powerOn(),
    powerOff: (): Promise<void> => link.powerOff(),
    reset: (): Promise<Uint8Array> => link.reset(),
    transmit: (command): Promise<Uint8Array> => link.transmit(command),
    close: (): Promise<void> => link.close(),
    cutPower: link.cutPower?.bind(link),
    setSignals: link.setSignals?.bind(link),
    frames: link.frames,
    renew: link.renew?.bind(link) ?? ((): Promise<void> => link.reset().then(() => renewCard(link))),
  };
}
