// Power-on, and the checks that every command passes in the same order.
import { Mount } from '../hal/interfaces/store.ts';
import { Apdu, parseCommand } from './apdu.ts';
import { enterDirectory } from './files/directory.ts';
import { Block, Counter, Head, Layout } from './layout.ts';
import { commitChanges, load } from './persistence.ts';
import { Check, fails } from './probe.ts';
import { blockOf } from './security/blocking.ts';
import { wipeSecrets } from './security/keys.ts';
import { type CardState, Transaction } from './state.ts';
import { Status } from './status.ts';
import { writeShort } from './words.ts';

/** A warm reset: the session ends, and the MF is current. */
export function resetCard(card: CardState): void {
  card.df = Layout.none;
  enterDirectory(card, card.table[Head.firstDf]);
  card.pinVerified = false;
  card.pendingBytes = 0;
  card.transaction = Transaction.idle;
}

/** Starts from the memory alone, whatever a cut left in RAM. */
export function powerOn(card: CardState): Mount {
  wipeSecrets(card);
  card.randomBlocks = -1;
  card.changed = false;
  card.mount = Mount.damaged;
  card.mount = load(card);
  resetCard(card);
  return card.mount;
}

function dispatch(card: CardState): number {
  if (fails(card, Check.mounted, card.mount !== Mount.ready)) {
    return card.mount === Mount.notPersonalised ? Status.conditionsNotSatisfied : Status.memoryFailure;
  }
  if (fails(card, Check.cardNotBlocked, card.counters[Counter.cardBlocked] !== 0)) return Status.cardBlocked;
  if (fails(card, Check.header, card.commandBytes < Apdu.headerBytes)) return Status.wrongLength;
  const place = card.commands.places[card.command[Apdu.ins]];
  if (fails(card, Check.instruction, place === 0)) return Status.unknownInstruction;
  const command = card.commands.commands[place - 1];
  const cla = card.command[Apdu.cla];
  if (fails(card, Check.class, cla !== command.cla && cla !== command.otherCla)) return Status.wrongClass;
  parseCommand(card);
  if (fails(card, Check.parameters, !command.takesParameters(card))) return Status.wrongParameters;
  if (fails(card, Check.length, !command.takesLengths(card))) return Status.wrongLength;
  const block = blockOf(card);
  const stopped = block !== Block.none && block > command.toleratedBlock(card);
  if (fails(card, Check.notBlockedForGood, stopped && block === Block.forGood)) return Status.blockedForGood;
  if (fails(card, Check.notBlockedForNow, stopped)) return Status.conditionsNotSatisfied;
  return command.run(card);
}

/** T=0 cannot send data both ways in one command (ISO/IEC 7816-3, 12.2.5), so the answer waits for GET RESPONSE. */
function deferResponse(card: CardState): number {
  card.bytes.copy(card.response, 0, card.pending, 0, card.responseBytes);
  card.pendingBytes = card.responseBytes;
  card.responseBytes = 0;
  return Status.moreData | card.pendingBytes;
}

/** Runs what is in `card.command`. Returns the length of the answer in `card.response`, once its changes are safe. */
export function processCommand(card: CardState, commandBytes: number): number {
  card.commandBytes = commandBytes;
  card.responseBytes = 0;
  card.pendingBytesBefore = card.pendingBytes;
  card.pendingBytes = 0;
  card.transactionBefore = card.transaction;
  card.transaction = Transaction.idle;
  let status = dispatch(card);
  if (card.holdsSecrets) wipeSecrets(card);
  if (card.changed && !commitChanges(card)) status = Status.memoryFailure;
  if (status === Status.memoryFailure) card.responseBytes = 0;
  if (card.responseBytes > 0 && card.lc > 0 && card.table[Head.isT0] !== 0) status = deferResponse(card);
  writeShort(card.response, card.responseBytes, status);
  return card.responseBytes + 2;
}
