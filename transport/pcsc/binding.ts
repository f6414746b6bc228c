// The system's PC/SC library. Its three implementations agree on the calls, but not on integer widths or text.
import { promisify } from 'node:util';
import { type Ffi, loadFfi } from '../../hal/node/ffi.ts';
import { hexNumber } from '../../hal/node/hex.ts';
import { LinkError } from '../link.ts';

interface Platform {
  library: string;
  dword: string;
  handle: string;
  encoding: 'utf8' | 'utf16le';
  /** How to get the library or start its service. */
  hint: string;
}

const PCSC_LITE: Platform = {
  library: process.platform === 'linux' ? 'libpcsclite.so.1' : 'libpcsclite.so',
  dword: 'unsigned long',
  handle: 'long',
  encoding: 'utf8',
  hint: 'install and start pcscd',
};

const PLATFORMS: Partial<Record<NodeJS.Platform, Platform>> = {
  darwin: {
    library: '/System/Library/Frameworks/PCSC.framework/PCSC',
    dword: 'uint32_t',
    handle: 'int32_t',
    encoding: 'utf8',
    hint: 'plug in a reader',
  },
  win32: {
    library: 'winscard.dll',
    dword: 'uint32_t',
    handle: 'uintptr_t',
    encoding: 'utf16le',
    hint: 'plug in a reader, or start the Smart Card service',
  },
};

export const PLATFORM: Platform = PLATFORMS[process.platform] ?? PCSC_LITE;

export const NO_READERS = 0x8010002e;
const NO_SERVICE = `the PC/SC service is not running; ${PLATFORM.hint}`;
const CARD_GONE = 'the card stopped answering; put it back and reset it';
const READER_GONE = 'the reader has gone away; check its cable';
export const NO_CARD = 'there is no card in the reader; insert one, or run `refcos serve --vpcd`';
export const BUSY = 'the card is busy; close the program that is using it';

const CAUSES = new Map([
  [0x80100009, READER_GONE],
  [0x8010000b, BUSY],
  [0x8010000c, NO_CARD],
  [0x8010000f, 'the card speaks neither T=0 nor T=1'],
  [0x80100013, 'the connection to the reader broke; check its cable, and that the PC/SC service runs'],
  [0x80100016, CARD_GONE],
  [0x80100017, READER_GONE],
  [0x8010001d, NO_SERVICE],
  [0x8010001e, NO_SERVICE],
  [0x80100066, 'the card gives no answer to a reset; check that it is the right way up'],
  [0x80100067, CARD_GONE],
  [0x80100068, 'another program has reset the card'],
  [0x80100069, 'the card was removed; put it back and reset it'],
  [0x8010006a, 'the PC/SC service refuses this user; check its polkit rules'],
]);

export class PcscError extends LinkError {
  constructor(
    subject: string,
    readonly code: number,
  ) {
    super(`${subject}: ${CAUSES.get(code) ?? `PC/SC error ${hexNumber(code, 8)}`}`);
  }
}

type CallName = keyof ReturnType<typeof parameterTypes>;

/** Runs SCardNAME off the main thread. A failure is a PcscError whose message starts with `subject`. */
export type PcscCall = (subject: string, name: CallName, ...values: unknown[]) => Promise<void>;

// biome-ignore lint/nursery/useExplicitReturnType: the keys of the result are the list of calls
function parameterTypes(ffi: Ffi) {
  const { dword, handle, encoding } = PLATFORM;
  const text = encoding === 'utf8' ? 'str' : 'str16';
  const inOut = (type: unknown): unknown => ffi.inout(ffi.pointer(type));
  const protocolHeader = ffi.pointer(ffi.struct({ protocol: dword, lengthBytes: dword }));
  // Only one is passed at a time, so the longest ATR field of the three platforms suits all.
  const atr = ffi.array('uint8_t', 36);
  const readerState = ffi.struct({ name: text, userData: 'void *', known: dword, flags: dword, atrBytes: dword, atr });
  return {
    EstablishContext: [dword, 'void *', 'void *', inOut(handle)],
    ReleaseContext: [handle],
    ListReaders: [handle, 'void *', 'void *', inOut(dword)],
    GetStatusChange: [handle, dword, inOut(readerState), dword],
    Connect: [handle, text, dword, dword, inOut(handle), inOut(dword)],
    Reconnect: [handle, dword, dword, dword, inOut(dword)],
    Disconnect: [handle, dword],
    Status: [handle, 'void *', inOut(dword), inOut(dword), inOut(dword), 'void *', inOut(dword)],
    Transmit: [handle, protocolHeader, 'void *', dword, 'void *', 'void *', inOut(dword)],
  };
}

const CALLS_WITH_TEXT = ['ListReaders', 'GetStatusChange', 'Connect', 'Status'];

function openLibrary(ffi: Ffi): ReturnType<Ffi['load']> {
  try {
    return ffi.load(PLATFORM.library);
  } catch (cause) {
    throw new LinkError(`PC/SC needs the system library ${PLATFORM.library}; ${PLATFORM.hint}`, { cause });
  }
}

function bind(): PcscCall {
  const ffi = loadFfi();
  if (!ffi) throw new LinkError('PC/SC needs the optional package koffi; install refcos again with --include=optional');
  const library = openLibrary(ffi);
  const functions = Object.fromEntries(
    Object.entries(parameterTypes(ffi)).map(([name, parameters]) => {
      const suffix = PLATFORM.encoding === 'utf16le' && CALLS_WITH_TEXT.includes(name) ? 'W' : '';
      return [name, promisify(library.func('__stdcall', `SCard${name}${suffix}`, PLATFORM.dword, parameters).async)];
    }),
  ) as Record<string, (...values: unknown[]) => Promise<number | bigint>>;
  return async (subject, name, ...values): Promise<void> => {
    const code = Number(BigInt.asUintN(32, BigInt(await functions[name](...values))));
    if (code !== 0) throw new PcscError(subject, code);
  };
}

let bound: PcscCall | undefined;

export function loadPcsc(): PcscCall {
  bound ??= bind();
  return bound;
}
