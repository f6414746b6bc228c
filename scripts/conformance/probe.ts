// The wire as a test sees it: what is sent, what must come back, and the evidence when it does not.
import { hexNumber, toHex } from '../../hal/node/hex.ts';
import { type Link, LinkError } from '../../transport/link.ts';
import { getResponse, Instruction } from '../terminal/apdus.ts';
import { join, sameBytes } from '../terminal/octets.ts';
import { describeStatus, type Response, Status, splitResponse, triesLeft } from '../terminal/status.ts';

/** A command and its answer, in hex. A reset or a power cut stands in the command's place, by name. */
export interface Exchange {
  readonly command: string;
  readonly response: string;
}

export interface Evidence {
  /** What was being done or checked. */
  readonly check: string;
  readonly expected: string;
  readonly received: string;
  /** The last exchanges, oldest first. */
  readonly exchanges: readonly Exchange[];
}

export class Failure extends Error {
  override name = 'Failure';
  readonly evidence: Evidence;

  constructor(evidence: Evidence) {
    super(`${evidence.check}: expected ${evidence.expected}, received ${evidence.received}`);
    this.evidence = evidence;
  }
}

interface Rule {
  readonly text: string;
  accepts(status: number): boolean;
}

/** One status word, any of several, or a rule. */
export type Expected = number | readonly number[] | Rule;

/** Where the standard forbids a command and names no status word. */
export const REFUSED: Rule = {
  text: 'a refusal, with any status word',
  accepts: (status) => status !== Status.ok && (status & 0xff00) !== Status.moreData,
};

export const TRIES_LEFT: Rule = { text: '63Cx', accepts: (status) => triesLeft(status) !== undefined };

const KEPT_EXCHANGES = 12;
const MOST_FETCHES = 256;
const DATA_AT = 5;
const SHOWN_BYTES = 24;
const NO_BYTES = new Uint8Array(0);

export function accepts(expected: Expected, status: number): boolean {
  if (typeof expected === 'number') return status === expected;
  return 'accepts' in expected ? expected.accepts(status) : expected.includes(status);
}

function describe(expected: Expected): string {
  if (typeof expected === 'number') return describeStatus(expected);
  return 'accepts' in expected ? expected.text : expected.map(describeStatus).join(' or ');
}

function excerpt(bytes: Uint8Array, fromByte: number): string {
  if (bytes.length === 0) return 'no data';
  if (bytes.length <= SHOWN_BYTES) return toHex(bytes);
  const shown = toHex(bytes.subarray(fromByte, fromByte + SHOWN_BYTES)) || 'nothing';
  return `${bytes.length} bytes, with ${shown} from byte ${fromByte}`;
}

/** Reports are passed on, so they show no PIN. */
function withoutPin(command: Uint8Array): string {
  const hex = toHex(command);
  const carriesPin = command[1] === Instruction.verify || command[1] === Instruction.changePin;
  return carriesPin ? hex.slice(0, 2 * DATA_AT).padEnd(hex.length, '*') : hex;
}

export class Probe {
  /** Commands sent so far. */
  apdus = 0;
  readonly #link: Link;
  readonly #fetchesData: boolean;
  #trace: (readonly [command: Uint8Array | string, response: Uint8Array])[] = [];

  /** On T=0 the data of a 61xx answer is fetched. On other protocols 61xx is a wrong answer. */
  constructor(link: Link, fetchesData: boolean) {
    this.#link = link;
    this.#fetchesData = fetchesData;
  }

  /** Resolves to the ATR. */
  async reset(): Promise<Uint8Array> {
    return this.record('reset', await this.#link.reset());
  }

  async powerCycle(): Promise<Uint8Array> {
    await this.#link.powerOff();
    return this.record('power on', await this.#link.powerOn());
  }

  /** One command and its answer, with 61xx as it is. */
  async sendOnce(command: Uint8Array): Promise<Response> {
    this.apdus++;
    let response: Uint8Array;
    try {
      response = this.record(command, await this.#link.transmit(command));
    } catch (error) {
      if (!(error instanceof LinkError)) throw error;
      this.record(command, NO_BYTES);
      throw this.failure('send a command', 'an answer', `none: ${error.message}`);
    }
    if (response.length < 2) throw this.failure('send a command', 'a status word', excerpt(response, 0));
    return splitResponse(response);
  }

  async send(command: Uint8Array): Promise<Response> {
    let response = await this.sendOnce(command);
    for (let fetches = 0; this.#fetchesData && (response.status & 0xff00) === Status.moreData; fetches++) {
      if (fetches === MOST_FETCHES) throw this.failure('GET RESPONSE', 'an end to the data', '61xx without end');
      const part = await this.sendOnce(getResponse(response.status & 0xff));
      response = { data: join(response.data, part.data), status: part.status };
    }
    return response;
  }

  /** Resolves to the answer's data. */
  async expect(check: string, command: Uint8Array, expected: Expected = Status.ok): Promise<Uint8Array> {
    return this.judge(check, await this.send(command), expected);
  }

  /** The answer must be 9000 with these bytes, or with this many. */
  async expectData(check: string, command: Uint8Array, expected: Uint8Array | number): Promise<Uint8Array> {
    const data = await this.expect(check, command);
    if (typeof expected !== 'number') this.same(check, expected, data);
    else if (data.length !== expected) throw this.failure(check, `${expected} bytes`, `${data.length} bytes`);
    return data;
  }

  /** An error comes with no data: a card that refuses a read and sends the bytes all the same has not refused it. */
  judge(check: string, { data, status }: Response, expected: Expected): Uint8Array {
    if (!accepts(expected, status)) throw this.failure(check, describe(expected), describeStatus(status));
    const carriesData = status === Status.ok || status >> 8 === 0x61 || status >> 8 === 0x62;
    if (data.length > 0 && !carriesData) throw this.failure(check, `${hexNumber(status, 4)} alone`, excerpt(data, 0));
    return data;
  }

  same(check: string, expected: Uint8Array, received: Uint8Array): void {
    if (sameBytes(expected, received)) return;
    const differing = expected.findIndex((byte, index) => byte !== received[index]);
    const fromByte = differing < 0 ? expected.length : differing;
    throw this.failure(check, excerpt(expected, fromByte), excerpt(received, fromByte));
  }

  failure(check: string, expected: string, received: string): Failure {
    const exchanges = this.#trace.map(([command, response]) => ({
      command: typeof command === 'string' ? command : withoutPin(command),
      response: toHex(response),
    }));
    return new Failure({ check, expected, received, exchanges });
  }

  protected record(command: Uint8Array | string, response: Uint8Array = NO_BYTES): Uint8Array {
    if (this.#trace.push([command, response]) > KEPT_EXCHANGES) this.#trace.shift();
    return response;
  }

  protected forgetExchanges(): void {
    this.#trace = [];
  }
}
