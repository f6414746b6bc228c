import { transform } from 'esbuild';
import ts from 'typescript';
import { descendants, parse } from './syntax.ts';

/** Names that Espruino itself uses, and that an object literal of ours has too. */
const ESPRUINO_MEMBERS = 'read write erase sum force tx rx path scl sda bitrate'.split(' ');
const LANGUAGE_OBJECTS = [Object.prototype, Array.prototype, String.prototype, DataView.prototype, Math];
const TYPED_ARRAYS = Object.getPrototypeOf(Uint8Array.prototype);

/** Properties that may belong to the engine's objects as well as to ours. */
export const FOREIGN_MEMBERS: ReadonlySet<string> = new Set([
  ...ESPRUINO_MEMBERS,
  ...[...LANGUAGE_OBJECTS, TYPED_ARRAYS].flatMap(Object.getOwnPropertyNames),
]);

/** A keyword on Espruino. esbuild never gives out a name that the program uses without declaring it. */
const RESERVED_NAME = 'of';

/** The keys of object literals, unless quoted, as those are that the engine or the host reads. */
function ownProperties(code: string): string[] {
  const keys = descendants(parse(code))
    .filter(ts.isPropertyAssignment)
    .map((property) => property.name);
  const kept = new Set([...FOREIGN_MEMBERS, ...keys.filter(ts.isStringLiteral).map((key) => key.text)]);
  return [...new Set(keys.filter(ts.isIdentifier).map((key) => key.text))].filter((name) => !kept.has(name));
}

/** Folds constants and drops what is unused. Names stay. */
export async function simplify(code: string): Promise<string> {
  return (await transform(code, { format: 'esm', target: 'es5', minifySyntax: true, treeShaking: true })).code;
}

/** Shortens variables and our own properties: a name of over four letters takes more RAM, and longer to find. */
export async function shortenNames(code: string): Promise<string> {
  const short = await transform(`${code};${RESERVED_NAME};`, {
    format: 'esm',
    target: 'es5',
    minifyIdentifiers: true,
    minifyWhitespace: true,
    mangleProps: new RegExp(`^(${ownProperties(code).join('|')})$`),
  });
  return short.code.trimEnd().slice(0, -`${RESERVED_NAME};`.length);
}
