// Counts the blocks of RAM that a program holds on Espruino, by starting it on the host and walking what it built.
import { runInNewContext } from 'node:vm';
import ts from 'typescript';
import { declarationsIn, descendants, ownNodes, parse, rewrite } from './compiler/syntax.ts';

/** The variable, and the name and value of its code, which stays in flash. Each parameter is one more. */
const FUNCTION_BLOCKS = 3;
/** The view, its buffer, and the head of the buffer's string. */
const TYPED_ARRAY_BLOCKS = 3;
/** The interpreter's own names, timers and ports, and the built-in objects that are in use. */
const INTERPRETER_BLOCKS = 220;
/** For the calls, views and strings of a command. Under 300 were needed on a 32-bit build of 2v29. */
const WORKING_BLOCKS = 400;
/** The letters of a name that fit in its first block. */
const NAME_LETTERS = 4;
/** A whole number below this lies inside its name. */
const SMALL_NUMBERS = 4096;

/** Takes any call and has every property. Stands for the board's modules while start-up code runs on the host. */
const ANYTHING: unknown = new Proxy(() => {}, {
  get: (_, key) => (key === Symbol.toPrimitive ? (): number => 0 : ANYTHING),
  apply: () => ANYTHING,
  set: () => true,
});

/** Closures hide their variables, so each function that makes one is told to hand them in. */
function revealScopes(code: string): string {
  return rewrite(parse(code), (node, inner) => {
    if (!ts.isBlock(node) || !ts.isFunctionLike(node.parent)) return undefined;
    if (!ownNodes(node).some(ts.isFunctionLike)) return undefined;
    const names = [...declarationsIn(node.parent).keys()].join();
    return `{ $scopes.push(() => ({${names}})); ${node.statements.map(inner).join(';')} }`;
  });
}

function start(code: string): { roots: object[]; inFlash: Set<unknown> } {
  const scopes: (() => object)[] = [];
  const listeners: unknown[] = [];
  const inFlash = new Set<unknown>();
  const toArrayBuffer = (text: string): ArrayBufferLike => {
    const { buffer } = Uint8Array.from(Buffer.from(text, 'latin1'));
    inFlash.add(buffer);
    return buffer;
  };
  const orAnything = (known: Record<string | symbol, unknown>): unknown =>
    new Proxy(known, { get: (_, key) => known[key] ?? ANYTHING });
  const port = orAnything({ on: (_: string, listener: unknown) => listeners.push(listener) });
  const known = { $scopes: scopes, atob, E: orAnything({ toArrayBuffer }), USB: port, Serial1: port, Serial2: port };
  const free = descendants(parse(code))
    .filter(ts.isIdentifier)
    .map((name) => name.text);
  const engine = Object.fromEntries(free.filter((name) => !(name in globalThis)).map((name) => [name, ANYTHING]));
  const globals: Record<string, unknown> = { ...engine, setInterval: ANYTHING, btoa, global: orAnything({}), ...known };
  runInNewContext(revealScopes(code), globals);
  const declared = [...declarationsIn(parse(code)).keys()].map((name) => [name, globals[name]]);
  return { roots: [Object.fromEntries(declared), listeners, ...scopes.map((scope) => scope())], inFlash };
}

/** What the program keeps once it has started from Storage, and room to work. */
export function neededBlocks(code: string, blockBytes: number): number {
  const { roots, inFlash } = start(code);
  const seen = new Set<unknown>([ANYTHING]);
  const bufferBlocks = (buffer: ArrayBufferLike): number => {
    if (seen.has(buffer)) return 1;
    seen.add(buffer);
    return TYPED_ARRAY_BLOCKS + (inFlash.has(buffer) ? 0 : Math.ceil(buffer.byteLength / blockBytes));
  };
  const blocksOf = (value: unknown): number => {
    if (typeof value === 'number') return Number.isInteger(value) && Math.abs(value) < SMALL_NUMBERS ? 0 : 1;
    if (typeof value !== 'object' && typeof value !== 'function') return value === undefined ? 0 : 1;
    if (value === null || seen.has(value)) return 0;
    seen.add(value);
    if (typeof value === 'function') return FUNCTION_BLOCKS + value.length;
    if (ArrayBuffer.isView(value)) return bufferBlocks(value.buffer);
    const members = Object.entries(value).map(
      ([key, member]) => (key.length > NAME_LETTERS ? 2 : 1) + blocksOf(member),
    );
    return members.reduce((sum, blocks) => sum + blocks, 1);
  };
  return roots.reduce<number>((sum, root) => sum + blocksOf(root), INTERPRETER_BLOCKS + WORKING_BLOCKS);
}
