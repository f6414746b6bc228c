import type { Responder } from '../hal/interfaces/responder.ts';

/** Runs one command. The answer is a view that lasts until the next call. */
export function runCommand(responder: Responder, command: Uint8Array): Uint8Array {
  responder.command.set(command.subarray(0, responder.command.length));
  return responder.response.subarray(0, responder.process(command.length));
}

/** The same card and buffers, with something else done for a command or a reset. */
export function intercept(card: Responder, calls: Partial<Pick<Responder, 'process' | 'reset'>>): Responder {
  return {
    command: card.command,
    response: card.response,
    atr: card.atr,
    historicalBytes: card.historicalBytes,
    process: (commandBytes): number => card.process(commandBytes),
    reset: (): void => card.reset(),
    ...calls,
  };
}
