export const enum ExitStatus {
  passed = 0,
  cardFailed = 1,
  badInput = 2,
  /** By Ctrl-C, as shells count it. */
  interrupted = 130,
}
