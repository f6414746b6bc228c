import { InputError } from '../../hal/node/errors.ts';
import type { Link } from '../../transport/link.ts';
import { regionFactorOf } from '../issuer/file-contents.ts';
import { findDirectory, findField, findFile, findKey } from '../issuer/lookup.ts';
import type { Directory, ElementaryFile, Profile } from '../issuer/profile.ts';
import * as apdus from './apdus.ts';
import { CardError } from './card-error.ts';
import { cardFactor } from './card-factor.ts';
import { type CredentialOptions, Credentials } from './credentials.ts';
import { Navigator } from './navigator.ts';
import { sameBytes } from './octets.ts';
import { findPlace, isGlobalKeyId, keyWithRole } from './places.ts';
import { readBinary, readFieldBytes, readRecord } from './read-bytes.ts';
import { type FieldValues, readField, readFields } from './read-fields.ts';
import { checkKeyNames, type RootKeys } from './root-keys.ts';
import { MAC_BYTES, Sam } from './sam.ts';
import type { Response } from './status.ts';
import { planWrite, writePlanned } from './write-fields.ts';

export interface TerminalOptions extends CredentialOptions {
  /** The test keys by default. */
  readonly keys?: RootKeys | undefined;
}

const MOST_DATA_BYTES = 255;

async function readRegionFactor(navigator: Navigator): Promise<Uint8Array> {
  const place = findField(navigator.profile, navigator.profile.regionFactor.field);
  await navigator.selectFile(place.file);
  const bytes = (await readFieldBytes(navigator, place)) ?? new Uint8Array();
  try {
    return regionFactorOf(navigator.profile, bytes);
  } catch (error) {
    throw error instanceof InputError ? new CardError(`the card's ${error.message}`) : error;
  }
}

/**
 * A card terminal with its SAM. Each method selects and authenticates as far as it must. A card that refuses is a
 * CardError, and input that is wrong an InputError. Whoever uses the link behind its back calls `reset` afterwards.
 */
export class Terminal {
  readonly profile: Profile;
  readonly sam: Sam;
  readonly #navigator: Navigator;
  readonly #credentials: Credentials;

  /** Powers or resets the card, and takes the diversification factors from its ATR and its issuer file. */
  static async connect(link: Link, profile: Profile, options: TerminalOptions = {}): Promise<Terminal> {
    if (!profile?.directories) throw new TypeError('a terminal needs a Profile: card.profile, or loadProfile(name)');
    checkKeyNames(profile, options.keys);
    if (typeof options.pin === 'string') apdus.pinBytes(options.pin);
    const navigator = new Navigator(link, profile);
    const card = cardFactor(profile, await link.powerOn());
    const sam = new Sam(profile, { region: await readRegionFactor(navigator), card }, options.keys);
    return new Terminal(navigator, sam, options);
  }

  /** @internal Takes over a card in the state that the navigator describes, without a reset. */
  static attach(navigator: Navigator, sam: Sam, options: CredentialOptions): Terminal {
    return new Terminal(navigator, sam, options);
  }

  private constructor(navigator: Navigator, sam: Sam, options: TerminalOptions) {
    this.profile = navigator.profile;
    this.sam = sam;
    this.#navigator = navigator;
    this.#credentials = new Credentials(navigator, sam, options);
  }

