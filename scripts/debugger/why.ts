import { Check } from '../../cos/probe.ts';
import type { Profile } from '../issuer/profile.ts';
import { Instruction, parseCommand } from '../terminal/apdus.ts';
import { BLOCK_BYTES } from '../terminal/block-cipher.ts';
import { fromBigEndian, join, toBigEndian } from '../terminal/octets.ts';
import { CHALLENGE_BYTES, MAC_BYTES, Sam } from '../terminal/sam.ts';
import { CHECKS } from './checks.ts';
import { clauseOf } from './clauses.ts';
import type { CheckEvent, CryptoEvent, CryptoStepName, DebugEvent } from './events.ts';
import { type KeySources, keyMistakes } from './key-mistakes.ts';
import {
  authenticationMistakes,
  commandMistakes,
  findMistakes,
  keyInUse,
  MAC_MISTAKES,
  type Mistake,
  type Recipe,
  SESSION_MISTAKES,
  staleSeed,
} from './mistakes.ts';

/** Why the card answered as it did. */
export interface Reason {
  /** The check that gave the status word. Absent where all passed. */
  readonly check?: CheckEvent | undefined;
  /** The standard and its clause. */
  readonly clause: string;
  /** Where cryptography decided: the key and the card's steps. */
  readonly computed: readonly DebugEvent[];
  /** Where cryptography decided: what the terminal must have done, each completing "the terminal ...". May be empty. */
  readonly mistakes?: readonly string[];
}

export interface Evidence {
  readonly profile: Profile;
  readonly command: Uint8Array;
  readonly events: readonly DebugEvent[];
  /** The card's random numbers before this command, the latest first. */
  readonly randoms: () => Uint8Array[];
  readonly keySources: () => KeySources;
}

const RANDOM_BYTES = 4;
const COUNTER_BYTES = 2;

function isOneOf({ rule }: CheckEvent, ...checks: Check[]): boolean {
  return checks.some((check) => CHECKS[check][0] === rule);
}

function lastStep(events: readonly DebugEvent[], ...steps: CryptoStepName[]): CryptoEvent | undefined {
  return events.findLast((event): event is CryptoEvent => event.kind === 'crypto' && steps.includes(event.step));
}

function challengeMistakes(randoms: readonly Uint8Array[]): Mistake[] {
  const stale = randoms.filter(({ length }) => length === CHALLENGE_BYTES).map((random) => staleSeed(random));
  return [...stale, { text: 'used zeros for the challenge', change: { seed: new Uint8Array(CHALLENGE_BYTES) } }];
}

/** A transaction's seed is the card's random number, the counter and two more bytes. */
function transactionMistakes({ seed }: Recipe, randoms: readonly Uint8Array[]): Mistake[] {
  const withPart = (at: number, part: Uint8Array): Uint8Array =>
    join(seed.subarray(0, at), part, seed.subarray(at + part.length));
  const counter = fromBigEndian(seed.subarray(RANDOM_BYTES, RANDOM_BYTES + COUNTER_BYTES));
  const stale = randoms.filter(({ length }) => length === RANDOM_BYTES).map((random) => withPart(0, random));
  return [
    ...stale.map((bytes) => staleSeed(bytes, 'made the session key from an earlier random number')),
    staleSeed(withPart(RANDOM_BYTES, toBigEndian(counter + 1, COUNTER_BYTES)), 'added one to the counter'),
    staleSeed(withPart(RANDOM_BYTES + COUNTER_BYTES, join(0, 0)), "ended the session key's input with zeros"),
  ];
}

function cryptogramMistakes(evidence: Evidence, check: CheckEvent): string[] {
  const { profile, events, command } = evidence;
  const { algorithm } = profile;
  const key = events.findLast((event) => event.kind === 'key');
  const [session, last] = [lastStep(events, 'session key'), lastStep(events, 'MAC', 'authentication value')];
  const data = parseCommand(command)?.data;
  if (!key || !session || !last || !data) return [];
  const authenticates = command[1] === Instruction.externalAuthenticate;
  const macFold = algorithm === 'des' ? 'left' : profile.macFold;
  const right: Recipe = {
    algorithm,
    key: key.bytes,
    seed: session.input,
    session: profile.sessionKeyFill,
    input: last.input,
    padding: authenticates ? 'zeros' : 'always',
    fold: authenticates ? 'xor-words' : macFold,
  };
  const [sources, randoms] = [evidence.keySources(), evidence.randoms()];
  const candidates = [...SESSION_MISTAKES, ...(authenticates ? authenticationMistakes(right) : MAC_MISTAKES)];
  const inTransaction = isOneOf(check, Check.transactionMac);
  candidates.push(...(inTransaction ? transactionMistakes(right, randoms) : challengeMistakes(randoms)));
  if (isOneOf(check, Check.mac)) {
    const clear = new Sam(profile, sources.factors).decipher(keyInUse(right), data.subarray(0, -MAC_BYTES));
    candidates.push(...commandMistakes(right, clear));
  }
  candidates.push(...keyMistakes(sources, key.name, key.version));
  return findMistakes(right, candidates, authenticates ? data.subarray(0, CHALLENGE_BYTES) : data.subarray(-MAC_BYTES));
}

/** The MAC was right, so the terminal has the session key and only the layout of its plaintext can be wrong. */
function paddingMistakes({ profile, events }: Evidence): string[] {
  const plain = lastStep(events, 'decipher')?.result;
  if (!plain) return ['sent data that is not whole blocks, and so not enciphered'];
  const end = plain.findLastIndex((byte) => byte !== 0);
  const paddingBytes = plain.length - 1 - plain[0];
  if (end <= plain[0] && paddingBytes > 0 && paddingBytes <= BLOCK_BYTES[profile.algorithm]) {
    return ['padded the plaintext with zeros alone, without the 80'];
  }
  return plain[end] === 0x80 ? ['left out the length byte before the data, or counted it wrongly'] : [];
}

export function findReason(evidence: Evidence): Reason {
  const { profile, command, events } = evidence;
  const check = events.findLast((event): event is CheckEvent => event.kind === 'check' && !event.passed);
  const aboutFormat = check !== undefined && isOneOf(check, Check.class, Check.parameters, Check.length);
  const reason = { check, clause: clauseOf(profile.commandSet, command, aboutFormat), computed: [] };
  if (!check || !isOneOf(check, Check.cryptogram, Check.mac, Check.transactionMac, Check.padding)) return reason;
  return {
    ...reason,
    computed: events.filter(({ kind }) => kind === 'key' || kind === 'crypto'),
    mistakes: isOneOf(check, Check.padding) ? paddingMistakes(evidence) : cryptogramMistakes(evidence, check),
  };
}
