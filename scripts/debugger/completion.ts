import { readdirSync } from 'node:fs';
import { FAULTS } from '../../hal/simulated/faults.ts';
import { matchFields } from '../issuer/lookup.ts';
import { printable } from '../text/printable.ts';
import { INSTRUCTIONS } from './clauses.ts';
import { COMMANDS, findCommand } from './commands.ts';
import type { Machine } from './machine.ts';

function diskFiles(typed: string): string[] {
  const folder = typed.replace(/[^/\\]*$/, '');
  try {
    const entries = readdirSync(folder || '.', { withFileTypes: true });
    return entries.map((entry) => folder + entry.name + (entry.isDirectory() ? '/' : ''));
  } catch {
    return [];
  }
}

/** A field goes by its own name where that is unique, and always by its path. */
function fieldNames({ map }: Machine): string[] {
  return [...map.files.values()].flatMap(({ path, fields }) =>
    fields.flatMap(({ name }) => [
      ...(matchFields(map.profile, name).length === 1 ? [`${name}=`] : []),
      `${path}/${name}=`,
    ]),
  );
}

function candidates(machine: Machine, [first, ...rest]: readonly string[], typed: string): readonly string[] {
  const { map, memory } = machine;
  const files = [...map.files.values()].map(({ path }) => path);
  const names = COMMANDS.map(({ name }) => name);
  switch (first === undefined ? 'help' : findCommand(first)?.name) {
    case 'help':
      return names;
    case 'step':
    case 'next':
      if (rest.length > 0) return candidates(machine, rest, typed);
      return COMMANDS.filter((command) => 'queue' in command).map(({ name }) => name);
    case 'select':
    case 'dump':
      return [...map.profile.directories.map(({ name }) => name), ...files];
    case 'read':
      return files;
    case 'auth':
      return map.countedKeys().map(({ name }) => name);
    case 'write':
      return fieldNames(machine);
    case 'break':
    case 'delete':
      return rest[0] === 'write' ? files : [...INSTRUCTIONS.keys(), 'write', 'memory'];
    case 'cut':
      return FAULTS[memory.medium];
    case 'account':
      return ['balance', 'load', 'purchase'];
    case 'keys':
      return ['on', 'off'];
    case 'load':
    case 'save':
      return diskFiles(typed);
    default:
      return [];
  }
}

/** The ways to finish a line's last word, and that word, as `readline` wants them. */
export function complete(machine: Machine, line: string): [matches: string[], typed: string] {
  const words = line.trimStart().split(/\s+/);
  const typed = words.pop() ?? '';
  const fits = (name: string): boolean =>
    name.toLowerCase().startsWith(typed.toLowerCase()) && printable(name) === name;
  return [candidates(machine, words, typed).filter(fits), typed];
}
