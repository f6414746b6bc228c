// Explains a served card's traffic as it happens. The text is a log that `decode` and `replay` read.
import type { Responder } from '../../hal/interfaces/responder.ts';
import { intercept } from '../../transport/responders.ts';
import type { VpcdCard } from '../../transport/vpcd/session.ts';
import { createExplainer, type Explainer } from '../explain/explainer.ts';
import { formatExchange, formatReset } from '../explain/format.ts';
import type { Profile } from '../issuer/profile.ts';

export class Trace {
  readonly #explainer: Explainer;
  readonly #write: (text: string) => void;
  #justReset = false;

  constructor(profile: Profile, write: (text: string) => void) {
    this.#explainer = createExplainer(profile);
    this.#write = write;
  }

  ofResponder(card: Responder): Responder {
    return intercept(card, {
      process: (commandBytes): number => {
        // The card works on a command in place, and its buffer holds only the start of one that is too long.
        const command = card.command.slice(0, commandBytes);
        const response = card.response.slice(0, card.process(commandBytes));
        if (command.length < commandBytes) this.#write(`# the first ${command.length} bytes of ${commandBytes}\n`);
        return this.#exchanged(command, response).length;
      },
      reset: (): void => {
        card.reset();
        this.#wasReset(card.atr);
      },
    });
  }

  ofVpcdCard(card: VpcdCard): VpcdCard {
    return {
      atr: card.atr,
      transmit: async (command): Promise<Uint8Array> => this.#exchanged(command, await card.transmit(command)),
      reset: async (): Promise<void> => {
        await card.reset();
        this.#wasReset(card.atr);
      },
    };
  }

  #exchanged(command: Uint8Array, response: Uint8Array): Uint8Array {
    this.#write(formatExchange(command, response, this.#explainer.explain(command, response)));
    this.#justReset = false;
    return response;
  }

  /** A reader switches an idle card off and on again and again, which is shown once. */
  #wasReset(atr: Uint8Array): void {
    this.#explainer.reset();
    if (!this.#justReset) this.#write(formatReset(atr));
    this.#justReset = true;
  }
}
