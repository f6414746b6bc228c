import { createReadStream } from 'node:fs';
import { fileError } from '../../hal/node/errors.ts';

/** What error messages call an input. No path, or `-`, is standard input. */
export function inputName(path: string | undefined): string {
  return path === undefined || path === '-' ? 'standard input' : path;
}

/** The bytes of a file or of standard input as they arrive. The first chunk has `headBytes`, if the input has. */
export async function* readChunks(path: string | undefined, headBytes: number): AsyncGenerator<Buffer> {
  let head: Buffer | undefined = Buffer.alloc(0);
  try {
    for await (const chunk of path === undefined || path === '-' ? process.stdin : createReadStream(path)) {
      const bytes: Buffer = head ? Buffer.concat([head, chunk]) : chunk;
      head = head && bytes.length < headBytes ? bytes : undefined;
      if (!head) yield bytes;
    }
  } catch (cause) {
    throw fileError(inputName(path), cause);
  }
  if (head?.length) yield head;
}
