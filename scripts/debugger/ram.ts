// Copies of the card's and the journal's RAM. Both are flat objects of numbers, flags and typed arrays.
import { isTypedArray } from 'node:util/types';

type Cells = Uint8Array | Uint16Array | Int32Array;

/** Returns a function that puts every member and the contents of every array of the object back as it is now. */
export function rememberRam(ram: object): () => void {
  const members = { ...ram };
  const arrays: [live: Cells, copy: Cells][] = [];
  for (const value of Object.values(ram)) {
    // A DataView only shows the bytes of one of the arrays.
    if (isTypedArray(value)) arrays.push([value as Cells, (value as Cells).slice()]);
  }
  return () => {
    Object.assign(ram, members);
    for (const [live, copy] of arrays) live.set(copy);
  };
}
