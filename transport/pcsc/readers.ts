import { LinkError } from '../link.ts';
import { loadPcsc, NO_READERS, PcscError, PLATFORM } from './binding.ts';

export type Handle = number | bigint;

export interface PcscReader {
  name: string;
  /** Absent if the reader is empty. */
  atr?: Uint8Array;
  /** Another program is connected to the card. */
  busy: boolean;
}

const enum ReaderFlag {
  present = 0x20,
  exclusive = 0x80,
  inUse = 0x100,
}

const SYSTEM_SCOPE = 2;
const NAME_LIST_BYTES = 16384;
const SUBJECT = 'PC/SC';

export async function establishContext(): Promise<Handle> {
  const context = [0];
  await loadPcsc()(SUBJECT, 'EstablishContext', SYSTEM_SCOPE, null, null, context);
  return context[0];
}

/** Fails only if the service has gone, and the context with it. */
export function releaseContext(context: Handle): Promise<void> {
  return loadPcsc()(SUBJECT, 'ReleaseContext', context).catch(() => {});
}

async function readerNames(context: Handle): Promise<string[]> {
  const list = Buffer.alloc(NAME_LIST_BYTES);
  try {
    // The length counts characters, which take two bytes on Windows.
    await loadPcsc()(SUBJECT, 'ListReaders', context, null, list, [NAME_LIST_BYTES / 2]);
  } catch (error) {
    if (!(error instanceof PcscError && error.code === NO_READERS)) throw error;
  }
  return list.toString(PLATFORM.encoding).split('\0').filter(Boolean);
}

/** Looks at a reader without disturbing its card. */
export async function inspectReader(context: Handle, name: string): Promise<PcscReader> {
  const state = { name, userData: null, known: 0, flags: 0, atrBytes: 0, atr: new Uint8Array(36) };
  await loadPcsc()(name, 'GetStatusChange', context, 0, state, 1);
  return {
    name,
    atr: state.flags & ReaderFlag.present ? state.atr.slice(0, state.atrBytes) : undefined,
    busy: (state.flags & (ReaderFlag.exclusive | ReaderFlag.inUse)) !== 0,
  };
}

export async function listPcscReaders(): Promise<PcscReader[]> {
  const context = await establishContext();
  try {
    const readers: PcscReader[] = [];
    for (const name of await readerNames(context)) readers.push(await inspectReader(context, name));
    return readers;
  } finally {
    await releaseContext(context);
  }
}

/** By whole name, by position from 0, or by a part of the name. Among several, the only one that holds a card wins. */
export function chooseReader(readers: PcscReader[], typed: string): PcscReader {
  if (readers.length === 0) throw new LinkError('PC/SC has no readers; plug one in');
  const part = typed.trim().toLowerCase();
  const exact = readers.find(({ name }) => name.toLowerCase() === part);
  const named = exact ?? (/^(0|[1-9]\d*)$/.test(part) ? readers[Number(part)] : undefined);
  if (named) return named;
  const matching = /^\d$/.test(part) ? [] : readers.filter(({ name }) => name.toLowerCase().includes(part));
  const holding = matching.filter(({ atr }) => atr);
  const quoted = (list: PcscReader[]): string => list.map(({ name }) => `"${name}"`).join(', ');
  if (matching.length === 0) throw new LinkError(`no PC/SC reader matches "${typed}"; there are ${quoted(readers)}`);
  if (holding.length > 1) throw new LinkError(`several PC/SC readers hold a card; name one of ${quoted(holding)}`);
  return holding[0] ?? matching[0];
}
