import { fromHex, toHex } from '../../../hal/node/hex.ts';
import { Card } from '../../../scripts/card/card.ts';
import { createExplainer } from '../../../scripts/explain/explainer.ts';
import { Terminal } from '../../../scripts/terminal/terminal.ts';

/** A card and its terminal, with an explainer that overhears them. `log()` is the conversation so far. */
export async function overhear(profile, options = {}) {
  const card = Card.create(profile, { seed: 8 });
  const explainer = createExplainer(card.profile);
  const explanations = [];
  const lines = [];
  const reset = async () => {
    explainer.reset();
    lines.push(`> RESET\n< ${toHex(card.atr)}\n`);
    return card.reset();
  };
  const transmit = (command) => {
    const response = card.transmit(command);
    lines.push(`> ${toHex(command)}\n< ${toHex(response)}\n`);
    explanations.push(explainer.explain(command, response));
    return response;
  };
  const link = { reset, powerOn: reset, transmit: async (command) => transmit(command) };
  return {
    card,
    explainer,
    explanations,
    terminal: await Terminal.connect(link, card.profile, options),
    log: () => lines.join(''),
    /** Sends commands in hex, and returns the explanation of the last. */
    send(...commands) {
      for (const command of commands) transmit(fromHex(command));
      return explanations.at(-1);
    },
    /** The latest value that was shown under each name. */
    values: () => Object.fromEntries(explanations.flatMap(({ values }) => values.map((it) => [it.name, it.value]))),
  };
}
