// The table of cos/layout.ts, from which the card learns its files, keys and rules.
import {
  Access,
  Account,
  CommandSet,
  Df,
  Ef,
  Head,
  Key,
  Layout,
  MacFold,
  Shape,
  Structure,
  WriteForm,
} from '../../cos/layout.ts';
import { KeyId } from '../../cos/security/rights.ts';
import { BLOCK_BYTES } from '../terminal/block-cipher.ts';
import { atrOf, fciOf } from './answers.ts';
import type * as profiles from './profile.ts';
import { hasTags, type Place, type StorePlan } from './store-plan.ts';

/** Health command set, 5.3.10 and 5.3.11. */
const HEALTH_MAC_LIMIT = 5;

const STRUCTURES = {
  binary: Structure.binary,
  tagged: Structure.linear,
  fixed: Structure.linear,
  cyclic: Structure.cyclic,
  index: Structure.index,
};
const WRITE_FORMS = { plain: WriteForm.plain, mac: WriteForm.mac, 'cipher-mac': WriteForm.cipherAndMac };
const MAC_FOLDS = { 'xor-words': MacFold.xorWords, left: MacFold.left, 'xor-halves': MacFold.xorHalves };
const RULES = {
  never: Access.never,
  free: Access.free,
  pin: Access.pin,
  key: Access.key,
  'pin-or-key': Access.pinOrKey,
  'pin-and-key': Access.pinAndKey,
};

function withRole(directory: profiles.Directory, role: profiles.KeyRole): profiles.Key | undefined {
  return directory.keys.find((key) => key.role === role);
}

function needs(key: profiles.Key | undefined): number {
  return key?.id === undefined ? Access.never : Access.key + key.id;
}

class DirectoryWriter {
  readonly bytes: Buffer;
  readonly #profile: profiles.Profile;
  readonly #plan: StorePlan;
  readonly #keys: readonly profiles.Key[];

  constructor(profile: profiles.Profile, plan: StorePlan) {
    this.bytes = Buffer.alloc(plan.directoryBytes);
    this.#profile = profile;
    this.#plan = plan;
    this.#keys = profile.directories.flatMap(({ keys }) => keys);
  }

  head(historicalBytes: Uint8Array): void {
    const profile = this.#profile;
    const plan = this.#plan;
    const atr = atrOf(profile, historicalBytes);
    this.bytes.set(atr, plan.atrAddress);
    this.bytes.set(historicalBytes, plan.historicalAddress);
    this.#put(0, {
      [Head.version]: Layout.version,
      [Head.directoryBytes]: plan.directoryBytes,
      [Head.commandSet]: profile.commandSet === 'health' ? CommandSet.health : CommandSet.social,
      [Head.cipherBlockBytes]: BLOCK_BYTES[profile.algorithm],
      [Head.isT0]: Number(profile.protocol === 't0'),
      [Head.fillsWithComplement]: Number(profile.sessionKeyFill === 'complement' && profile.algorithm === 'sm4'),
      [Head.macFold]: profile.algorithm === 'des' ? MacFold.left : MAC_FOLDS[profile.macFold],
      [Head.countersAddress]: plan.countersAddress,
      [Head.countersBytes]: plan.countersBytes,
      [Head.firstDf]: Head.words,
      [Head.endDf]: Head.words + profile.directories.length * Df.words,
      [Head.firstKey]: plan.firstKey,
      [Head.endKey]: plan.endKey,
      [Head.blockCard]: needs(this.#keys.find(({ role }) => role === 'block-card')),
      [Head.unblockPin]: needs(this.#keys.find(({ role }) => role === 'unblock-pin')),
      [Head.pinAddress]: plan.pinAddress,
      [Head.pinTries]: profile.pin?.tries ?? 0,
      [Head.atrAt]: plan.atrAddress,
      [Head.atrBytes]: atr.length,
      [Head.historicalAt]: plan.historicalAddress,
      [Head.historicalBytes]: historicalBytes.length,
    });
  }

