import { constants } from 'node:os';

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;

/** As a shell reports a program that the signal ended. */
export function interruptedStatus({ reason }: AbortSignal): number {
  return 128 + constants.signals[reason as (typeof SIGNALS)[number]];
}

/** The first Ctrl-C or SIGTERM aborts the controller, so that the work can put a card back. The second ends the program. */
export async function interruptible<Result>(controller: AbortController, work: () => Promise<Result>): Promise<Result> {
  const release = (): void => {
    for (const name of SIGNALS) process.off(name, interrupt);
  };
  const interrupt = (name: NodeJS.Signals): void => {
    release();
    controller.abort(name);
  };
  for (const name of SIGNALS) process.on(name, interrupt);
  try {
    return await work();
  } finally {
    release();
  }
}
