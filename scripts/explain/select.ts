import { hexNumber, toHex } from '../../hal/node/hex.ts';
import type { Directory, ElementaryFile } from '../issuer/profile.ts';
import { Status } from '../terminal/status.ts';
import type { AnswerReader, Conversation, Step } from './conversation.ts';
import type { Explanation } from './explanation.ts';

const BY_EF_FID = 0x02;
const BY_NAME = 0x04;
const NEXT_MATCH = 0x02;
const MF_FID = 0x3f00;
const FCI = /^6F(?:81)?..84(..)(.*)$/;

function titled({ title, titleZh }: Directory | ElementaryFile, name: string): string {
  return title === name ? name : `${name} (${title === titleZh ? title : `${title}, ${titleZh}`})`;
}

function byName({ profile, directory: current }: Conversation, { p2, data }: Step): Directory | undefined {
  const start = p2 === NEXT_MATCH && current ? profile.directories.indexOf(current) + 1 : 0;
  const name = toHex(data);
  return name === '' ? undefined : profile.directories.slice(start).find(({ dfName }) => dfName.startsWith(name));
}

/** The FCI has the last word: a partial name or a maker's own FID may lead elsewhere than the command suggests. */
function readFci(card: Conversation, data: Uint8Array, out: Explanation): void {
  const [, length, rest = ''] = FCI.exec(toHex(data)) ?? [];
  if (length === undefined) {
    out.values.push({ name: 'data', value: toHex(data) });
    return;
  }
  const dfName = rest.slice(0, 2 * Number.parseInt(length, 16));
  const named = card.profile.directories.find((directory) => directory.dfName === dfName);
  // Makers name the MF as they like.
  if (!named && card.directory === card.profile.directories[0]) return;
  if (named !== card.directory) {
    card.enter(named);
    out.values.push({ name: 'selected', value: named ? titled(named, named.name) : dfName });
    out.file = named?.name;
  }
  out.surprise = named ? undefined : `the profile has no DF named ${dfName}`;
  if (named?.proprietaryFci && !rest.includes(named.proprietaryFci)) {
    out.surprise = `the profile's FCI holds ${named.proprietaryFci}`;
  }
}

function selectDirectory(card: Conversation, step: Step, directory: Directory | undefined): AnswerReader {
  const { out, status } = step;
  if (directory) Object.assign(out, { subject: titled(directory, directory.name), file: directory.name });
  if (step.done || status === Status.fileInvalidated || status === Status.applicationBlocked) {
    card.enter(directory);
    if (!directory) out.surprise = 'the profile has no such DF';
    else if (status === Status.fileInvalidated) card.blocked.set(directory.name, 'for now');
    else if (status === Status.applicationBlocked) card.blocked.set(directory.name, 'for good');
    // On T=0 a warning may come only with the FCI.
    else if (status === Status.ok) card.blocked.delete(directory.name);
  } else if (directory && status === Status.fileNotFound) {
    if (step.p1 === BY_NAME) out.surprise = 'the profile has this DF';
    else out.hint = `by FID, ${directory.name} is found only from a neighbour; select ${directory.parent} first`;
  }
  return (data, answer) => readFci(card, data, answer);
}

function selectFile(card: Conversation, { out, status, done }: Step, file: ElementaryFile | undefined): undefined {
  if (file) Object.assign(out, { subject: titled(file, file.path), file: file.path });
  if (done) card.open(file);
  else if (status === Status.fileInvalidated) card.open(undefined);
  if (!card.directory) return;
  if (done && !file) out.surprise = `the profile has no such file in ${card.directory.name}`;
  if (status !== Status.fileNotFound) return;
  if (file) out.surprise = 'the profile has this file';
  else out.hint = `the current DF is ${card.directory.name}`;
}

export function select(card: Conversation, step: Step): AnswerReader | undefined {
  const { p1, data, out } = step;
  if (p1 === BY_NAME) {
    out.subject = `DF name ${toHex(data)}`;
    return selectDirectory(card, step, byName(card, step));
  }
  const fid = data.length === 0 ? MF_FID : (data[0] << 8) | data[1];
  out.subject = `FID ${data.length === 0 ? hexNumber(fid, 4) : toHex(data)}`;
  const isFid = data.length === 0 || data.length === 2;
  const file = isFid ? card.directory?.files.find((candidate) => candidate.fid === fid) : undefined;
  if (file || p1 === BY_EF_FID) return selectFile(card, step, file);
  const directory = isFid ? card.profile.directories.find((candidate) => candidate.fid === fid) : undefined;
  // Only a DF answers with an FCI.
  const hasFci = step.answerBytes > 0 || (step.done && step.status !== Status.ok);
  return directory || hasFci ? selectDirectory(card, step, directory) : selectFile(card, step, undefined);
}
