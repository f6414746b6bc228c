// A report replaces an earlier report and nothing else, so that a slip such as `--html card.img` loses nothing.
import { accessSync, closeSync, constants, openSync, readSync, statSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { fileError, InputError } from '../../hal/node/errors.ts';

const HEAD_BYTES = 256;
const OWN_REPORT = /<meta name="generator" content="refcos">|<testsuites name="refcos /;

function head(path: string): string {
  const descriptor = openSync(path, 'r');
  try {
    const bytes = Buffer.alloc(HEAD_BYTES);
    return bytes.toString('latin1', 0, readSync(descriptor, bytes));
  } finally {
    closeSync(descriptor);
  }
}

function holdsOtherData(path: string): boolean {
  const found = statSync(path, { throwIfNoEntry: false });
  if (!found && !statSync(dirname(path)).isDirectory()) throw Object.assign(new Error(), { code: 'ENOTDIR' });
  accessSync(found ? path : dirname(path), constants.W_OK);
  if (found?.isDirectory()) throw Object.assign(new Error(), { code: 'EISDIR' });
  return found?.isFile() === true && found.size > 0 && !OWN_REPORT.test(head(path));
}

/** Call it before a long run, so that a bad path costs no time. */
export function checkReportPath(path: string): void {
  if (path === '') throw new InputError('the name of the report file is empty');
  try {
    if (!holdsOtherData(path)) return;
  } catch (error) {
    throw fileError(path, error);
  }
  throw new InputError(`${path}: exists and is not a refcos report; give another name, or delete it first`);
}

export function writeReport(path: string, text: string): void {
  checkReportPath(path);
  try {
    writeFileSync(path, text);
  } catch (error) {
    throw fileError(path, error);
  }
}
