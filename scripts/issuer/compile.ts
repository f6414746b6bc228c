// Personalisation (个人化): a profile, a holder and root keys become the bytes of a card's store.
import { AccountCounter, Counter, EfCounter, Pin } from '../../cos/layout.ts';
import { pinBytes } from '../terminal/apdus.ts';
import { FACTOR_BYTES } from '../terminal/card-factor.ts';
import { checkKeyNames, type RootKeys } from '../terminal/root-keys.ts';
import { Sam } from '../terminal/sam.ts';
import { compileDirectory } from './compile-directory.ts';
import { type FileContents, type Holder, issueFiles } from './file-contents.ts';
import type { Profile } from './profile.ts';
import { isAuthenticated, type Place, planStore } from './store-plan.ts';

export interface Personalisation {
  /** Values by field name. By default, the profile's invented holder. */
  readonly holder?: Holder;
  /** By default, the public test keys. */
  readonly keys?: RootKeys;
}

/** 1 January. */
const STARTING_DAY = [0x01, 0x01];

/** The store's contents, in whole blocks. */
export function compileCard(profile: Profile, { holder, keys }: Personalisation = {}): Uint8Array {
  checkKeyNames(profile, keys);
  const plan = planStore(profile);
  const { historicalBytes, regionFactor, files } = issueFiles(profile, holder);
  const sam = new Sam(profile, { region: regionFactor, card: historicalBytes.subarray(-FACTOR_BYTES) }, keys);
  const store = new Uint8Array(plan.storeBytes);
  const counters = store.subarray(plan.countersAddress);
  store.set(compileDirectory(profile, plan, historicalBytes));
  for (const directory of profile.directories) {
    for (const file of directory.files) {
      const { address, countersAt } = plan.places.get(file) as Place;
      const { bytes, records } = files.get(file.path) as FileContents;
      store.set(bytes, address);
      if (countersAt !== 0) counters[countersAt + EfCounter.records] = records;
    }
    for (const key of directory.keys) {
      const { address, countersAt } = plan.places.get(key) as Place;
      for (let version = 1; version <= key.versions; version++) {
        store.set(sam.cardKey(key.name, version), address + (version - 1) * key.lengthBytes);
      }
      if (isAuthenticated(key)) counters[countersAt] = key.tries;
    }
  }
  for (const at of plan.accountCountersAt.values()) counters.set(STARTING_DAY, at + AccountCounter.startingDay);
  if (profile.pin) {
    const pin = pinBytes(profile.pin.initial);
    store.fill(Pin.fill, plan.pinAddress, plan.pinAddress + Pin.bytes).set(pin, plan.pinAddress);
    counters[Counter.pinIsSet] = Number(pin.length > 0);
    counters[Counter.pinTries] = profile.pin.tries;
  }
  return store;
}
