import type { Responder } from '../hal/interfaces/responder.ts';
import { Mount } from '../hal/interfaces/store.ts';
import { processCommand, resetCard } from './card.ts';
import { Head } from './layout.ts';
import type { CardState } from './state.ts';

function createCopy(card: CardState, at: number, lengthBytes: number): Uint8Array {
  const copy = new Uint8Array(lengthBytes);
  card.bytes.copy(card.tableBytes, at, copy, 0, lengthBytes);
  return copy;
}

/** The card as links see it. Call after `powerOn`. One that did not mount has an ATR without historical bytes. */
export function createResponder(card: CardState): Responder {
  const table = card.table;
  const mounted = card.mount === Mount.ready;
  function process(commandBytes: number): number {
    return processCommand(card, commandBytes);
  }
  function reset(): void {
    resetCard(card);
  }
  return {
    command: card.command,
    response: card.response,
    process,
    reset,
    atr: mounted
      ? createCopy(card, table[Head.atrAt], table[Head.atrBytes])
      : new Uint8Array([0x3b, 0x80, 0x80, 0x01, 0x01]),
    historicalBytes: createCopy(card, table[Head.historicalAt], mounted ? table[Head.historicalBytes] : 0),
  };
}
