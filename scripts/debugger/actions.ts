// What a terminal does by name. Each action queues its APDUs, starting from whatever the card has in RAM.

import { Df } from '../../cos/layout.ts';
import { InputError } from '../../hal/node/errors.ts';
import { SeededRandom } from '../../hal/simulated/random.ts';
import type { Link } from '../../transport/link.ts';
import { findKey } from '../issuer/lookup.ts';
import { MedicalAccount } from '../terminal/account.ts';
import { Instruction, parseCommand, verify } from '../terminal/apdus.ts';
import { parseAssignment } from '../terminal/assignments.ts';
import { CardError } from '../terminal/card-error.ts';
import { PinNeededError } from '../terminal/credentials.ts';
import { parseYuan } from '../terminal/money.ts';
import { Navigator } from '../terminal/navigator.ts';
import { readFile } from '../terminal/read-fields.ts';
import { Sam } from '../terminal/sam.ts';
import { showBalances, showReceipt } from '../terminal/show-account.ts';
import { showFile } from '../terminal/show-fields.ts';
import { Terminal } from '../terminal/terminal.ts';
import { planWrite, writePlanned } from '../terminal/write-fields.ts';
import { parseHex } from '../text/hex.ts';
import { heldRights } from './checks.ts';
import type { Debugger } from './debugger.ts';
import type { Machine } from './machine.ts';
import type { Timeline } from './timeline.ts';

interface Desk {
  readonly terminal: Terminal;
  readonly navigator: Navigator;
  readonly machine: Machine;
}

/** Resolves to the lines of its result. */
export type Action = (desk: Desk, words: readonly string[]) => Promise<string[] | undefined>;

/** What the card's length byte, padding and MAC leave of 255 bytes, with either cipher. */
const MOST_SIGNED_BYTES = 239;
const UNDER_THE_MF_KEY: readonly number[] = [Instruction.cardBlock, Instruction.pinChangeUnblock];
const UPDATES: readonly number[] = [Instruction.updateBinary, Instruction.updateRecord];

function linkTo(timeline: Timeline, atr: Uint8Array): Link {
  const reset = async (): Promise<Uint8Array> => {
    timeline.append({ kind: 'reset' });
    return atr;
  };
  return {
    transmit: async (command) => timeline.append({ kind: 'apdu', command }).response as Uint8Array,
    reset,
    powerOn: reset,
    powerOff: async () => undefined,
    close: async () => undefined,
  };
}

function openDesk(target: Debugger): Desk {
  const { timeline } = target;
  const { machine } = timeline;
  const { card, map } = machine;
  const navigator = new Navigator(linkTo(timeline, target.card.atr), map.profile);
  navigator.directory = map.directories.get(card.df);
  navigator.file = map.files.get(card.ef);
  navigator.pinVerified = card.pinVerified;
  for (const name of heldRights(card, map)) navigator.rights.add(name);
  const { factors, rootKeys } = target.keySources();
  // The terminal's random bytes follow from the place in the history, so that `back` takes them back too.
  const random = new SeededRandom(timeline.entries.length);
  const options = { trustKeys: true, random: (lengthBytes: number): Uint8Array => random.bytes(lengthBytes) };
  return { terminal: Terminal.attach(navigator, new Sam(map.profile, factors, rootKeys), options), navigator, machine };
}

/** False if the action had nothing to send. A refusal by the card is a result like any other. */
export async function queueAction(target: Debugger, action: Action, words: readonly string[]): Promise<boolean> {
  let notes: string[] | undefined;
  const last = await target.queueWork(async () => {
    try {
      notes = await action(openDesk(target), words);
    } catch (error) {
      if (error instanceof PinNeededError) error.message += '; give it first, as in "verify 123456"';
      if (!(error instanceof CardError)) throw error;
      notes = [`the terminal gives up: ${error.message}`];
    }
  });
  if (last) last.notes = notes;
  return last !== undefined;
}

export const select: Action = async ({ terminal, navigator, machine: { card, map } }, words) => {
  const { directory, file } = map.find(words.join(' '), card.df);
  navigator.file = undefined;
  return void (await terminal.select(file?.path ?? directory.name));
};

export const authenticate: Action = async ({ terminal, navigator }, [name]) => {
  navigator.rights.delete(findKey(terminal.profile, name).key.name);
  return void (await terminal.authenticate(name));
};

export const verifyPin: Action = async ({ terminal }, [pin]) => {
  if (!terminal.profile.pin) throw new InputError(`a ${terminal.profile.name} card has no PIN`);
  return void (await terminal.send(verify(pin?.normalize('NFKC'))));
};

export const read: Action = async ({ terminal, navigator, machine: { card, map } }, words) => {
  const file = words.length > 0 ? map.find(words.join(' '), card.df).file : navigator.file;
  if (!file) throw new InputError('name an EF, or select one first; "tree" lists them');
  return showFile(file, await readFile(terminal, file));
};

export const write: Action = async ({ terminal }, words) => {
  const values: [string, string][] = [];
  for (const word of words) {
    if (/[=＝]@-$/.test(word)) throw new InputError(`"${word}": standard input holds the commands; name a file`);
    values.push(await parseAssignment(terminal.profile, word));
  }
  return void (await writePlanned(terminal, planWrite(terminal.profile, values)));
};

/** Sends a clear command under secure messaging, and proves no right for it. */
export const sign: Action = async ({ terminal, navigator, machine }, words) => {
  const command = parseHex(words.join(' '));
  const parsed = parseCommand(command);
  if (!parsed) throw new InputError('sign takes a command without its MAC, whose Lc counts the data alone');
  const { ins, data } = parsed;
  if (data.length > MOST_SIGNED_BYTES) throw new InputError(`sign takes at most ${MOST_SIGNED_BYTES} bytes of data`);
  const { card, map } = machine;
  const df = UNDER_THE_MF_KEY.includes(ins) ? map.placeOf(map.profile.directories[0]).row : card.df;
  const key = map.keys.get(card.table[df + Df.messagingKey]);
  if (!key) throw new InputError('this DF has no key for secure messaging');
  const enciphers = UPDATES.includes(ins) ? navigator.file?.writeForm === 'cipher-mac' : data.length > 0;
  const challenge = await terminal.challenge();
  return void (await terminal.send(
    terminal.sam.secure(command, key.name, challenge, enciphers ? 'cipher-mac' : 'mac'),
  ));
};

export const account: Action = async ({ terminal }, [verb, amount]) => {
  const medical = new MedicalAccount(terminal);
  if (verb === 'balance' && amount === undefined) return showBalances(await medical.balances());
  if (verb === 'load' && amount) return showReceipt(await medical.load(parseYuan(amount)));
  if (verb === 'purchase' && amount) return showReceipt(await medical.purchase({ accountFen: parseYuan(amount) }));
  throw new InputError('give "account balance", "account load YUAN" or "account purchase YUAN"');
};