  directory(directory: profiles.Directory): void {
    const place = this.#placeOf(directory);
    const fci = fciOf(directory);
    const firstEf = this.#rowOf(directory.files[0]);
    const internalKey = this.#inherited(directory, 'internal') ?? this.#keys.find(({ role }) => role === 'internal');
    this.bytes.set(fci, place.address);
    this.#put(place.row, {
      [Df.fid]: directory.fid,
      [Df.parent]: this.#rowOf(this.#parentOf(directory)),
      [Df.firstEf]: firstEf,
      [Df.endEf]: firstEf + directory.files.length * Ef.words,
      [Df.fciAt]: place.address,
      [Df.fciBytes]: fci.length,
      [Df.countersAt]: place.countersAt,
      [Df.block]: directory.application ? needs(withRole(directory, 'block-application')) : Access.never,
      [Df.macLimit]: directory.application && this.#profile.commandSet === 'health' ? HEALTH_MAC_LIMIT : 0,
      [Df.messagingKey]: this.#rowOf(this.#inherited(directory, 'messaging')),
      [Df.internalKey]: this.#rowOf(internalKey),
      [Df.account]: place.extraRow,
    });
    if (place.extraRow !== Layout.none) this.#account(directory, place.extraRow);
    for (const file of directory.files) this.#file(file);
    for (const key of directory.keys) this.#key(key, place.row);
  }

  #account(directory: profiles.Directory, row: number): void {
    this.#put(row, {
      [Account.countersAt]: this.#plan.accountCountersAt.get(directory) as number,
      [Account.log]: this.#rowOf(directory.files.find(({ name }) => name === directory.accountLog)),
      [Account.loadKey]: this.#rowOf(withRole(directory, 'load')),
      [Account.purchaseKey]: this.#rowOf(withRole(directory, 'purchase')),
      [Account.tacKey]: this.#rowOf(withRole(directory, 'tac')),
      [Account.updateStartingDay]: needs(withRole(directory, 'starting-day')),
    });
  }

  #file(file: profiles.ElementaryFile): void {
    const { row, address, countersAt, extraRow } = this.#placeOf(file);
    this.#put(row, {
      [Ef.fid]: file.fid,
      [Ef.structure]: STRUCTURES[file.structure],
      [Ef.read]: this.#rule(file.read),
      [Ef.write]: this.#rule(file.write),
      [Ef.erase]: this.#rule(file.erase),
      [Ef.writeForm]: WRITE_FORMS[file.writeForm],
      [Ef.address]: address,
      [Ef.lengthBytes]: file.records[0]?.lengthBytes ?? file.sizeBytes,
      [Ef.capacity]: file.records.length,
      [Ef.shapes]: extraRow,
      [Ef.countersAt]: countersAt,
    });
    if (!hasTags(file)) return;
    let offsetBytes = 0;
    for (const [index, { tag = 0, lengthBytes }] of [...file.records, { lengthBytes: 0 }].entries()) {
      this.#put(extraRow + index * Shape.words, { [Shape.tag]: tag, [Shape.offsetBytes]: offsetBytes });
      offsetBytes += lengthBytes;
    }
  }

  #key(key: profiles.Key, dfRow: number): void {
    const { row, address, countersAt } = this.#placeOf(key);
    const id = key.id ?? 0;
    this.#put(row, {
      [Key.id]: id,
      [Key.df]: id & KeyId.local ? dfRow : Layout.none,
      [Key.address]: address,
      [Key.lengthBytes]: key.lengthBytes,
      [Key.versions]: key.versions,
      [Key.tries]: key.tries,
      [Key.triesAt]: countersAt,
    });
  }

  #rule(access: profiles.Access): number {
    return RULES[access.kind] + ('key' in access ? (this.#keys.find(({ name }) => name === access.key)?.id ?? 0) : 0);
  }

  #parentOf({ parent }: profiles.Directory): profiles.Directory | undefined {
    return this.#profile.directories.find(({ name }) => name === parent);
  }

  /** The DF's own key of this role, or else its nearest ancestor's. */
  #inherited(directory: profiles.Directory | undefined, role: profiles.KeyRole): profiles.Key | undefined {
    return directory && (withRole(directory, role) ?? this.#inherited(this.#parentOf(directory), role));
  }

  #placeOf(item: profiles.Directory | profiles.ElementaryFile | profiles.Key): Place {
    return this.#plan.places.get(item) as Place;
  }

  #rowOf(item: profiles.Directory | profiles.ElementaryFile | profiles.Key | undefined): number {
    return item ? this.#placeOf(item).row : Layout.none;
  }

  #put(row: number, columns: Record<number, number>): void {
    for (const [column, value] of Object.entries(columns)) this.bytes.writeUInt16LE(value, 2 * (row + Number(column)));
  }
}

export function compileDirectory(profile: profiles.Profile, plan: StorePlan, historicalBytes: Uint8Array): Uint8Array {
  const writer = new DirectoryWriter(profile, plan);
  writer.head(historicalBytes);
  for (const directory of profile.directories) writer.directory(directory);
  return writer.bytes;
}
