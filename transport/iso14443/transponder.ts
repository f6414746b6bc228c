import type { FrameFrontEnd, Reception } from '../../hal/interfaces/front-end.ts';
import type { Responder } from '../../hal/interfaces/responder.ts';
import { nodeBytes } from '../../hal/node/bytes.ts';
import { SimulatedField, type Transponder } from '../../hal/simulated/field.ts';
import { buildAts } from './ats.ts';
import { createTypeACard, loseField, receiveFrame } from './card.ts';
import { sendResponse, Turn } from './card-blocks.ts';

/** Frames of up to 256 bytes, 106 kbit/s only, a frame waiting time of 77 ms, a CID and no NAD. */
const PROTOCOL_BYTES = [0x78, 0x80, 0x80, 0x02];

/** Seven bytes, so two cascade levels: FF, which is no maker's code, and the last historical bytes, with the serial. */
function defaultUid(historicalBytes: Uint8Array): Uint8Array {
  const uid = Uint8Array.of(...new Uint8Array(7), ...historicalBytes).slice(-7);
  uid[0] = 0xff;
  // The last level must not begin with the cascade tag.
  if (uid[3] === 0x88) uid[3] = 0x08;
  return uid;
}

/** A card as it lies in a simulated field. */
export function transponderFor(
  responder: Responder,
  uid: Uint8Array = defaultUid(responder.historicalBytes),
): Transponder {
  const card = createTypeACard({ uid, ats: buildAts(PROTOCOL_BYTES, responder.historicalBytes) }, responder, nodeBytes);
  const { blocks } = card;
  return {
    receive(bytes, lengthBits): Uint8Array {
      const turn = receiveFrame(card, bytes, lengthBits);
      const answerBytes = turn === Turn.command ? sendResponse(blocks, responder.process(blocks.commandBytes)) : turn;
      return blocks.outgoing.slice(0, answerBytes);
    },
    loseField: (): void => loseField(card),
  };
}

/** Frames to an emulated card that is alone in a field, and takes its power from it. */
export function framesTo(card: { readonly responder: Responder; powerOn(): void; powerOff(): void }): FrameFrontEnd {
  let field: SimulatedField | undefined;
  return {
    async setField(on): Promise<void> {
      if (!on) {
        field = undefined;
        card.powerOff();
      } else if (!field) {
        card.powerOn();
        field = new SimulatedField([transponderFor(card.responder)]);
        await field.setField(true);
      }
    },
    transceive: async (bytes, lengthBits): Promise<Reception | undefined> => field?.transceive(bytes, lengthBits),
  };
}
