import { InputError } from '../../hal/node/errors.ts';
import type { Data, DataPath, YamlTree } from './yaml-tree.ts';

/** A name and its value in a user's file, whatever the file's format. */
export interface Entry {
  readonly line: number;
  readonly name: string;
  readonly value: string;
}

/** Puts a file and line before whatever bad input the work meets. */
export function onLine<T>(path: string, line: number, work: () => T): T {
  try {
    return work();
  } catch (cause) {
    throw cause instanceof InputError ? new InputError(`${path}:${line}: ${cause.message}`) : cause;
  }
}

/** Every value below a place in a YAML file, under the name that `nameOf` makes of the way down to it. */
export function entriesOf(tree: YamlTree, data: Data, start: DataPath, nameOf: (steps: DataPath) => string): Entry[] {
  const visit = (here: Data, steps: DataPath): Entry[] => {
    if (typeof here === 'string') {
      return [{ line: tree.locate([...start, ...steps]).line, name: nameOf(steps), value: here.trim() }];
    }
    const children: [PropertyKey, Data][] = Array.isArray(here) ? [...here.entries()] : Object.entries(here);
    return children.flatMap(([step, child]) => visit(child, [...steps, step]));
  };
  return visit(data, []);
}
