import type { Responder } from '../../hal/interfaces/responder.ts';
import type { Link } from '../../transport/link.ts';
import { getChallenge } from '../terminal/apdus.ts';
import { CardError } from '../terminal/card-error.ts';
import { exchange } from '../terminal/exchange.ts';
import { describeStatus, type Response, Status, splitResponse } from '../terminal/status.ts';
import { counted } from '../text/count.ts';
import { type OnProgress, unpackBits } from './streams.ts';

/** The one length that both command sets have. */
const CHALLENGE_BYTES = 8;
const BATCH_BYTES = 64 * CHALLENGE_BYTES;
const COMMAND = getChallenge(CHALLENGE_BYTES);

/** An emulated card also has a responder, which spares each command a promise. */
export interface ChallengeSource {
  readonly link: Link;
  /** @internal */
  readonly responder?: Responder;
}

function askAtOnce(responder: Responder): Response {
  responder.command.set(COMMAND);
  return splitResponse(responder.response.subarray(0, responder.process(COMMAND.length)));
}

function challengeOf({ data, status }: Response): Uint8Array {
  if (status !== Status.ok) throw new CardError(`GET CHALLENGE: the card answered ${describeStatus(status)}`, status);
  if (data.length !== CHALLENGE_BYTES) {
    throw new CardError(`GET CHALLENGE: the card answered ${counted(data.length, 'byte')}, not ${CHALLENGE_BYTES}`);
  }
  return data;
}

/** @internal The bits of as many challenges as hold `totalBytes`, end to end. */
export async function* readChallenges(
  { link, responder }: ChallengeSource,
  totalBytes: number,
  onProgress?: OnProgress,
): AsyncGenerator<Uint8Array> {
  const batch = new Uint8Array(BATCH_BYTES);
  for (let doneBytes = 0; doneBytes < totalBytes; doneBytes += BATCH_BYTES) {
    onProgress?.(doneBytes, totalBytes);
    const batchBytes = Math.min(BATCH_BYTES, totalBytes - doneBytes);
    for (let offset = 0; offset < batchBytes; offset += CHALLENGE_BYTES) {
      batch.set(challengeOf(responder ? askAtOnce(responder) : await exchange(link, COMMAND)), offset);
    }
    yield unpackBits(batch.subarray(0, batchBytes));
  }
}
