// The reader's side of the block protocol, ISO/IEC 14443-4, clause 7. Rules go by the standard's letters and numbers.
import type { FrameFrontEnd } from '../../hal/interfaces/front-end.ts';
import { LinkError } from '../link.ts';
import { FrameSize, Pcb, PcbFlag } from './codes.ts';
import { type Session, transceiveChecked } from './reader.ts';

/** Without its CID. */
interface Block {
  pcb: number;
  information: Uint8Array;
}

const NOTHING = new Uint8Array(0);
const TRIES = 4;
/** The standard sets no limit to requests for time or to chaining, but a reader must not hang. */
const MOST_TIME_REQUESTS = 1000;
const MOST_RESPONSE_BYTES = 65538;

async function transceiveBlock(
  front: FrameFrontEnd,
  session: Session,
  { pcb, information }: Block,
): Promise<Block | undefined> {
  const head = session.cid ? [pcb | PcbFlag.cid, session.cid] : [pcb];
  const answer = await transceiveChecked(front, [...head, ...information]);
  if (!answer || answer.length < head.length || answer.length + FrameSize.crcBytes > session.readerFrameBytes)
    return undefined;
  if ((answer[0] & PcbFlag.cid ? answer[1] & 0x0f : 0) !== session.cid) return undefined;
  return { pcb: answer[0] & ~PcbFlag.cid, information: answer.subarray(head.length) };
}

/** Sends an I-block, or the R(ACK) that asks for more, until the card has answered it with its next block. */
async function step(front: FrameFrontEnd, session: Session, block: Block): Promise<Block> {
  const number = session.blockNumber;
  const cardIsChaining = block.pcb === (Pcb.ack | number);
  const wanted = !cardIsChaining && block.pcb & PcbFlag.chaining ? Pcb.ack : Pcb.information;
  let next = block;
  for (let tries = 0, timeRequests = 0; tries < 2 * TRIES && timeRequests < MOST_TIME_REQUESTS; ) {
    const answer = await transceiveBlock(front, session, next);
    if (answer?.pcb === Pcb.wtx && answer.information.length === 1) {
      next = { pcb: Pcb.wtx, information: Uint8Array.of(answer.information[0] & 0x3f) };
      timeRequests++;
      continue;
    }
    if (answer && (wanted === Pcb.ack ? answer.pcb : answer.pcb & ~PcbFlag.chaining) === (wanted | number)) {
      session.blockNumber ^= 1; // Rule B.
      return answer;
    }
    // Repeats its own block, or asks the card to repeat its block (rules 4 and 5).
    const repeats = cardIsChaining || answer?.pcb === (Pcb.ack | (number ^ 1));
    next = repeats ? block : { pcb: Pcb.nak | number, information: NOTHING };
    tries++;
  }
  throw new LinkError('the card has stopped answering');
}

/** One command and its response, with chaining both ways, time extensions and recovery from lost frames. */
export async function exchangeBlocks(front: FrameFrontEnd, session: Session, command: Uint8Array): Promise<Uint8Array> {
  const roomBytes = session.cardFrameBytes - FrameSize.crcBytes - (session.cid ? 2 : 1);
  let answer: Block;
  let sentBytes = 0;
  do {
    const information = command.subarray(sentBytes, sentBytes + roomBytes);
    sentBytes += information.length;
    const chaining = sentBytes < command.length ? PcbFlag.chaining : 0;
    answer = await step(front, session, { pcb: Pcb.information | chaining | session.blockNumber, information });
  } while (sentBytes < command.length);
  const response = [...answer.information];
  while (answer.pcb & PcbFlag.chaining) {
    if (answer.information.length === 0 || response.length > MOST_RESPONSE_BYTES)
      throw new LinkError("the card's response does not end");
    answer = await step(front, session, { pcb: Pcb.ack | session.blockNumber, information: NOTHING });
    response.push(...answer.information);
  }
  return Uint8Array.from(response);
}

/** Halts the card. Resolves to whether it confirmed that. */
export async function deselectCard(front: FrameFrontEnd, session: Session): Promise<boolean> {
  for (let tries = 0; tries < TRIES; tries++) {
    const answer = await transceiveBlock(front, session, { pcb: Pcb.deselect, information: NOTHING });
    if (answer?.pcb === Pcb.deselect) return true;
  }
  return false;
}
