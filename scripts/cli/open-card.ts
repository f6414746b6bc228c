// What CARD means. Whatever only some cards need is loaded on demand, to keep the start quick.
import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import { fileError, InputError } from '../../hal/node/errors.ts';
import { toHex } from '../../hal/node/hex.ts';
import type { Medium } from '../../hal/simulated/faults.ts';
import type { Link } from '../../transport/link.ts';
import { Card } from '../card/card.ts';
import { FileMemory } from '../card/file-memory.ts';
import { startsAsImage } from '../card/image-file.ts';
import { mountImage } from '../card/mount-image.ts';
import { BUILT_IN_PROFILES, builtInProfile, isBuiltInProfile } from '../issuer/built-in-profiles.ts';
import type { Profile } from '../issuer/profile.ts';
import type { RootKeys } from '../terminal/root-keys.ts';
import { suggestion } from '../text/suggest.ts';
import { wholeNumber } from './arguments.ts';
import { LINK_KINDS, openLink, splitLinkName } from './open-link.ts';

export interface CardOptions {
  readonly keys?: string;
  readonly profile?: string;
  readonly seed?: number;
}

export interface OpeningOptions extends CardOptions {
  /** Leave an image file as it is. */
  readonly copy?: boolean;
  /** For a fresh card. */
  readonly medium?: Medium;
}

/** A card with power on. */
export interface OpenedCard {
  readonly link: Link;
  readonly atr: Uint8Array;
  readonly profile: Profile;
  readonly keys: RootKeys;
  /** Present where the card runs in this process. */
  readonly emulated?: Card;
  /** It was made for this command, and is gone afterwards. */
  readonly fresh: boolean;
  /** It is behind a reader or a port, so harm to it may last. */
  readonly physical: boolean;
}

/** For work that can do without a profile. */
export type AnyCard = Omit<OpenedCard, 'profile'> & { readonly profile?: Profile };

const PROFILE_FILE = /\.(ya?ml|json)$/i;

export const CARD_HELP =
  'an image file, a profile (a fresh card), serial:PORT, pn532:PORT, pcsc:READER or espruino:PROFILE';

export function addCardOptions(command: Command): Command {
  return command
    .option('--keys <file>', 'root keys in JSON, YAML or CSV (default: the public test keys)')
    .option('--profile <profile>', "a physical card's profile (default: found by selecting its directories)")
    .option('--seed <number>', 'make random numbers repeat from run to run', wholeNumber(0));
}

export async function resolveProfile(nameOrPath: string): Promise<Profile> {
  if (isBuiltInProfile(nameOrPath)) return builtInProfile(nameOrPath);
  if (startsAsImage(nameOrPath)) {
    throw new InputError(`${nameOrPath}: is a card image, but a profile is needed here, such as health or mine.yaml`);
  }
  return (await import('../issuer/load-profile.ts')).loadProfile(nameOrPath);
}

export async function resolveKeys(path: string | undefined, profile: Profile): Promise<RootKeys> {
  return path === undefined ? {} : (await import('../issuer/key-file.ts')).readKeyFile(path, profile);
}

function unknownCard(spec: string): InputError {
  const [kind, ...address] = spec.split(':');
  const links = address.length > 0 ? LINK_KINDS.filter((name) => suggestion(kind, [name])) : [];
  const hint = suggestion(spec, [...BUILT_IN_PROFILES, ...links.map((name) => [name, ...address].join(':'))]);
  return new InputError(`${spec}: no such image file or profile${hint || `; CARD is ${CARD_HELP}`}`);
}

/** An image is known by its first bytes, whatever its ending. */
function namesProfile(spec: string): boolean {
  return isBuiltInProfile(spec) || (PROFILE_FILE.test(spec) && !startsAsImage(spec));
}

async function openEmulated(spec: string, options: OpeningOptions): Promise<OpenedCard> {
  if (!isBuiltInProfile(spec) && !existsSync(spec)) throw unknownCard(spec);
  const fresh = namesProfile(spec);
  const stored = fresh
    ? undefined
    : (mountImage(spec, options) ?? (await import('../card/open-image.ts')).openImage(spec, options));
  const named = options.profile ? await resolveProfile(options.profile) : undefined;
  const own = stored?.profile ?? (await resolveProfile(spec));
  const profile = named ?? own;
  const keys = await resolveKeys(options.keys, profile);
  const card = stored ?? Card.create(own, { keys, seed: options.seed, medium: options.medium });
  return { link: card.link, atr: card.atr, profile, keys, emulated: card, fresh, physical: false };
}

/** Finding out costs a few SELECTs and a reset. */
async function identify(link: Link): Promise<Profile | undefined> {
  const name = await (await import('../terminal/identify.ts')).identifyProfile(link);
  await link.reset();
  return name === undefined ? undefined : builtInProfile(name);
}

async function openLinked(spec: string, options: OpeningOptions, identifies: boolean): Promise<AnyCard> {
  const { kind, address } = splitLinkName(spec) ?? {};
  const physical = kind !== 'espruino';
  const named = options.profile ?? (physical ? undefined : address);
  let profile = named ? await resolveProfile(named) : undefined;
  const link = await openLink(spec, options);
  try {
    const atr = await link.powerOn();
    if (identifies) profile ??= await identify(link);
    return {
      link,
      atr,
      profile,
      keys: profile ? await resolveKeys(options.keys, profile) : {},
      fresh: !physical,
      physical,
    };
  } catch (error) {
    await link.close();
    throw error;
  }
}

/** As `withCard`, for a card that may follow no profile. With `identifies` off, nothing is sent to find out. */
export async function withAnyCard<Result>(
  spec: string,
  options: OpeningOptions & { readonly identifies?: boolean },
  work: (card: AnyCard) => Promise<Result>,
): Promise<Result> {
  const card = splitLinkName(spec)
    ? await openLinked(spec, options, options.identifies ?? true)
    : await openEmulated(spec, options);
  const memory = card.emulated?.memory;
  try {
    return await work(card);
  } finally {
    await card.link.close();
    // biome-ignore lint/correctness/noUnsafeFinally: the disk's refusal explains whatever the card answered
    if (memory instanceof FileMemory && memory.failure) throw fileError(spec, memory.failure);
  }
}

/** Opens CARD and powers it, and closes it when the work is done. */
export function withCard<Result>(
  spec: string,
  options: OpeningOptions,
  work: (card: OpenedCard) => Promise<Result>,
): Promise<Result> {
  return withAnyCard(spec, options, ({ profile, ...card }) => {
    if (profile) return work({ ...card, profile });
    throw new InputError(
      `${spec}: the card with ATR ${toHex(card.atr)} follows no built-in profile; name one with --profile`,
    );
  });
}
