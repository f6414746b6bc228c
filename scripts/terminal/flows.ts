// The ten application flows of the health card: 居民健康卡技术规范 第5部分, clause 6.4.1.
import { InputError } from '../../hal/node/errors.ts';
import { findFile } from '../issuer/lookup.ts';
import type { ElementaryFile } from '../issuer/profile.ts';
import { emptyBinary } from './blank-file.ts';
import { CardError } from './card-error.ts';
import { type FieldValues, INDEX_FREE } from './read-fields.ts';
import type { Terminal } from './terminal.ts';
import { applyChanges, planWrite } from './write-fields.ts';

/** The DF of each data area: 卡识别数据区, 身份识别数据区 and 基础健康信息数据区. */
const AREAS = { holder: 'DDF1', identification: 'DF01', basicHealth: 'DF02' } as const;

export type VisitKind = 'inpatient' | 'outpatient';

export interface Visit {
  readonly kind: VisitKind;
  /** The number of its index record, from 1. */
  readonly slot: number;
  /** Its data file, such as `DF03/ED01`. */
  readonly path: string;
  readonly fields: FieldValues;
}

interface Slot {
  readonly slot: number;
  readonly file: ElementaryFile;
  readonly inUse: boolean;
}

async function readArea(terminal: Terminal, directoryName: string): Promise<FieldValues> {
  const values = {};
  const directory = terminal.profile.directories.find(({ name }) => name === directoryName);
  if (terminal.profile.commandSet !== 'health' || !directory) {
    throw new InputError(`a "${terminal.profile.name}" card has no health card area ${directoryName}`);
  }
  for (const { path } of directory.files) Object.assign(values, await terminal.readFields(path));
  return values;
}

function within(path: string, values: FieldValues): [string, string][] {
  return Object.entries(values).map(([name, value]) => [`${path}/${name}`, value]);
}

function writeArea(terminal: Terminal, directoryName: string, values: FieldValues): Promise<void> {
  return terminal.writeFields(Object.fromEntries(within(directoryName, values)));
}

/** 6.4.1.1: issuer, holder, photo, expiry and phones. */
export function readHolder(terminal: Terminal): Promise<FieldValues> {
  return readArea(terminal, AREAS.holder);
}

/** 6.4.1.2 */
export function writeHolder(terminal: Terminal, values: FieldValues): Promise<void> {
  return writeArea(terminal, AREAS.holder, values);
}

/** 6.4.1.3: addresses, contacts, education and occupation, documents. */
export function readIdentification(terminal: Terminal): Promise<FieldValues> {
  return readArea(terminal, AREAS.identification);
}

/** 6.4.1.4 */
export function writeIdentification(terminal: Terminal, values: FieldValues): Promise<void> {
  return writeArea(terminal, AREAS.identification, values);
}

/** 6.4.1.5: blood group, medical alerts, allergies and vaccinations. */
export function readBasicHealth(terminal: Terminal): Promise<FieldValues> {
  return readArea(terminal, AREAS.basicHealth);
}

/** 6.4.1.6. An allergy or a vaccination is added to those on the card. */
export function writeBasicHealth(terminal: Terminal, values: FieldValues): Promise<void> {
  return writeArea(terminal, AREAS.basicHealth, values);
}

function findIndex({ profile }: Terminal, kind: VisitKind): { path: string; files: ElementaryFile[] } {
  for (const directory of profile.directories) {
    const index = directory.files.find(({ visits }) => visits?.kind === kind);
    const files = index?.visits?.files.map((name) => findFile(profile, `${directory.name}/${name}`).file);
    if (index && files) return { path: index.path, files };
  }
  throw new InputError(`a "${profile.name}" card has no index of ${kind} visits`);
}

async function readSlots(terminal: Terminal, kind: VisitKind): Promise<Slot[]> {
  const { path, files } = findIndex(terminal, kind);
  const records = await terminal.readRecords(path);
  return records.map(([state], index) => ({ slot: index + 1, file: files[index], inUse: state !== INDEX_FREE }));
}

async function readVisit(terminal: Terminal, kind: VisitKind, { slot, file }: Slot): Promise<Visit> {
  return { kind, slot, path: file.path, fields: await terminal.readFields(file.path) };
}

/** The whole file, so that nothing of the slot's last visit stays behind. */
function encodeVisit({ profile }: Terminal, file: ElementaryFile, values: FieldValues): Uint8Array {
  const bytes = emptyBinary(file);
  for (const write of planWrite(profile, within(file.path, values))) applyChanges(bytes, write);
  return bytes;
}

/** The visits that are recorded and not yet settled. */
export async function readVisits(terminal: Terminal, kind: VisitKind): Promise<Visit[]> {
  const visits: Visit[] = [];
  for (const slot of await readSlots(terminal, kind))
    if (slot.inUse) visits.push(await readVisit(terminal, kind, slot));
  return visits;
}

/**
 * 6.4.1.7 and 6.4.1.8. The data goes into a free slot, and only then is the slot marked as in use: a visit that is cut
 * short is not on the card at all. Resolves to the slot.
 */
export async function recordVisit(terminal: Terminal, kind: VisitKind, values: FieldValues): Promise<number> {
  const { path, files } = findIndex(terminal, kind);
  // A wrong value is refused before any command.
  encodeVisit(terminal, files[0], values);
  const free = (await readSlots(terminal, kind)).find(({ inUse }) => !inUse);
  if (!free) throw new CardError(`all ${files.length} ${kind} slots are in use; settle a visit first`);
  await terminal.updateBinary(free.file.path, 0, encodeVisit(terminal, free.file, values));
  await terminal.writeRecord(path, free.slot);
  return free.slot;
}

export interface SettleOptions {
  /** By default the first that is in use. */
  readonly slot?: number;
  /** Called before the slot is freed. If it fails, the visit stays on the card. */
  readonly reimburse?: (visit: Visit) => void | Promise<void>;
}

/** 6.4.1.9 and 6.4.1.10: reads a visit and frees its slot. */
export async function settleVisit(terminal: Terminal, kind: VisitKind, options: SettleOptions = {}): Promise<Visit> {
  const slots = await readSlots(terminal, kind);
  const used = slots.find(({ slot, inUse }) => inUse && slot === (options.slot ?? slot));
  if (!used) throw new CardError(`there is no ${kind} visit ${options.slot ? `in slot ${options.slot}` : 'to settle'}`);
  const visit = await readVisit(terminal, kind, used);
  await options.reimburse?.(visit);
  await terminal.eraseRecord(findIndex(terminal, kind).path, used.slot);
  return visit;
}
