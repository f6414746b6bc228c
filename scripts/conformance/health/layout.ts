// The files that the test standard names. It binds a card even where the card's profile leaves one out.
import { hexNumber } from '../../../hal/node/hex.ts';
import type { Directory, ElementaryFile } from '../../issuer/profile.ts';
import { selectEf } from '../../terminal/apdus.ts';
import { type Session, withLe } from '../session.ts';
import { required, Skip } from '../suite.ts';
import { range } from '../variation.ts';

export interface Area {
  readonly directory: number;
  readonly files: readonly number[];
}

export const BASIC: Area = { directory: 0xddf1, files: range(0xef05, 0xef07) };
export const IDENTITY: Area = { directory: 0xdf01, files: range(0xef05, 0xef08) };
export const HEALTH: Area = { directory: 0xdf02, files: range(0xef05, 0xef08) };
export const INPATIENT: Area = { directory: 0xdf03, files: range(0xee01, 0xee05) };
export const OUTPATIENT: Area = { directory: 0xdf03, files: range(0xed01, 0xed05) };
export const VISITS: Area = { directory: 0xdf03, files: [...INPATIENT.files, ...OUTPATIENT.files] };
export const INDEXES: Area = { directory: 0xdf03, files: [0xef05, 0xef06] };

export function directoryAt(session: Session, fid: number): Directory {
  const directory = session.profile.directories.find((candidate) => candidate.fid === fid);
  return required(directory, `DF ${hexNumber(fid, 4)}`);
}

/** Works through the area's files. Those that the profile lacks come last, and the card is asked for them. */
export async function forEachFile(
  session: Session,
  area: Area,
  work: (file: ElementaryFile) => Promise<unknown>,
): Promise<string> {
  const directory = directoryAt(session, area.directory);
  const files = directory.files.filter(({ fid }) => area.files.includes(fid));
  for (const file of files) await work(file);
  const missing = area.files.find((fid) => !files.some((file) => file.fid === fid));
  if (missing === undefined) return `${files.length} files`;
  const path = `${directory.name}/${hexNumber(missing, 4)}`;
  await session.enter(directory);
  await session.expect(`select ${path}`, withLe(selectEf(missing)));
  throw new Skip(`the card has ${path}, but the profile does not describe it`);
}
