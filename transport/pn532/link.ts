// The terminal's end of a contactless link, through a PN532 as the reader. The field is the card's power.
import { setTimeout as delay } from 'node:timers/promises';
import { type FrameFrontEnd, Outcome, type ReaderFrontEnd, type Reception } from '../../hal/interfaces/front-end.ts';
import { createBytePort, type NodeBytePort } from '../../hal/node/byte-port.ts';
import { nodeBytes } from '../../hal/node/bytes.ts';
import { type ByteStream, openSerialPort } from '../../hal/node/serial-port.ts';
import { Setting } from '../../hal/pn532/codes.ts';
import { createPn532Reader } from '../../hal/pn532/reader-mode.ts';
import { contactlessAtr, parseAts } from '../iso14443/ats.ts';
import { FrameSize } from '../iso14443/codes.ts';
import { type Link, LinkError } from '../link.ts';
import { outcomeError } from './errors.ts';

/** Also how long the field is off in a reset: twice the 5 ms that a card may take to notice. */
const POLL_MS = 10;
/** A card may take 5 ms to start. */
const START_MS = 6;
const CARD_WAIT_MS = 5000;

interface Result {
  outcome: Outcome;
  value: number;
}

class Pn532Link implements Link {
  /** For one card: the chip reports a collision, but not the bits before it. */
  readonly frames: FrameFrontEnd = {
    setField: (on): Promise<void> => this.#setField(on),
    transceive: (bytes, lengthBits): Promise<Reception | undefined> => this.#transceive(bytes, lengthBits),
  };
  readonly #stream: ByteStream;
  readonly #path: string;
  readonly #cardWaitMs: number;
  readonly #port: NodeBytePort;
  readonly #reader: ReaderFrontEnd;
  /** Whether the chip is known to be set up and in step with us. */
  #started = false;
  /** Whether it is set up for frames, and so not for APDUs. */
  #framing = false;
  #powered = false;
  #pending: { resolve(result: Result): void; reject(error: unknown): void } | undefined;
  #ended: unknown;

  constructor(stream: ByteStream, path: string, cardWaitMs: number) {
    this.#stream = stream;
    this.#path = path;
    this.#cardWaitMs = cardWaitMs;
    this.#port = createBytePort(stream, (error) => this.#end(error));
    this.#reader = createPn532Reader(this.#port, nodeBytes, (outcome, value) => {
      if (outcome === Outcome.absent || outcome === Outcome.unanswered) this.#started = false;
      this.#pending?.resolve({ outcome, value });
    });
    stream.onClose((cause) => this.#end(new LinkError(cause.message, { cause })));
  }

  async powerOn(): Promise<Uint8Array> {
    if (this.#framing) this.#started = false;
    await this.powerOff();
    const deadlineMs = performance.now() + this.#cardWaitMs;
    let result: Result;
    do {
      await delay(POLL_MS);
      result = await this.#run(() => this.#reader.activate());
    } while (result.outcome === Outcome.noCard && performance.now() < deadlineMs);
    const ats = parseAts(this.#answer(result));
    if (!ats) throw this.#error("the card's ATS is malformed");
    this.#powered = true;
    return contactlessAtr(ats.historicalBytes);
  }

  reset(): Promise<Uint8Array> {
    return this.powerOn();
  }

  async powerOff(): Promise<void> {
    this.#powered = false;
    if (this.#started) await this.#run(() => this.#reader.setField(false));
    if (this.#started) return;
    let result = await this.#run(() => this.#reader.start());
    // A chip that is still starting up may miss the first try.
    if (result.outcome !== Outcome.done) result = await this.#run(() => this.#reader.start());
    this.#answer(result);
    this.#started = true;
    this.#framing = false;
  }

  cutPower(): Promise<void> {
    return this.powerOff();
  }

  async transmit(command: Uint8Array): Promise<Uint8Array> {
    if (!this.#powered) throw this.#ended ?? this.#error('the card has no power; power it on first');
    if (command.length === 0) throw this.#error('an empty command cannot be sent to a contactless card');
    const result = await this.#run(() => this.#reader.exchange(command, command.length));
    if (result.outcome !== Outcome.done) this.#powered = false;
    const response = this.#answer(result);
    if (response.length < 2) throw this.#error("the card's answer has no status word");
    return response;
  }

  /** Does not wait for the chip to confirm that its field is off: it may be gone. */
  close(): Promise<void> {
    if (!this.#ended) this.#reader.setField(false);
    this.#end(this.#error('the link is closed'));
    return this.#stream.close();
  }

  async #setField(on: boolean): Promise<void> {
    if (!on || !this.#started) await this.powerOff();
    if (on) this.#answer(await this.#run(() => this.#reader.setField(true)));
    await delay(on ? START_MS : POLL_MS);
  }

  async #transceive(frame: Uint8Array, lengthBits: number): Promise<Reception | undefined> {
    if (lengthBits < 1 || lengthBits > Math.min(frame.length, FrameSize.largestBytes) * 8)
      throw this.#error(`a frame of ${lengthBits} bits cannot be sent`);
    if (!this.#started) await this.powerOff();
    this.#powered = false;
    this.#framing = true;
    const result = await this.#run(() => this.#reader.transceive(frame, lengthBits));
    return result.outcome === Outcome.noCard ? undefined : { bytes: this.#answer(result) };
  }

  #error(text: string): LinkError {
    return new LinkError(`${this.#path}: ${text}`);
  }

  #end(reason: unknown): void {
    this.#ended ??= reason;
    this.#powered = false;
    this.#port.stop();
    this.#pending?.reject(reason);
  }

  #run(operation: () => void): Promise<Result> {
    if (this.#ended) return Promise.reject(this.#ended);
    this.#pending?.reject(this.#error('the field was dropped during a command'));
    return new Promise((resolve, reject) => {
      this.#pending = { resolve, reject };
      operation();
    });
  }

  #answer({ outcome, value }: Result): Uint8Array {
    if (outcome !== Outcome.done) throw outcomeError(this.#path, outcome, value);
    return this.#reader.answer.slice(0, value);
  }
}

/** Drives a PN532 over any stream, and closes it at the end. `path` starts each error message. */
export function linkOverPn532(stream: ByteStream, path: string, cardWaitMs: number = CARD_WAIT_MS): Link {
  return new Pn532Link(stream, path, cardWaitMs);
}

export async function openPn532Link(path: string): Promise<Link> {
  return linkOverPn532(await openSerialPort(path, Setting.baudRate), path);
}
