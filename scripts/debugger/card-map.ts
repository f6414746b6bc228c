// The card knows rows of its directory and addresses in its store. The profile has their names.
import { Pin } from '../../cos/layout.ts';
import { fold } from '../issuer/lookup.ts';
import type { Directory, ElementaryFile, Key, Profile } from '../issuer/profile.ts';
import { isAuthenticated, type Place, planStore, type StorePlan } from '../issuer/store-plan.ts';
import { findPlace, isGlobalKeyId } from '../terminal/places.ts';

/** A stretch of the store. */
export interface Region {
  readonly name: string;
  readonly address: number;
  readonly lengthBytes: number;
}

export class CardMap {
  readonly profile: Profile;
  readonly plan: StorePlan;
  /** Each by its row. */
  readonly directories = new Map<number, Directory>();
  readonly files = new Map<number, ElementaryFile>();
  readonly keys = new Map<number, Key>();
  /** By ascending address. */
  readonly regions: Region[];

  constructor(profile: Profile) {
    const plan = planStore(profile);
    this.profile = profile;
    this.plan = plan;
    for (const directory of profile.directories) {
      this.directories.set(this.placeOf(directory).row, directory);
      for (const file of directory.files) this.files.set(this.placeOf(file).row, file);
      for (const key of directory.keys) this.keys.set(this.placeOf(key).row, key);
    }
    const region = (name: string, address: number, lengthBytes: number): Region => ({ name, address, lengthBytes });
    this.regions = [
      region('the directory', 0, plan.directoryBytes),
      region('the counters', plan.countersAddress, plan.countersBytes),
      ...(profile.pin ? [region('the PIN', plan.pinAddress, Pin.bytes)] : []),
      ...[...this.keys.values()].map((key) =>
        region(key.name, this.placeOf(key).address, key.versions * key.lengthBytes),
      ),
      ...[...this.files.values()].map((file) => region(file.path, this.placeOf(file).address, file.sizeBytes)),
    ];
  }

  placeOf(item: Directory | ElementaryFile | Key): Place {
    return this.plan.places.get(item) as Place;
  }

  /** A DF or an EF by its path, where the EFs of the DF in this row come first. */
  find(path: string, df: number): { directory: Directory; file?: ElementaryFile } {
    const directory = this.directories.get(df);
    const file = directory?.files.find(({ name }) => fold(name) === fold(path));
    return directory && file ? { directory, file } : findPlace(this.profile, path);
  }

  regionAt(address: number): Region {
    return this.regions.findLast((region) => region.address <= address) as Region;
  }

  /** The keys that EXTERNAL AUTHENTICATE takes, each of which has a retry counter. */
  countedKeys(): Key[] {
    return [...this.keys.values()].filter(isAuthenticated);
  }

  /** Those of them that it takes in the DF of this row. */
  keysInReach(df: number): Key[] {
    const local = this.directories.get(df)?.keys ?? [];
    return this.countedKeys().filter((key) => isGlobalKeyId(key.id ?? 0) || local.includes(key));
  }

  /** Every version of a key, from the store's contents. */
  keyVersions(contents: Uint8Array, key: Key): Uint8Array[] {
    const stored = contents.subarray(this.placeOf(key).address);
    return Array.from({ length: key.versions }, (_, index) =>
      stored.subarray(index * key.lengthBytes, (index + 1) * key.lengthBytes),
    );
  }
}
