import { fromHex, toHex } from '../../../hal/node/hex.ts';
import { Card } from '../../../scripts/card/card.ts';
import { Debugger } from '../../../scripts/debugger/debugger.ts';
import { Saver } from '../../../scripts/debugger/saver.ts';
import { Session } from '../../../scripts/debugger/session.ts';

/** A session on a fresh card. `type` runs lines, and resolves to what they print, errors included. */
export function openSession(profile = 'health', options = {}, terminalKeys = undefined) {
  const target = new Debugger(Card.create(profile, options), { keys: terminalKeys });
  const printed = [];
  const collect = (line) => printed.push(line);
  const session = new Session(target, new Saver(), { print: collect, warn: collect });
  const type = async (...lines) => {
    for (const line of lines) await session.run(line);
    return printed.splice(0).join('\n');
  };
  return { target, session, type, send: (hex) => toHex(target.send(fromHex(hex))) };
}

/** Every byte and number of the card: its memory, its wear, its RAM and the journal's. */
export function fingerprint({ card: { memory, state } }) {
  const flat = (ram) =>
    Object.entries(ram).flatMap(([name, value]) => {
      if (ArrayBuffer.isView(value)) return [`${name} ${toHex(value)}`];
      return ['number', 'boolean'].includes(typeof value) ? [`${name} ${value}`] : [];
    });
  return [...flat(memory), ...flat(state), ...flat(state.store), JSON.stringify(memory.weakBits)].join('\n');
}
