import { fromHex } from '../../hal/node/hex.ts';
import type { Link } from '../../transport/link.ts';
import type { Directory, ElementaryFile, Profile } from '../issuer/profile.ts';
import { Instruction, selectEf, selectFid, selectName, shortFileId } from './apdus.ts';
import { CardError } from './card-error.ts';
import { exchange } from './exchange.ts';
import { directoryOf, parentOf } from './places.ts';
import { describeStatus, type Response, Status } from './status.ts';

/** `action` completes "cannot ...". */
export function refusal(action: string, status: number): CardError {
  return new CardError(`cannot ${action}: the card answered ${describeStatus(status)}`, status);
}

/** Sends commands and remembers what they left in the card's RAM, so that nothing is selected or proved twice. */
export class Navigator {
  readonly link: Link;
  readonly profile: Profile;
  /** The current DF, where it is known. */
  directory: Directory | undefined;
  /** The keys authenticated since the DF last changed. */
  readonly rights = new Set<string>();
  pinVerified = false;
  /** The current EF, where it is known. */
  file: ElementaryFile | undefined;

  constructor(link: Link, profile: Profile) {
    this.link = link;
    this.profile = profile;
  }

  /** After a reset, or when the card may have been out of the reader. */
  forget(): void {
    this.#enter(undefined);
    this.pinVerified = false;
  }

  async send(command: Uint8Array): Promise<Response> {
    const [, ins, p1, p2] = command;
    if (ins === Instruction.select) this.#enter(undefined);
    else if (shortFileId(ins, p1, p2) !== 0) this.file = undefined;
    else if (ins === Instruction.verify || ins === Instruction.changePin || ins === Instruction.pinChangeUnblock) {
      this.pinVerified = false;
    }
    return this.#exchange(command);
  }

  /** The data of an answer that must be 9000 and, if given, of this length. */
  async expect(command: Uint8Array, action: string, lengthBytes?: number): Promise<Uint8Array> {
    const { data, status } = await this.send(command);
    if (status !== Status.ok) throw refusal(action, status);
    if (lengthBytes === undefined || data.length === lengthBytes) return data;
    throw new CardError(`cannot ${action}: the card answered ${data.length} bytes, not ${lengthBytes}`);
  }

  /** An application that is blocked for now is selected all the same, so that it can be unblocked. */
  async selectDirectory(directory: Directory): Promise<void> {
    if (this.directory?.name === directory.name) return;
    const parent = parentOf(this.profile, directory);
    if (parent) await this.selectDirectory(parent);
    // The SSSE is the MF only on a card that is no bank card, while makers name a health card's MF as they like.
    const byName = !parent && this.profile.commandSet === 'social';
    this.#enter(undefined);
    const { status } = await this.#exchange(byName ? selectName(fromHex(directory.dfName)) : selectFid(directory.fid));
    if (status !== Status.ok && status !== Status.fileInvalidated) throw refusal(`select ${directory.name}`, status);
    this.#enter(directory);
  }

  async selectFile(file: ElementaryFile): Promise<void> {
    if (this.file?.path === file.path) return;
    await this.selectDirectory(directoryOf(this.profile, file));
    this.file = undefined;
    const { status } = await this.#exchange(selectEf(file.fid));
    if (status !== Status.ok) throw refusal(`select ${file.path}`, status);
    this.file = file;
  }

  #enter(directory: Directory | undefined): void {
    this.directory = directory;
    this.file = undefined;
    this.rights.clear();
  }

  async #exchange(command: Uint8Array): Promise<Response> {
    try {
      return await exchange(this.link, command);
    } catch (error) {
      this.forget();
      throw error;
    }
  }
}
