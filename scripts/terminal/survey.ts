// Reading as much of a card as the terminal's keys and PIN allow.
import { InputError } from '../../hal/node/errors.ts';
import { type FieldPlace, findField, matchFields } from '../issuer/lookup.ts';
import type { Directory, ElementaryFile, Profile } from '../issuer/profile.ts';
import { CardError } from './card-error.ts';
import { PinNeededError, WrongKeysError } from './credentials.ts';
import { findPlace, parentOf } from './places.ts';
import { type Reading, readFile } from './read-fields.ts';
import { Status } from './status.ts';
import type { Terminal } from './terminal.ts';

export type Surveyed = { readonly file: ElementaryFile } & (
  | { readonly readings: readonly Reading[] }
  | { readonly obstacle: Error; readonly note: string }
);

function isWithin(profile: Profile, directory: Directory | undefined, ancestor: Directory): boolean {
  return (
    directory !== undefined && (directory === ancestor || isWithin(profile, parentOf(profile, directory), ancestor))
  );
}

/** What a path names: one field, one file, or the readable files in and below a DF. No path is the whole card. */
export function findTarget(profile: Profile, path = profile.directories[0].name): FieldPlace | ElementaryFile[] {
  if (matchFields(profile, path).length > 0) return findField(profile, path);
  let place: ReturnType<typeof findPlace>;
  try {
    place = findPlace(profile, path);
  } catch (error) {
    // The error with the better suggestion.
    const looksLikeFile = /(^|[/\\])[0-9A-F]{4}\/?$/i.test(path) || /ambiguous|did you mean/.test(String(error));
    if (looksLikeFile || !(error instanceof InputError)) throw error;
    return findField(profile, path);
  }
  const { directory, file } = place;
  if (file) return [file];
  const directories = profile.directories.filter((candidate) => isWithin(profile, candidate, directory));
  return directories.flatMap(({ files }) => files).filter(({ read }) => read.kind !== 'never');
}

/** Why a file is closed, for the causes that cost no try and leave other files open. */
function noteOn(error: unknown): string | undefined {
  if (error instanceof PinNeededError) return 'needs the PIN';
  if (error instanceof WrongKeysError) return "needs the card's keys";
  if (!(error instanceof CardError)) return undefined;
  if (error.status === Status.locked) return 'its key or the PIN is locked';
  const blocked = error.status === Status.fileInvalidated || error.status === Status.applicationBlocked;
  return blocked ? 'blocked' : undefined;
}

export async function* survey(terminal: Terminal, files: readonly ElementaryFile[]): AsyncGenerator<Surveyed> {
  for (const file of files) {
    try {
      yield { file, readings: await readFile(terminal, file) };
    } catch (error) {
      const note = noteOn(error);
      if (note === undefined) throw error;
      yield { file, obstacle: error as Error, note };
    }
  }
}
