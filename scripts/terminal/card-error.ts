/** The card refused a command, or answered what the standards do not allow. Exit status 1. */
export class CardError extends Error {
  override name = 'CardError';
  /** The status word, where a refusal is the cause. */
  readonly status: number | undefined;

  constructor(message: string, status?: number) {
    super(message);
    this.status = status;
  }
}
