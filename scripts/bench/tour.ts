// A session that uses every command of a card, on each kind of file.
import type { Link } from '../../transport/link.ts';
import type { ElementaryFile, Profile } from '../issuer/profile.ts';
import { MedicalAccount } from '../terminal/account.ts';
import * as apdus from '../terminal/apdus.ts';
import { keyWithRole } from '../terminal/places.ts';
import { Terminal } from '../terminal/terminal.ts';

const MOST_DATA_BYTES = 255;

async function useFile(terminal: Terminal, { path, structure, records, sizeBytes }: ElementaryFile): Promise<void> {
  if (structure === 'binary') {
    const data = await terminal.readBinary(path, 0, Math.min(sizeBytes, MOST_DATA_BYTES));
    await terminal.updateBinary(
      path,
      0,
      data.map((byte, at) => byte ^ at),
    );
  } else if (structure === 'index') {
    await terminal.writeRecord(path, 1);
    await terminal.eraseRecord(path, 1);
  } else if (structure === 'cyclic') {
    await terminal.appendRecord(path, new Uint8Array(records[0].lengthBytes).fill(0x31));
    await terminal.readRecord(path, 1);
  } else {
    for (const [index, record] of (await terminal.readRecords(path)).slice(0, 2).entries()) {
      await terminal.updateRecord(path, index + 1, record.fill(0x31, -1));
    }
  }
}

/** The first file of each kind, among those that can be both read and written. */
function typicalFiles(profile: Profile): ElementaryFile[] {
  const files = profile.directories.flatMap((directory) => directory.files);
  const usable = files.filter(({ read, write }) => read.kind !== 'never' && write.kind !== 'never');
  const kindOf = (file: ElementaryFile): string => `${file.structure} ${file.writeForm}`;
  return usable.filter((file) => file === usable.find((other) => kindOf(other) === kindOf(file)));
}

async function useAccountAndPin(terminal: Terminal, pin: string): Promise<void> {
  const account = new MedicalAccount(terminal);
  await account.load(50_000);
  await account.purchase({ accountFen: 12_345, selfPaidFen: 678, pooledFen: 9 });
  await terminal.send(apdus.getTransactionProof(0x32, 0));
  await account.balances();
  await account.setStartingDay('01-01');
  await terminal.changePin(pin, '24680');
  await terminal.unblockPin(pin);
}

/** For a built-in profile with the test keys. It can be repeated on the same card. */
export async function tour(link: Link, profile: Profile): Promise<Terminal> {
  const terminal = await Terminal.connect(link, profile, { pin: profile.pin?.initial });
  await terminal.checkKeys();
  for (const file of typicalFiles(profile)) await useFile(terminal, file);
  if (profile.pin) {
    await useAccountAndPin(terminal, profile.pin.initial);
  } else {
    await terminal.blockApplication('DF03', 'for now');
    await terminal.unblockApplication('DF03');
  }
  return terminal;
}

/** The two commands that no tour can follow. */
export async function blockForGood(terminal: Terminal): Promise<void> {
  const [root] = terminal.profile.directories;
  await terminal.blockApplication('DF03', 'for good');
  await terminal.select(root.name);
  await terminal.authenticate(keyWithRole(root, 'block-card').name);
  const signer = keyWithRole(root, 'messaging').name;
  await terminal.expect(terminal.sam.secure(apdus.cardBlock(), signer, await terminal.challenge()), 'block the card');
}
