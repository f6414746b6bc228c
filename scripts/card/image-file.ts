// Image files on disk. The lock is the system's own, so it ends with the process that holds it.

import * as fs from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { nodeCrypto } from '../../hal/node/crypto.ts';
import { fileError, InputError } from '../../hal/node/errors.ts';
import { IMAGE_SIGNATURE } from '../text/decode.ts';
import { decodeImage, encodeImage, type Image, MOST_IMAGE_BYTES } from './image-format.ts';

export interface LockedImage extends Image {
  readonly path: string;
  /** Closing it releases the lock. */
  readonly descriptor: number;
  readonly memoryOffsetBytes: number;
}

const OWNER_ONLY = 0o600;

function isAt(descriptor: number, path: string): boolean {
  return fs.fstatSync(descriptor).ino === fs.statSync(path).ino;
}

/** Readers share a file; a writer has it alone. */
function openLocked(path: string, writes: boolean): number {
  const { tryLock } = createRequire(import.meta.url)('fs-native-extensions');
  if (!fs.statSync(path).isFile()) throw new InputError(`${path}: is not a file`);
  const descriptor = fs.openSync(path, writes ? 'r+' : 'r');
  // Another process may have replaced the file between the opening and the locking.
  if (tryLock(descriptor, { shared: !writes }) && isAt(descriptor, path)) return descriptor;
  fs.closeSync(descriptor);
  throw new InputError(`${path}: the image is in use; end the program that has it open, or work on a copy`);
}

function named(path: string, cause: unknown): InputError {
  return cause instanceof InputError ? cause : fileError(path, cause);
}

export function lockImage(path: string, writes: boolean): LockedImage {
  let descriptor: number | undefined;
  try {
    descriptor = openLocked(path, writes);
    if (fs.fstatSync(descriptor).size > MOST_IMAGE_BYTES) {
      throw new InputError(`${path}: is not a card image; none is larger than ${MOST_IMAGE_BYTES} bytes`);
    }
    const bytes = fs.readFileSync(descriptor);
    const image = decodeImage(path, bytes);
    return { ...image, path, descriptor, memoryOffsetBytes: bytes.length - image.cells.length };
  } catch (cause) {
    if (descriptor !== undefined) fs.closeSync(descriptor);
    throw named(path, cause);
  }
}

/** A pipe is left unread, and why a file cannot be read is left for its reader to say. */
export function startsAsImage(path: string): boolean {
  try {
    const status = fs.statSync(path);
    if (!status.isFile() || status.size > MOST_IMAGE_BYTES) return false;
    return fs.readFileSync(path, 'latin1').startsWith(IMAGE_SIGNATURE);
  } catch {
    return false;
  }
}

export function isReadOnly(path: string): boolean {
  try {
    fs.accessSync(path, fs.constants.W_OK);
    return false;
  } catch {
    return fs.existsSync(path);
  }
}

export function namesFolder(path: string): boolean {
  return /[/\\]$/.test(path) || (fs.existsSync(path) && fs.statSync(path).isDirectory());
}

export function refuseExisting(path: string): void {
  if (fs.lstatSync(path, { throwIfNoEntry: false }))
    throw new InputError(`${path}: exists already; --force replaces it`);
}

/** Windows cannot open a folder, and needs no such call. */
function syncFolder(folder: string): void {
  if (process.platform === 'win32') return;
  const descriptor = fs.openSync(folder, 'r');
  try {
    fs.fsyncSync(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

/** A hard link never overwrites. Some file systems have none, and there the check just before must do. */
function moveToNew(draft: string, path: string): void {
  try {
    fs.linkSync(draft, path);
  } catch {
    refuseExisting(path);
    fs.renameSync(draft, path);
  }
}

/** Windows cannot rename over an open file, so the lock only shows that nobody is using the old one. */
function moveOver(draft: string, path: string): void {
  fs.closeSync(openLocked(path, true));
  fs.renameSync(draft, path);
}

/** The file appears whole or not at all. */
export function writeImage(path: string, image: Image, force: boolean): void {
  let draft: string | undefined;
  try {
    if (path === '') throw new InputError('the name of the image is empty');
    if (namesFolder(path)) throw new InputError(`${path}: is a folder; name the image, as in ${join(path, 'my.card')}`);
    if (!force) refuseExisting(path);
    const replaces = fs.existsSync(path);
    const target = replaces ? fs.realpathSync(path) : path;
    draft = join(dirname(target), `.refcos-${nodeCrypto().randomUUID()}.tmp`);
    fs.writeFileSync(draft, encodeImage(image), { mode: OWNER_ONLY, flag: 'wx', flush: true });
    if (replaces && force) moveOver(draft, target);
    else moveToNew(draft, target);
    syncFolder(dirname(target));
  } catch (cause) {
    throw named(path, cause);
  } finally {
    if (draft !== undefined && fs.existsSync(draft)) fs.rmSync(draft);
  }
}
