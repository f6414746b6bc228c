import { toHex } from '../../hal/node/hex.ts';
import type { Directory, ElementaryFile, Profile } from '../issuer/profile.ts';
import { Instruction, type ParsedCommand, shortFileId } from '../terminal/apdus.ts';
import { fromBigEndian } from '../terminal/octets.ts';
import { parentOf } from '../terminal/places.ts';
import { Status, succeeded } from '../terminal/status.ts';

const BY_NAME = 0x04;
const EF_ONLY = 0x02;
const NEXT_MATCH = 0x02;

/** The card's current DF and EF, followed from commands that another terminal chose. */
export class Position {
  readonly #profile: Profile;
  directory: Directory;
  #file: ElementaryFile | undefined;

  constructor(profile: Profile) {
    this.#profile = profile;
    [this.directory] = profile.directories;
  }

  reset(): void {
    this.#enter(this.#profile.directories[0]);
  }

  /** The EF that a binary or record command works on. */
  fileOf({ ins, p1, p2 }: ParsedCommand): ElementaryFile | undefined {
    const sfi = shortFileId(ins, p1, p2);
    return sfi === 0 ? this.#file : this.directory.files.find(({ fid }) => (fid & 0xff) === sfi);
  }

  get path(): string {
    return this.#file?.path ?? this.directory.name;
  }

  follow(command: ParsedCommand, status: number): void {
    if (command.ins !== Instruction.select) {
      if (succeeded(status) || (status & 0xff00) === Status.wrongLe) this.#file = this.fileOf(command);
      return;
    }
    const blocked = status === Status.fileInvalidated || status === Status.applicationBlocked;
    if (!succeeded(status) && !blocked) return;
    const directory = command.p1 === BY_NAME ? this.#named(command) : this.#withFid(command);
    if (directory) this.#enter(directory);
    else this.#file = this.directory.files.find(({ fid }) => !blocked && fid === fromBigEndian(command.data));
  }

  #enter(directory: Directory): void {
    this.directory = directory;
    this.#file = undefined;
  }

  #named({ p2, data }: ParsedCommand): Directory | undefined {
    const { directories } = this.#profile;
    const first = p2 === NEXT_MATCH ? directories.indexOf(this.directory) + 1 : 0;
    return directories.slice(first).find(({ dfName }) => dfName.startsWith(toHex(data)));
  }

  #withFid({ p1, data }: ParsedCommand): Directory | undefined {
    const { directories } = this.#profile;
    if (p1 === EF_ONLY) return undefined;
    if (data.length === 0) return directories[0];
    const wanted = fromBigEndian(data);
    if (this.directory.files.some(({ fid }) => fid === wanted)) return undefined;
    const children = directories.filter(({ parent }) => parent === this.directory.name);
    const siblings = directories.filter(({ parent }) => parent === this.directory.parent);
    const near = [directories[0], this.directory, ...children, parentOf(this.#profile, this.directory), ...siblings];
    return near.find((directory) => directory?.fid === wanted);
  }
}
