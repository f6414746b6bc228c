// The terminal's end of the serial link: one request at a time, repeated until it is answered.
import { randomBytes } from 'node:crypto';
import { nodeBytes } from '../../hal/node/bytes.ts';
import { type ByteStream, openSerialPort, type SerialStream } from '../../hal/node/serial-port.ts';
import { createTextLine, onText } from '../../hal/node/text-line.ts';
import { type Link, LinkError } from '../link.ts';
import { createFramer, Frame, type Framer, Kind, receiveFrames, resendFrame, sendFrame } from './frames.ts';

export const SERIAL_BAUD_RATE = 115200;

export interface SerialTiming {
  /** The wait before a request is first repeated. It doubles, up to `LONGEST_BACK_OFF` times this. */
  repeatMs: number;
  /** For a reset or power-off, which may have to wait for a board to boot. */
  resetTimeoutMs: number;
  commandTimeoutMs: number;
}

const DEFAULT_TIMING: SerialTiming = { repeatMs: 250, resetTimeoutMs: 10_000, commandTimeoutMs: 30_000 };
/** Repeats pile up in the small input buffer of a board that is busy. */
const LONGEST_BACK_OFF = 8;
const NO_PAYLOAD = new Uint8Array(0);

interface Request {
  readonly kind: Kind;
  /** What came in place of an answer, for the hint. */
  heard: keyof typeof SILENCE_HINTS;
  finish(outcome: Uint8Array | LinkError): void;
}

const SILENCE_HINTS = {
  nothing: 'check the cable, and that the card firmware or `refcos serve --serial` runs at the other end',
  noise: `what came is not this protocol; check that this is the card's port, at ${SERIAL_BAUD_RATE} baud`,
  echo: 'the port echoes like a console, so the card firmware is not running',
};

class SerialLink implements Link {
  readonly framer: Framer;
  /** Starts at random, so that neither end mistakes a frame of an earlier host for one of ours. */
  private sequence = randomBytes(4).readInt32BE();
  private inSession = false;
  private request?: Request;
  private ended?: LinkError;

  constructor(
    private readonly stream: ByteStream,
    private readonly name: string,
    private readonly timing: SerialTiming,
  ) {
    this.framer = createFramer(createTextLine(stream), nodeBytes, Frame.payloadBytes);
    stream.onClose((cause) => this.end(new LinkError(cause.message, { cause })));
    onText(stream, (text) => {
      if (this.request?.heard === 'nothing') this.request.heard = 'noise';
      receiveFrames(this, text, (_, payloadBytes) => this.takeFrame(payloadBytes));
    });
  }

  powerOn(): Promise<Uint8Array> {
    return this.reset();
  }

  reset(): Promise<Uint8Array> {
    return this.ask(Kind.reset, NO_PAYLOAD, this.timing.resetTimeoutMs);
  }

  async powerOff(): Promise<void> {
    if (this.inSession) await this.ask(Kind.powerOff, NO_PAYLOAD, this.timing.resetTimeoutMs);
  }

  async transmit(command: Uint8Array): Promise<Uint8Array> {
    if (!this.inSession) throw this.ended ?? this.error('the card has no power; power it on first');
    if (command.length > Frame.payloadBytes) {
      throw this.error(`a command of ${command.length} bytes is too long; this link carries ${Frame.payloadBytes}`);
    }
    return this.ask(Kind.command, command, this.timing.commandTimeoutMs);
  }

  /** A board stays powered, so it is told to drop its rights. Closing does not wait for it: it may be gone. */
  close(): Promise<void> {
    if (this.inSession || this.request) this.send(Kind.powerOff, NO_PAYLOAD);
    this.end(this.error('the link is closed'));
    return this.stream.close();
  }

  private error(text: string): LinkError {
    return new LinkError(`${this.name}: ${text}`);
  }

  private end(reason: LinkError): void {
    this.ended ??= reason;
    this.inSession = false;
    this.request?.finish(reason);
  }

  private send(kind: Kind, payload: Uint8Array): void {
    this.sequence = (this.sequence + 1) | 0;
    sendFrame(this.framer, kind, this.sequence, payload, payload.length);
  }

  private ask(kind: Kind, payload: Uint8Array, timeoutMs: number): Promise<Uint8Array> {
    if (this.ended) return Promise.reject(this.ended);
    this.request?.finish(this.error('the request was abandoned for a new one'));
    return new Promise((resolve, reject) => {
      let repeatTimer: NodeJS.Timeout;
      const repeatAfter = (factor: number): void => {
        repeatTimer = setTimeout(() => {
          repeatAfter(Math.min(2 * factor, LONGEST_BACK_OFF));
          resendFrame(this.framer);
        }, factor * this.timing.repeatMs);
      };
      const deadline = setTimeout(() => {
        request.finish(this.error(`no answer in ${timeoutMs / 1000} s; ${SILENCE_HINTS[request.heard]}`));
      }, timeoutMs);
      const request: Request = {
        kind,
        heard: 'nothing',
        finish: (outcome): void => {
          clearTimeout(repeatTimer);
          clearTimeout(deadline);
          this.request = undefined;
          this.inSession = !(outcome instanceof LinkError) && kind !== Kind.powerOff;
          if (outcome instanceof LinkError) reject(outcome);
          else resolve(outcome);
        },
      };
      this.request = request;
      repeatAfter(1);
      this.send(kind, payload);
    });
  }

  private takeFrame(payloadBytes: number): void {
    const { request, framer } = this;
    if (!request || framer.incomingView.getInt32(Frame.sequenceOffset) !== this.sequence) return;
    const kind = framer.incoming[Frame.kindOffset];
    if (kind === request.kind) {
      request.heard = 'echo';
    } else if (kind === (request.kind | Kind.answer)) {
      request.finish(framer.incoming.slice(Frame.payloadOffset, Frame.payloadOffset + payloadBytes));
    } else if (kind === Kind.refused) {
      request.finish(this.error('the card has restarted, and the last command may or may not have run; reset it'));
    }
  }
}

/** Speaks the serial protocol over any stream, and closes it at the end. `name` starts each error message. */
export function linkOverStream(stream: ByteStream, name: string, timing: Partial<SerialTiming> = {}): Link {
  return new SerialLink(stream, name, { ...DEFAULT_TIMING, ...timing });
}

/** A board on USB takes its port with it when it loses power, so a reset opens a port that has gone away again. */
export async function openSerialLink(path: string): Promise<Link> {
  let port: SerialStream;
  let link: Link;
  let lost = false;
  const open = async (): Promise<void> => {
    port = await openSerialPort(path, SERIAL_BAUD_RATE);
    lost = false;
    port.onClose(() => (lost = true));
    link = linkOverStream(port, path);
  };
  const reset = async (): Promise<Uint8Array> => {
    if (lost) await link.close().then(open);
    return link.reset();
  };
  await open();
  return {
    powerOn: reset,
    reset,
    powerOff: (): Promise<void> => link.powerOff(),
    transmit: (command): Promise<Uint8Array> => link.transmit(command),
    setSignals: (signals): Promise<void> => port.setSignals(signals),
    close(): Promise<void> {
      lost = false;
      return link.close();
    },
  };
}
