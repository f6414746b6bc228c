import { Outcome } from '../../hal/interfaces/front-end.ts';
import { ApduLimit } from '../../hal/interfaces/responder.ts';
import { hexNumber } from '../../hal/node/hex.ts';
import { LinkError } from '../link.ts';

type Failure = Exclude<Outcome, Outcome.done>;

const FAILURES: Record<Failure, string> = {
  [Outcome.absent]: 'no PN532 answers; check its power, that TX and RX cross, and that it is set to HSU',
  [Outcome.unanswered]: 'no usable reply from the PN532, so a command may or may not have run; check the wiring',
  [Outcome.noCard]: 'no card in the field; lay one on the antenna',
  [Outcome.wrongCard]: 'this card does not speak ISO/IEC 14443-4, so it takes no APDUs',
  [Outcome.tooLong]: `the card's answer is longer than ${ApduLimit.responseBytes} bytes`,
  [Outcome.fault]: 'the command failed',
};

/** With the chip's status codes. */
const FAULTS: [number[], string][] = [
  [[0x01, 0x2b], 'the card does not answer; keep it still on the antenna'],
  [[0x02, 0x03, 0x05, 0x06, 0x0b, 0x13], "the card's answer was disturbed; keep it still, away from other cards"],
  [[0x07, 0x09, 0x0e], 'the exchange is too long for the PN532'],
  [[0x0d], 'the PN532 has overheated; let it cool'],
  [[0x2d], 'the PN532 draws too much current; keep metal away from its antenna'],
];

export function outcomeError(path: string, outcome: Failure, status: number = 0): LinkError {
  if (outcome !== Outcome.fault) return new LinkError(`${path}: ${FAILURES[outcome]}`);
  const cause = FAULTS.find(([codes]) => codes.includes(status))?.[1] ?? FAILURES[outcome];
  return new LinkError(`${path}: ${cause} (PN532 status ${hexNumber(status, 2)})`);
}
