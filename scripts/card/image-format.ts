// The bytes of an image file, which docs/image-format.md sets out: a header, the profile, then the memory.
import { Format, roundUp } from '../../cos/journal/layout.ts';
import type { Geometry } from '../../hal/interfaces/memory.ts';
import { nodeBytes } from '../../hal/node/bytes.ts';
import { InputError } from '../../hal/node/errors.ts';
import { IMAGE_SIGNATURE } from '../text/decode.ts';

export interface Image {
  readonly profileSource: string;
  readonly geometry: Geometry;
  readonly cells: Uint8Array;
}

const MAGIC = Buffer.from(IMAGE_SIGNATURE, 'latin1');
const VERSION = 1;
const MOST_PROFILE_BYTES = 0x800000;
/** The memory starts at a multiple of this, so that its pages and the disk's sectors line up. */
const ALIGNMENT_BYTES = 4096;
export const MOST_IMAGE_BYTES: number = ALIGNMENT_BYTES + MOST_PROFILE_BYTES + Format.mostMemoryBytes;

/** Little-endian 32-bit words, by offset. */
const enum At {
  version = 8,
  sizeBytes = 12,
  pageBytes = 16,
  unitBytes = 20,
  profileBytes = 24,
  profileCrc = 28,
  headerCrc = 32,
  profile = 36,
}

function crc(bytes: Uint8Array, offsetBytes: number, lengthBytes: number): number {
  return nodeBytes.crc32(bytes, offsetBytes, lengthBytes) >>> 0;
}

function memoryOffset(profileBytes: number): number {
  return roundUp(At.profile + profileBytes, ALIGNMENT_BYTES);
}

export function encodeImage({ profileSource, geometry, cells }: Image): Buffer {
  const profile = Buffer.from(profileSource);
  if (profile.length > MOST_PROFILE_BYTES)
    throw new InputError(`the profile is larger than ${MOST_PROFILE_BYTES} bytes`);
  const bytes = Buffer.alloc(memoryOffset(profile.length) + cells.length);
  bytes.set(MAGIC);
  bytes.writeUInt32LE(VERSION, At.version);
  bytes.writeUInt32LE(geometry.sizeBytes, At.sizeBytes);
  bytes.writeUInt32LE(geometry.pageBytes, At.pageBytes);
  bytes.writeUInt32LE(geometry.unitBytes, At.unitBytes);
  bytes.writeUInt32LE(profile.length, At.profileBytes);
  bytes.writeUInt32LE(crc(profile, 0, profile.length), At.profileCrc);
  bytes.writeUInt32LE(crc(bytes, 0, At.headerCrc), At.headerCrc);
  bytes.set(profile, At.profile);
  bytes.set(cells, memoryOffset(profile.length));
  return bytes;
}

function isPossible({ sizeBytes, pageBytes, unitBytes }: Geometry): boolean {
  const pagesFit =
    Number.isInteger(Math.log2(pageBytes)) && pageBytes > Format.wordBytes && sizeBytes % pageBytes === 0;
  const unitFits = unitBytes === pageBytes || unitBytes === Format.wordBytes;
  return pagesFit && unitFits && sizeBytes > 0 && sizeBytes <= Format.mostMemoryBytes;
}

/** The cells are a view of the bytes. */
export function decodeImage(path: string, bytes: Buffer): Image {
  const refuse = (cause: string): InputError => new InputError(`${path}: ${cause}`);
  if (bytes.length === 0) throw refuse('is empty, not a card image');
  if (!bytes.subarray(0, MAGIC.length).equals(MAGIC.subarray(0, bytes.length))) {
    throw refuse('is not a card image; "refcos new" makes one');
  }
  if (bytes.length < At.profile) throw refuse('the image is truncated inside its header');
  const word = (at: At): number => bytes.readUInt32LE(at);
  if (word(At.headerCrc) !== crc(bytes, 0, At.headerCrc)) throw refuse("the image's header is damaged");
  if (word(At.version) !== VERSION) {
    throw refuse(`the image has format ${word(At.version)}, and this refcos reads format ${VERSION}; use a newer one`);
  }
  const geometry = { sizeBytes: word(At.sizeBytes), pageBytes: word(At.pageBytes), unitBytes: word(At.unitBytes) };
  const profileBytes = word(At.profileBytes);
  if (!isPossible(geometry) || profileBytes > MOST_PROFILE_BYTES) throw refuse("the image's header is damaged");
  const wholeBytes = memoryOffset(profileBytes) + geometry.sizeBytes;
  if (bytes.length < wholeBytes) throw refuse(`the image is truncated: it has ${bytes.length} of ${wholeBytes} bytes`);
  if (bytes.length > wholeBytes) throw refuse(`the image has ${bytes.length - wholeBytes} bytes after its end`);
  if (word(At.profileCrc) !== crc(bytes, At.profile, profileBytes)) throw refuse("the image's profile is damaged");
  const profileSource = bytes.toString('utf8', At.profile, At.profile + profileBytes);
  return { profileSource, geometry, cells: bytes.subarray(memoryOffset(profileBytes)) };
}
