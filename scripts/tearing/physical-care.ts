// A physical card cannot be copied, so its keys are proved before anything is risked, and its data is put back.
import { fromHex } from '../../hal/node/hex.ts';
import type { ElementaryFile } from '../issuer/profile.ts';
import { INDEX_FREE } from '../terminal/read-fields.ts';
import type { Terminal } from '../terminal/terminal.ts';
import { CHUNK_BYTES, Fact, type Facts } from './facts.ts';
import { partsOf, writableFiles } from './file-trials.ts';
import { countedKeys, keyInRole, rightPin, unblockingPin } from './secret-trials.ts';
import type { Dialogue, Session } from './session.ts';

/** The scenarios whose every effect is undone here, or by reading the card. Any other counts as destructive. */
export const REVERSIBLE: ReadonlySet<string> = new Set([
  ...['update-binary', 'update-record', 'update-fixed', 'write-record', 'erase-record'],
  ...['block', 'unblock', 'wrong-mac', 'last-wrong-mac', 'right-key', 'wrong-key'],
  ...['right-pin', 'wrong-pin', 'change-pin', 'wrong-change-pin', 'unblock-pin', 'reload-pin', 'remove-pin'],
]);

function writePart(terminal: Terminal, file: ElementaryFile, part: number, bytes: Uint8Array): Promise<void> {
  if (file.structure === 'binary') return terminal.updateBinary(file.path, part * CHUNK_BYTES, bytes);
  if (file.structure !== 'index') return terminal.updateRecord(file.path, part + 1, bytes);
  return bytes[0] === INDEX_FREE
    ? terminal.eraseRecord(file.path, part + 1)
    : terminal.writeRecord(file.path, part + 1);
}

function rewritableFiles(terminal: Terminal): ElementaryFile[] {
  return writableFiles(terminal.profile).filter(({ structure }) => structure !== 'cyclic');
}

/**
 * The judge reads counters by using them up, and needs the right keys to fill them again. Here a wrong key or PIN
 * stops the run at the cost of one try, and so does a blocked application.
 */
export async function proveSecrets(terminal: Terminal): Promise<void> {
  const { profile } = terminal;
  for (const directory of profile.directories) await terminal.select(directory.name);
  if (profile.pin) await terminal.verifyPin('tearing this card');
  for (const { key } of countedKeys(profile)) await terminal.authenticate(key.name);
  if (keyInRole(profile, 'unblock-pin')) await terminal.unblockPin();
  const signed = rewritableFiles(terminal).filter(({ writeForm }) => writeForm !== 'plain');
  for (const { files } of profile.directories) {
    const file = signed.find((one) => files.includes(one) && (one.structure === 'binary' || one.issuedRecords > 0));
    if (!file) continue;
    const binary = file.structure === 'binary';
    const bytes = await (binary ? terminal.readBinary(file.path, 0, 1) : terminal.readRecord(file.path, 1));
    if (bytes) await writePart(terminal, file, 0, bytes);
  }
}

export function* puttingPinBack(session: Session, original: Facts): Dialogue {
  const pin = original.get(Fact.pin);
  if (pin === undefined || pin === session.facts.get(Fact.pin)) return;
  const setting = keyInRole(session.profile, 'unblock-pin') ? unblockingPin : rightPin;
  yield* session.perform(yield* setting(session, pin), 'put the PIN back');
}

/** Writes back the binary files and the records that differ. */
export async function putBack(terminal: Terminal, original: Facts, now: Facts): Promise<void> {
  for (const file of rewritableFiles(terminal)) {
    for (let part = 0; part < partsOf(file); part++) {
      const fact = file.structure === 'binary' ? Fact.chunk(file, part * CHUNK_BYTES) : Fact.record(file, part + 1);
      const hex = original.get(fact) ?? '';
      if (hex !== now.get(fact) && /^[\dA-F]+$/.test(hex)) await writePart(terminal, file, part, fromHex(hex));
    }
  }
}
