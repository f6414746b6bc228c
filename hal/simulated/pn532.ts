// A PN532 as its host sees it on the UART: frames, sleep, cancellation and settings. What goes on air is left to a radio.
// Its frames are built and parsed apart from the driver's, so that the two can disagree.
import type { ByteStream } from '../node/serial-port.ts';
import { Command, Direction, Limit } from '../pn532/codes.ts';

/** Takes a command's parameters and gives the reply's, or undefined for a syntax error. The signal cancels it. */
export type CommandHandler = (parameters: Uint8Array, signal: AbortSignal) => Reply | Promise<Reply>;
type Reply = ArrayLike<number> | undefined;

export interface ChipSettings {
  /** The flags of SetParameters. */
  flags: number;
  /** By address. Registers start at 0. */
  readonly registers: Map<number, number>;
}

export type RadioCommands = Partial<Record<Command, CommandHandler>>;

const START_CODE = Buffer.of(0x00, 0xff);
const ACK = Buffer.of(0x00, 0x00, 0xff, 0x00, 0xff, 0x00);
const NACK_LENGTH = 0xff00;
const ACK_LENGTH = 0x00ff;
const EXTENDED_LENGTH = 0xffff;
const WAKE_UP_BYTE = 0x55;
/** Lost while the oscillator starts. */
const WAKING_BYTES = 8;
/** A frame that pauses for longer is given up. */
const FRAME_GAP_MS = 500;
const FIRMWARE_VERSION = [0x32, 0x01, 0x06, 0x07];

function checksum(bytes: Iterable<number>): number {
  return -[...bytes].reduce((sum, byte) => sum + byte, 0) & 0xff;
}

function frameOf(body: number[]): Buffer {
  const length = body.length > 0xff ? [body.length >> 8, body.length & 0xff] : [body.length];
  const extension = length.length > 1 ? [0xff, 0xff] : [];
  return Buffer.of(0x00, ...START_CODE, ...extension, ...length, checksum(length), ...body, checksum(body), 0x00);
}

function groupsOf(size: number, parameters: Uint8Array): [address: number, value: number][] {
  const starts = Array.from({ length: Math.floor(parameters.length / size) }, (_, index) => index * size);
  return starts.map((at) => [(parameters[at] << 8) | parameters[at + 1], parameters[at + 2]]);
}

function settingCommands(settings: ChipSettings): RadioCommands {
  return {
    [Command.diagnose]: (parameters): Reply => (parameters[0] === 0 ? parameters : undefined),
    [Command.getFirmwareVersion]: (): Reply => FIRMWARE_VERSION,
    [Command.readRegister]: (parameters): Reply =>
      groupsOf(2, parameters).map(([at]) => settings.registers.get(at) ?? 0),
    [Command.writeRegister]: (parameters): Reply => {
      for (const [at, value] of groupsOf(3, parameters)) settings.registers.set(at, value);
      return [];
    },
    [Command.setParameters]: ([flags]): Reply => {
      settings.flags = flags;
      return [];
    },
    [Command.samConfiguration]: (): Reply => [],
    [Command.powerDown]: (): Reply => [0],
  };
}

export class SimulatedPn532 {
  /** Resolves to the first error of a command, such as that of a card whose disk is full. */
  readonly failure: Promise<unknown>;
  #fail: (error: unknown) => void = (): void => {};
  readonly #write: (bytes: Uint8Array) => void;
  readonly #commands: RadioCommands;
  #pending: Buffer = Buffer.alloc(0);
  #lastByteMs = 0;
  #asleep = true;
  /** After power-up, the chip takes nothing but SAMConfiguration. */
  #lowBattery = true;
  #bytesToLose = 0;
  #running = new AbortController();
  #lastReply: Buffer | undefined;

  constructor(stream: Pick<ByteStream, 'write' | 'onData'>, radio: (settings: ChipSettings) => RadioCommands) {
    const settings: ChipSettings = { flags: 0x14, registers: new Map() };
    this.failure = new Promise((resolve) => {
      this.#fail = resolve;
    });
    this.#write = (bytes): void => stream.write(bytes);
    this.#commands = { ...settingCommands(settings), ...radio(settings) };
    stream.onData((bytes) => this.#receive(bytes));
  }

  /** Abandons the running command, so that no timer is left. */
  stop(): void {
    this.#running.abort();
  }

  #receive(bytes: Uint8Array): void {
    const kept = performance.now() - this.#lastByteMs < FRAME_GAP_MS ? [this.#pending] : [];
    this.#lastByteMs = performance.now();
    this.#pending = Buffer.concat([...kept, bytes]);
    for (let used = this.#take(); used > 0; used = this.#take()) this.#pending = this.#pending.subarray(used);
  }

  /** Returns the number of bytes used, 0 if more are needed. */
  #take(): number {
    const pending = this.#pending;
    if (pending.length === 0) return 0;
    if (this.#asleep && pending[0] === WAKE_UP_BYTE) {
      this.#asleep = false;
      this.#bytesToLose = WAKING_BYTES;
    }
    if (this.#asleep) return 1;
    if (this.#bytesToLose > 0) {
      this.#bytesToLose--;
      return 1;
    }
    const start = pending.indexOf(START_CODE);
    if (start !== 0) return start < 0 ? pending.length - 1 : start;
    return pending.length < 4 ? 0 : this.#takeFrame(pending);
  }

  #takeFrame(pending: Buffer): number {
    const length = pending.readUInt16BE(2);
    if (length === ACK_LENGTH) this.#running.abort();
    if (length === NACK_LENGTH && this.#lastReply) this.#write(this.#lastReply);
    if (length === ACK_LENGTH || length === NACK_LENGTH) return 4;
    const [lengthStart, bodyStart] = length === EXTENDED_LENGTH ? [4, 7] : [2, 4];
    if (pending.length < bodyStart) return 0;
    const bodyBytes = pending.readUIntBE(lengthStart, bodyStart - lengthStart - 1);
    if (checksum(pending.subarray(lengthStart, bodyStart)) !== 0 || bodyBytes > Limit.bodyBytes) return 1;
    const end = bodyStart + bodyBytes + 1;
    if (pending.length < end) return 0;
    if (checksum(pending.subarray(bodyStart, end)) === 0)
      void this.#run(Uint8Array.from(pending.subarray(bodyStart, end - 1)));
    return end;
  }

  async #run(body: Uint8Array): Promise<void> {
    const code: Command = body[1];
    if (this.#lowBattery && code !== Command.samConfiguration) return;
    this.#lowBattery = false;
    this.#running.abort();
    this.#running = new AbortController();
    const { signal } = this.#running;
    this.#write(ACK);
    this.#asleep = code === Command.tgInitAsTarget || code === Command.powerDown;
    let reply: Reply;
    try {
      reply = await (body[0] === Direction.toChip ? this.#commands[code]?.(body.subarray(2), signal) : undefined);
    } catch (error) {
      if (!signal.aborted) return this.#fail(error);
    }
    if (signal.aborted) return;
    if (code === Command.tgInitAsTarget) this.#asleep = false;
    this.#lastReply = frameOf(reply ? [Direction.toHost, code + 1, ...Array.from(reply)] : [Direction.syntaxError]);
    this.#write(this.#lastReply);
  }
}
