import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { InputError } from '../../hal/node/errors.ts';
import type { Card } from '../card/card.ts';

function bytesOf(path: string): Buffer | undefined {
  try {
    return readFileSync(path);
  } catch {
    // A file that is gone has nothing to lose, and saving names any other trouble.
    return undefined;
  }
}

/** The debugger holds no lock on an image, so it must not overwrite what another program has written since. */
export class Saver {
  #path: string | undefined;
  readonly #known = new Map<string, Buffer | undefined>();

  /** `path` is the image that the card came from. */
  constructor(path?: string) {
    this.#path = path;
    if (path !== undefined) this.#known.set(resolve(path), bytesOf(path));
  }

  /** Returns the path written. */
  save(card: Card, path: string | undefined = this.#path, force = false): string {
    if (path === undefined) throw new InputError('this card has no image yet; name one, as in "save my.card"');
    const known = this.#known.get(resolve(path));
    if (known && !force && bytesOf(path)?.equals(known) === false) {
      throw new InputError(`${path}: has changed since it was read; save under another name, or add --force`);
    }
    card.save(path, { force: force || known !== undefined });
    this.#known.set(resolve(path), bytesOf(path));
    this.#path ??= path;
    return path;
  }
}
