// Cards with the classic mistakes. Each works while the power stays on, and the lab must catch each.
import { type Command, type CommandTable, Ins } from '../../cos/commands/command.ts';
import { trailerAddress } from '../../cos/journal/device.ts';
import { format } from '../../cos/journal/format.ts';
import { createJournal } from '../../cos/journal/journal.ts';
import { Entry, Trailer } from '../../cos/journal/layout.ts';
import type { Journal } from '../../cos/journal/state.ts';
import type { CardState } from '../../cos/state.ts';
import type { Memory } from '../../hal/interfaces/memory.ts';
import { Mount, type Store } from '../../hal/interfaces/store.ts';
import { nodeBytes } from '../../hal/node/bytes.ts';
import { mediumOf } from '../../hal/simulated/memory.ts';

export const FLAWS = {
  'in-place': 'a store that writes in place',
  'early-seal': 'a journal that seals a commit before it writes the payload',
  'no-crc': 'a journal with no CRC',
  'compare-first': 'a card that compares a guess before it spends the try',
} as const;

export type Flaw = keyof typeof FLAWS;
export const FLAW_NAMES = Object.keys(FLAWS) as Flaw[];

/** A store, and the way to personalise it. */
export interface Storage {
  readonly store: Store;
  format(contents: Uint8Array): boolean;
}

/** Each page is read, changed and written back, as on a card with no protection. */
function inPlace(memory: Memory): Storage {
  const { pageBytes } = memory;
  const changed = new Map<number, Uint8Array>();
  const pageAt = (start: number): Uint8Array => {
    const page = changed.get(start) ?? new Uint8Array(pageBytes);
    if (!changed.has(start)) memory.read(start, page, 0, pageBytes);
    changed.set(start, page);
    return page;
  };
  const store: Store = {
    mount: (): Mount => {
      changed.clear();
      return Mount.ready;
    },
    read: (address, target, offsetBytes, lengthBytes) => memory.read(address, target, offsetBytes, lengthBytes),
    write(address, source, offsetBytes, lengthBytes): void {
      for (let at = address; at < address + lengthBytes; at++) {
        pageAt(at - (at % pageBytes))[at % pageBytes] = source[offsetBytes + at - address];
      }
    },
    commit(): boolean {
      const pages = [...changed];
      changed.clear();
      const erased = (start: number): boolean => mediumOf(memory) === 'eeprom' || memory.erase(start);
      return pages.every(([start, page]) => erased(start) && memory.program(start, page, 0, pageBytes));
    },
  };
  const formatInPlace = (contents: Uint8Array): boolean => {
    store.write(0, contents, 0, contents.length);
    return store.commit();
  };
  return { store, format: formatInPlace };
}

/** The real journal, on a memory that moves each commit's confirm marker ahead of its entries. */
function sealingEarly(memory: Memory, blockCount: number): Journal {
  const { sizeBytes, pageBytes, unitBytes } = memory;
  const program: Memory['program'] = (address, source, offsetBytes, lengthBytes) => {
    const isCommitMarker =
      source === journal.marker && address + Entry.bytes <= trailerAddress(journal, journal.active, Trailer.units);
    if (isCommitMarker && address === journal.tail + unitBytes) return true;
    if (!memory.program(address, source, offsetBytes, lengthBytes)) return false;
    return !isCommitMarker || address !== journal.tail || memory.program(address + unitBytes, source, 0, lengthBytes);
  };
  const [read, erase, sync] = [memory.read.bind(memory), memory.erase.bind(memory), memory.sync.bind(memory)];
  const journal = createJournal({ sizeBytes, pageBytes, unitBytes, read, program, erase, sync }, nodeBytes, blockCount);
  return journal;
}

export function createStorage(memory: Memory, blockCount: number, flaw?: Flaw): Storage {
  if (flaw === 'in-place') return inPlace(memory);
  const bytes = flaw === 'no-crc' ? { ...nodeBytes, crc32: (): number => -1 } : nodeBytes;
  const journal = flaw === 'early-seal' ? sealingEarly(memory, blockCount) : createJournal(memory, bytes, blockCount);
  return { store: journal, format: (contents) => format(journal, contents) };
}

/** Nothing is committed until the command has run, so the try is written only after the comparison. */
function comparingFirst(command: Command): Command {
  const run = (card: CardState): number => {
    const { store } = card;
    const { commit } = store;
    store.commit = (): boolean => true;
    const status = command.run(card);
    store.commit = commit;
    card.changed = true;
    return status;
  };
  return { ...command, run };
}

export function withLateTries(table: CommandTable): CommandTable {
  const guesses = [Ins.externalAuthenticate, Ins.verify, Ins.changePin];
  return { ...table, commands: table.commands.map((one) => (guesses.includes(one.ins) ? comparingFirst(one) : one)) };
}