  /** Powers or resets the card, which must be the same one. Every right is lost. */
  async reset(): Promise<void> {
    this.#navigator.forget();
    const card = cardFactor(this.profile, await this.#navigator.link.powerOn());
    if (!sameBytes(card, this.sam.factors.card)) throw new CardError('another card is in the reader');
  }

  /** Any command. 61xx and 6Cxx are followed up, and any other status word is returned. */
  send(command: Uint8Array): Promise<Response> {
    return this.#navigator.send(command);
  }

  /** The data of an answer that must be 9000 and, if given, of this length. `action` completes "cannot ...". */
  expect(command: Uint8Array, action: string, lengthBytes?: number): Promise<Uint8Array> {
    return this.#navigator.expect(command, action, lengthBytes);
  }

  /** A DF or an EF, such as `DF01` or `DF01/EF05`. */
  async select(path: string): Promise<void> {
    const { directory, file } = findPlace(this.profile, path);
    await (file ? this.#navigator.selectFile(file) : this.#navigator.selectDirectory(directory));
  }

  challenge(): Promise<Uint8Array> {
    return this.#credentials.challenge();
  }

  /** Fails unless the card proves, by INTERNAL AUTHENTICATE, that its keys come from the terminal's. */
  checkKeys(): Promise<void> {
    return this.#credentials.checkKeys();
  }

  /** A local key's DF is selected first. A global key is used in the current DF. */
  async authenticate(keyName: string): Promise<void> {
    const { directory, key } = findKey(this.profile, keyName);
    const global = key.id !== undefined && isGlobalKeyId(key.id);
    if (!global || !this.#navigator.directory) await this.#navigator.selectDirectory(directory);
    await this.#credentials.authenticate(key);
  }

  /** Presents the PIN of the options, unless the card has none or has accepted it. `purpose` is for the error. */
  verifyPin(purpose = 'the card'): Promise<void> {
    return this.#credentials.verifyPin(purpose);
  }

  /** The empty string stands for no PIN, on either side. */
  async changePin(oldPin: string, newPin: string): Promise<void> {
    await this.#credentials.presentPin(apdus.changePin(oldPin, newPin), 'change the PIN');
    this.#credentials.usePin(newPin);
  }

  /** The issuer's way: restores the PIN's tries and, if one is given, sets a new PIN. */
  async unblockPin(newPin?: string): Promise<void> {
    const command = apdus.pinChangeUnblock(newPin);
    const [root] = this.profile.directories;
    await this.#navigator.selectDirectory(root);
    await this.#credentials.authenticate(keyWithRole(root, 'unblock-pin'));
    await this.#sendSecured(root, command, newPin === undefined ? 'mac' : 'cipher-mac', 'unblock the PIN');
    if (newPin !== undefined) this.#credentials.usePin(newPin);
  }

  async blockApplication(name: string, duration: 'for now' | 'for good'): Promise<void> {
    await this.#maintain(findDirectory(this.profile, name), apdus.applicationBlock(duration === 'for good'), 'block');
  }

  async unblockApplication(name: string): Promise<void> {
    await this.#maintain(findDirectory(this.profile, name), apdus.applicationUnblock(), 'unblock');
  }

  /** By default to the end of the file. */
  async readBinary(path: string, offsetBytes = 0, lengthBytes?: number): Promise<Uint8Array> {
    const { file } = await this.#open(path, 'read', true);
    return readBinary(this.#navigator, file, offsetBytes, lengthBytes ?? file.sizeBytes - offsetBytes);
  }

  /** With its tag and length bytes. There is no result for a record that has not been appended yet. */
  async readRecord(path: string, record: number): Promise<Uint8Array | undefined> {
    const { file } = await this.#open(path, 'read', false, record);
    return readRecord(this.#navigator, file, record);
  }

  /** All that the file holds. In a cyclic file the newest is first. */
  async readRecords(path: string): Promise<Uint8Array[]> {
    const { file } = await this.#open(path, 'read', false);
    const records: Uint8Array[] = [];
    while (records.length < file.records.length) {
      const record = await readRecord(this.#navigator, file, records.length + 1);
      if (!record) break;
      records.push(record);
    }
    return records;
  }

  /** Each command is atomic, but data that needs several can be torn between them. */
  async updateBinary(path: string, offsetBytes: number, data: Uint8Array): Promise<void> {
    const { file } = findFile(this.profile, path);
    if (file.structure === 'binary' && offsetBytes + data.length > file.sizeBytes) {
      throw new InputError(`${file.path} ends at ${file.sizeBytes} bytes, before ${offsetBytes + data.length}`);
    }
    const { directory } = await this.#open(path, 'write', true);
    const chunkBytes = this.#chunkBytes(file);
    for (let doneBytes = 0; doneBytes < data.length; doneBytes += chunkBytes) {
      const command = apdus.updateBinary(offsetBytes + doneBytes, data.subarray(doneBytes, doneBytes + chunkBytes));
      await this.#sendSecured(directory, command, file.writeForm, `write ${file.path}`);
    }
  }

  async updateRecord(path: string, record: number, data: Uint8Array): Promise<void> {
    const { directory, file } = await this.#open(path, 'write', false, record);
    const action = `write record ${record} of ${file.path}`;
    await this.#sendSecured(directory, apdus.updateRecord(record, data), file.writeForm, action);
  }

  /** To a cyclic file. The oldest record of a full one gives way. */
  async appendRecord(path: string, data: Uint8Array): Promise<void> {
    const { directory, file } = await this.#open(path, 'write', false);
    await this.#sendSecured(directory, apdus.appendRecord(data), file.writeForm, `append to ${file.path}`);
  }

  /** Marks a record of an index as in use. */
  async writeRecord(path: string, record: number): Promise<void> {
    const { directory, file } = await this.#open(path, 'write', false, record);
    await this.#sendSecured(directory, apdus.writeRecord(record), 'mac', `write record ${record} of ${file.path}`);
  }

  /** Marks a record of an index as free. */
  async eraseRecord(path: string, record: number): Promise<void> {
    const { directory, file } = await this.#open(path, 'erase', false, record);
    await this.#sendSecured(directory, apdus.eraseRecord(record), 'mac', `erase record ${record} of ${file.path}`);
  }

  /** By name or label. An empty field gives the empty string. */
  async readField(name: string): Promise<string> {
    const place = findField(this.profile, name);
    await this.#open(place.file.path, 'read', place.file.structure === 'binary');
    return readField(this.#navigator, place);
  }

  /** A file's values by field name. Where records share a layout, the second one's names end in `@2`. */
  async readFields(path: string): Promise<FieldValues> {
    return readFields(this, findFile(this.profile, path).file);
  }

  /** Checks every value before it sends any. The fields of a cyclic file make one new record. */
  async writeFields(values: FieldValues): Promise<void> {
    await writePlanned(this, planWrite(this.profile, Object.entries(values)));
  }

  async #open(
    path: string,
    right: 'read' | 'write' | 'erase',
    binary: boolean,
    record = 1,
  ): Promise<{ directory: Directory; file: ElementaryFile }> {
    const { directory, file } = findFile(this.profile, path);
    if (binary !== (file.structure === 'binary')) throw new InputError(`${file.path} is a ${file.structure} file`);
    if (!binary && !file.records[record - 1]) throw new InputError(`${file.path} has no record ${record}`);
    await this.#navigator.selectFile(file);
    const purpose = { read: 'reading', write: 'writing', erase: 'erasing' }[right];
    await this.#credentials.grant(file[right], `${purpose} ${file.path}`);
    return { directory, file };
  }

  async #maintain(directory: Directory, command: Uint8Array, verb: string): Promise<void> {
    const key = keyWithRole(directory, 'block-application');
    await this.#navigator.selectDirectory(directory);
    await this.#credentials.authenticate(key);
    await this.#sendSecured(directory, command, 'mac', `${verb} ${directory.name}`);
  }

  async #sendSecured(
    directory: Directory,
    command: Uint8Array,
    form: ElementaryFile['writeForm'],
    action: string,
  ): Promise<void> {
    if (form === 'plain') await this.expect(command, action);
    else await this.#credentials.sendSecured(keyWithRole(directory, 'messaging'), command, form, action);
  }

  /** Ciphertext holds a length byte besides the data, and is whole blocks. */
  #chunkBytes({ writeForm }: ElementaryFile): number {
    if (writeForm === 'plain') return MOST_DATA_BYTES;
    const roomBytes = MOST_DATA_BYTES - MAC_BYTES;
    return writeForm === 'mac' ? roomBytes : roomBytes - (roomBytes % this.sam.blockBytes) - 1;
  }
}
