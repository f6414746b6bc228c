export const enum ExitStatus {
  passed = 0,
  cardFailed = 1,
  badInput = 2,
}
