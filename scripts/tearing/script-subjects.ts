// A user's own commands. No model knows what they should do, so the states before and after come from an uncut run.
import { InputError } from '../../hal/node/errors.ts';
import { toHex } from '../../hal/node/hex.ts';
import { Instruction } from '../terminal/apdus.ts';
import { inputName } from '../text/chunks.ts';
import { readScript, type ScriptStep } from '../text/script.ts';
import { Fact, type Facts, withChanges } from './facts.ts';
import type { Lab } from './lab.ts';
import { countedKeys } from './secret-trials.ts';
import type { Brink, Subject } from './subjects.ts';
import type { Allowed } from './verdict.ts';

const HEADER_BYTES = 4;
/** Each writing command is reached by running all those before it. */
const MOST_STEPS = 1000;
const PIN_INSTRUCTIONS: readonly number[] = [Instruction.verify, Instruction.changePin];

export async function readWholeScript(path: string): Promise<ScriptStep[]> {
  const script: ScriptStep[] = [];
  for await (const steps of readScript(path)) {
    if (script.length + steps.length > MOST_STEPS) {
      throw new InputError(`${inputName(path)}: a script to tear has at most ${MOST_STEPS} commands`);
    }
    script.push(...steps);
  }
  return script;
}

function take({ card }: Lab, step: ScriptStep): Uint8Array {
  return step.kind === 'reset' ? card.reset() : card.transmit(step.command);
}

function run(lab: Lab, steps: readonly ScriptStep[]): void {
  for (const step of steps) take(lab, step);
}

/** Those that the script shows in the clear, the last first, and then the card's own. */
function likelyPins(lab: Lab, steps: readonly ScriptStep[]): string[] {
  const shown = steps.flatMap((step) =>
    step.kind === 'apdu' && PIN_INSTRUCTIONS.includes(step.command[1])
      ? (toHex(step.command.subarray(HEADER_BYTES + 1)).match(/\d+/g) ?? [])
      : [],
  );
  return [...shown.filter((pin) => pin.length >= 4 && pin.length <= 16).reverse(), lab.facts.get(Fact.pin) ?? ''];
}

/** The retry counters that this command may be a guess against. A local key's id recurs in several DFs. */
function guessedCounters(lab: Lab, [, instruction, , keyId]: Uint8Array): string[] {
  if (PIN_INSTRUCTIONS.includes(instruction)) return [Fact.pinTries];
  if (instruction !== Instruction.externalAuthenticate) return [];
  return countedKeys(lab.specimen.profile).flatMap(({ key }) => (key.id === keyId ? [Fact.tries(key)] : []));
}

function approach(lab: Lab, script: readonly ScriptStep[], index: number, command: Uint8Array): Brink {
  const pins = likelyPins(lab, script.slice(0, index + 1));
  const factsAfter = (count: number): Facts => {
    lab.rewind();
    run(lab, script.slice(0, count));
    return lab.read(pins);
  };
  const [before, after] = [factsAfter(index), factsAfter(index + 1)];
  const spent = guessedCounters(lab, command).map(
    (fact): Allowed => ({
      outcome: 'spent',
      facts: withChanges(before, { [fact]: `${Number(before.get(fact)) - 1}` }),
    }),
  );
  lab.bringToBrink(() => run(lab, script.slice(0, index)));
  return {
    command,
    allowed: [{ outcome: 'before', facts: before }, ...spent, { outcome: 'after', facts: after }],
    act: () => void lab.card.transmit(command),
  };
}

/** One for each command that writes. */
export function scriptSubjects(lab: Lab, script: readonly ScriptStep[]): Subject[] {
  lab.rewind();
  const subjects = script.flatMap((step, index): Subject[] => {
    const { operations } = lab.memory;
    const answer = take(lab, step);
    if (lab.memory.operations === operations || step.kind === 'reset') return [];
    const title = `${toHex(step.command.subarray(0, HEADER_BYTES))} on line ${step.line}, answered ${toHex(answer.subarray(-2))}`;
    return [{ name: `line-${step.line}`, title, approach: (other) => approach(other, script, index, step.command) }];
  });
  if (subjects.length > 0) return subjects;
  throw new InputError('no command of the script writes to this card; "refcos apdu" with the same --seed shows why');
}
