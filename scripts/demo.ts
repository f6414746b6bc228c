// What `npm start` shows: a card is issued and used, and then loses power at every step of a write.
import { toHex } from '../hal/node/hex.ts';
import { FAULTS, PowerCut } from '../hal/simulated/faults.ts';
import { SimulatedMemory } from '../hal/simulated/memory.ts';
import { Card } from './card/card.ts';
import { readHolder, recordVisit, settleVisit } from './terminal/flows.ts';
import { Terminal } from './terminal/terminal.ts';

const NEW_ADDRESS = '示例市新路2号';

function say(step: string, text: string): void {
  console.log(`${step.padEnd(13)}${text}`);
}

function connect(card: Card): Promise<Terminal> {
  return Terminal.connect(card.link, card.profile);
}

async function visit(terminal: Terminal): Promise<void> {
  const slot = await recordVisit(terminal, 'outpatient', { clinicName: '示例医院', visitTime: '2026-03-01 09:30' });
  say('Record', `an outpatient visit, in slot ${slot}`);
  const { path, fields } = await settleVisit(terminal, 'outpatient');
  say('Settle', `${path}: ${fields.clinicName}, ${fields.visitTime}; the slot is free again`);
}

/** Whether the power failed before the write was answered. */
async function isCutShort(write: Promise<void>): Promise<boolean> {
  try {
    await write;
    return false;
  } catch (error) {
    if (error instanceof PowerCut) return true;
    throw error;
  }
}

/** The address that the card shows after each cut. */
async function cutEveryOperation(card: Card, memory: SimulatedMemory): Promise<string[]> {
  const before = card.memoryBytes();
  const found: string[] = [];
  for (let operation = 1; ; operation++) {
    for (const fault of FAULTS[memory.medium]) {
      card.restore(before);
      const terminal = await connect(card);
      await terminal.select('DF01');
      await terminal.authenticate('UK1_DF01');
      memory.arm({ operation, fault });
      if (!(await isCutShort(terminal.writeFields({ address1: NEW_ADDRESS })))) return found;
      found.push(await (await connect(card)).readField('address1'));
    }
  }
}

const memory = new SimulatedMemory('eeprom');
const card = Card.create('health', { memory });
say('Personalise', `${card.profile.title} on simulated EEPROM, ATR ${toHex(card.atr)}`);
const terminal = await connect(card);
const holder = await readHolder(terminal);
say('Read', `${holder.name}, born ${holder.birthDate}, issued by ${holder.issuerName} (all invented)`);
await visit(terminal);

const oldAddress = await terminal.readField('address1');
say('Write', `the address, from ${oldAddress} to ${NEW_ADDRESS}, enciphered and with a MAC`);
const found = await cutEveryOperation(card, memory);
const [kept, changed] = [oldAddress, NEW_ADDRESS].map((address) => found.filter((one) => one === address).length);
const torn = found.length - kept - changed;
say('Cut', `the power ${found.length} times: before, inside and after each memory operation of that write`);
say('Recover', `${kept} times the old address, ${changed} times the new one, ${torn} times anything else`);
console.log(`\n${torn === 0 ? 'The data is whole.' : 'The data was torn.'} Next: npx refcos --help`);
process.exitCode = torn === 0 ? 0 : 1;
