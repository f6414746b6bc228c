import { guardedFile } from '../checks/places.ts';
import { type Writer, writerOf } from '../checks/writing.ts';
import { keepContents, markChange, writeContents } from '../contents.ts';

/** The record starts with the other mark, so that the command's effect shows. */
function marker(inUse: boolean): Writer {
  return async (session) => {
    const file = guardedFile(session, 'index');
    const kept = await keepContents(session, file);
    const before = await writeContents(session, file, kept, markChange(file, kept, 1, !inUse).after);
    return markChange(file, before, 1, inUse);
  };
}

/** The four commands that write to a file. */
export const WRITERS = {
  updateBinary: writerOf('binary'),
  updateRecord: writerOf('tagged'),
  writeRecord: marker(true),
  eraseRecord: marker(false),
} as const;
