import { createExplainer, type Explainer } from '../explain/explainer.ts';
import type { Directory, ElementaryFile, Profile } from '../issuer/profile.ts';
import { type ParsedCommand, shortFileId } from '../terminal/apdus.ts';

/** The card's current DF and EF, followed from commands that another terminal chose. */
export class Position {
  readonly #profile: Profile;
  readonly #explainer: Explainer;
  /** Absent in a DF that the profile lacks. */
  directory: Directory | undefined;
  #file: ElementaryFile | undefined;

  constructor(profile: Profile) {
    this.#profile = profile;
    this.#explainer = createExplainer(profile);
    this.#update();
  }

  get path(): string {
    return this.#file?.path ?? this.directory?.name ?? '';
  }

  reset(): void {
    this.#explainer.reset();
    this.#update();
  }

  /** The EF that a binary or record command works on. */
  fileOf({ ins, p1, p2 }: ParsedCommand): ElementaryFile | undefined {
    const sfi = shortFileId(ins, p1, p2);
    return sfi === 0 ? this.#file : this.directory?.files.find(({ fid }) => (fid & 0xff) === sfi);
  }

  /** Returns the command's name. A command without a response was not sent. */
  follow(command: Uint8Array, response?: Uint8Array): string {
    const explanation = this.#explainer.explain(command, response);
    this.#update();
    return explanation.command;
  }

  #update(): void {
    const { directory, file } = this.#explainer.state();
    this.directory = this.#profile.directories.find(({ name }) => name === directory);
    this.#file = this.directory?.files.find(({ path }) => path === file);
  }
}
