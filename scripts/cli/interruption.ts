const SIGNALS = ['SIGINT', 'SIGTERM'] as const;

/** The first Ctrl-C or SIGTERM aborts the controller, so that the work can put a card back. The second ends the program. */
export async function interruptible<Result>(controller: AbortController, work: () => Promise<Result>): Promise<Result> {
  const release = (): void => {
    for (const name of SIGNALS) process.off(name, interrupt);
  };
  const interrupt = (): void => {
    release();
    controller.abort();
  };
  for (const name of SIGNALS) process.on(name, interrupt);
  try {
    return await work();
  } finally {
    release();
  }
}
