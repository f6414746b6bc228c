/** A file, argument or device is not usable. The message is one line that names the cause. Exit status 2. */
export class InputError extends Error {
  override name = 'InputError';
}

const SYSTEM_CAUSES: Record<string, string> = {
  ENOENT: 'no such file or folder',
  EACCES: 'permission denied',
  EPERM: 'permission denied',
  EISDIR: 'is a folder, not a file',
  ENOTDIR: 'a part of the path is not a folder',
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
  EFBIG: 'the file may not grow that large',
  EROFS: 'the disk is read-only',
};

/** Turns a failed file-system call into a line for people. */
export function fileError(path: string, cause: unknown): InputError {
  const { code = '', message } = cause as NodeJS.ErrnoException;
  return new InputError(`${path}: ${SYSTEM_CAUSES[code] ?? message}`, { cause });
}
