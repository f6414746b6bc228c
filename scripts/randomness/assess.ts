import { InputError } from '../../hal/node/errors.ts';
import { inputName } from '../text/chunks.ts';
import { counted, grouped } from '../text/count.ts';
import { readBitFile } from './bit-file.ts';
import { type ChallengeSource, readChallenges } from './challenges.ts';
import type { RandomnessReport, RandomnessTestResult } from './report.ts';
import { cutStreams, type OnProgress, StreamBits, unpackBits } from './streams.ts';

export const DEFAULT_CARD_STREAMS = 10;
const CHUNK_BYTES = 65_536;

/** Packed bytes, high bit first; a file (`-` is standard input); or a card that has power. */
export type RandomnessSource = Uint8Array | { readonly file: string } | ChallengeSource;

export interface RandomnessOptions {
  /** By default 1,000,000, or all of a shorter input. */
  readonly streamBits?: number;
  /** By default 10 from a card, and as many as other input holds. */
  readonly streams?: number;
  readonly onProgress?: OnProgress;
}

function checkOptions({ streamBits = StreamBits.usual, streams = 1 }: RandomnessOptions): void {
  if (!Number.isInteger(streams) || streams < 1) throw new InputError('the number of streams must be 1 or more');
  if (!Number.isInteger(streamBits) || streamBits < StreamBits.least || streamBits > StreamBits.most) {
    throw new InputError(`a stream must have ${StreamBits.least} to ${grouped(StreamBits.most)} bits`);
  }
  // The Fourier transform of a long stream of prime length would take gigabytes.
  if (streamBits > StreamBits.usual && streamBits % 8 !== 0) {
    throw new InputError(`a stream of more than ${grouped(StreamBits.usual)} bits must be whole bytes`);
  }
}

async function* bitsOf(bytes: Uint8Array): AsyncGenerator<Uint8Array> {
  for (let at = 0; at < bytes.length; at += CHUNK_BYTES) yield unpackBits(bytes.subarray(at, at + CHUNK_BYTES));
}

function verdictOf(tests: readonly RandomnessTestResult[]): RandomnessReport['verdict'] {
  if (tests.some(({ status }) => status === 'failed')) return 'failed';
  return tests.some(({ status }) => status === 'skipped') ? 'incomplete' : 'passed';
}

async function assessBits(
  name: string,
  chunks: AsyncIterable<Uint8Array>,
  { streamBits, streams }: RandomnessOptions,
): Promise<RandomnessReport> {
  // The special functions take longer to load than most commands take to run.
  const battery = new (await import('./battery.ts')).Battery();
  const fullBits = streamBits ?? StreamBits.usual;
  const shortestBits = streamBits ?? ((streams ?? 1) > 1 ? fullBits : StreamBits.least);
  let unusedBits = 0;
  for await (const stream of cutStreams(chunks, fullBits)) {
    if (stream.length >= (battery.streams === 0 ? shortestBits : fullBits)) battery.add(stream);
    else unusedBits = stream.length;
    if (battery.streams === streams) break;
  }
  if (battery.streams < (streams ?? 1)) {
    const held = counted(battery.streams * fullBits + unusedBits, 'bit');
    const wanted = `${counted(streams ?? 1, 'stream')} of ${grouped(shortestBits)} bits`;
    const lack = shortestBits < fullBits ? `all 15 tests; the least that any takes is ${shortestBits}` : wanted;
    throw new InputError(`${name}: holds ${held}, too short for ${lack}`);
  }
  const tests = battery.results();
  return { verdict: verdictOf(tests), streams: battery.streams, streamBits: battery.streamBits, unusedBits, tests };
}

/** Runs the 15 tests of NIST SP 800-22 on one stream after another, and judges the source by all of them. */
export async function assessRandomness(
  source: RandomnessSource,
  options: RandomnessOptions = {},
): Promise<RandomnessReport> {
  checkOptions(options);
  if (source instanceof Uint8Array) return assessBits('the input', bitsOf(source), options);
  if ('file' in source)
    return assessBits(inputName(source.file), readBitFile(source.file, options.onProgress), options);
  const { streams = DEFAULT_CARD_STREAMS, streamBits = StreamBits.usual, onProgress } = options;
  const challenges = readChallenges(source, Math.ceil((streams * streamBits) / 8), onProgress);
  return assessBits('the card', challenges, { streams, streamBits });
}
