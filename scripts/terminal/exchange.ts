import type { Link } from '../../transport/link.ts';
import { getResponse, parseCommand } from './apdus.ts';
import { CardError } from './card-error.ts';
import { join } from './octets.ts';
import { type Response, Status, splitResponse } from './status.ts';

/** A short response has at most 256 bytes, and each GET RESPONSE must bring one. */
const MOST_FETCHES = 256;

/** One command and the card's answer as it is. */
export async function transmit(link: Link, command: Uint8Array): Promise<Response> {
  const response = await link.transmit(command);
  if (response.length < 2) throw new CardError('the card answered without a status word');
  return splitResponse(response);
}

async function transmitWithRightLe(link: Link, command: Uint8Array): Promise<Response> {
  const response = await transmit(link, command);
  if ((response.status & 0xff00) !== Status.wrongLe) return response;
  const parsed = parseCommand(command);
  // Only a command without data is sure to have changed nothing.
  if (!parsed || parsed.data.length > 0) return response;
  return transmit(link, join(command.subarray(0, 4), response.status & 0xff));
}

/** One command and its whole answer: 6Cxx repeats the command with that Le, and 61xx fetches the data. */
export async function exchange(link: Link, command: Uint8Array): Promise<Response> {
  let { data, status } = await transmitWithRightLe(link, command);
  for (let fetches = 0; (status & 0xff00) === Status.moreData; fetches++) {
    if (fetches === MOST_FETCHES) throw new CardError('the card answers 61xx without end');
    const part = await transmitWithRightLe(link, getResponse(status & 0xff));
    data = join(data, part.data);
    status = part.status;
  }
  return { data, status };
}
