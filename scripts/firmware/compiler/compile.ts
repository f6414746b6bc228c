import { readFile } from 'node:fs/promises';
import { build, type Plugin } from 'esbuild';
import ts from 'typescript';
import { packagePath } from '../../package-root.ts';
import { remember } from '../remember.ts';
import { withoutHooks } from './hooks.ts';
import { bindMethods, inlineFunctions, shortenLookUps } from './inline.ts';
import { shortenNames, simplify } from './minify.ts';
import { orderNames } from './order.ts';
import { prebuildTables } from './tables.ts';

const INLINING_DEPTH = 3;

const DROP_HOOKS: Plugin = {
  name: 'drop-hooks',
  setup(bundler): void {
    bundler.onLoad({ filter: /\.ts$/ }, async ({ path }) => ({
      contents: withoutHooks(await readFile(path, 'utf8')),
      loader: 'ts',
    }));
  },
};

async function bundle(entry: string): Promise<string> {
  const { outputFiles } = await build({
    stdin: { contents: entry, loader: 'ts', resolveDir: packagePath() },
    bundle: true,
    write: false,
    format: 'esm',
    target: 'es2015',
    tsconfigRaw: {},
    plugins: [DROP_HOOKS],
    logLevel: 'silent',
  });
  return outputFiles[0].text;
}

/** esbuild cannot turn `let` and `const` into `var`, which Espruino runs faster and with fewer surprises. */
export function lowerToEs5(code: string): string {
  const compilerOptions = { target: ts.ScriptTarget.ES5, ignoreDeprecations: '6.0', alwaysStrict: false };
  return ts.transpileModule(code, { compilerOptions }).outputText;
}

async function compile(entry: string): Promise<string> {
  let code = await simplify(bindMethods(prebuildTables(lowerToEs5(await bundle(entry)))));
  for (let depth = 0; depth < INLINING_DEPTH; depth++) code = await simplify(inlineFunctions(code));
  return shortenNames(orderNames(await simplify(shortenLookUps(code))));
}

/**
 * Turns a TypeScript entry, whose imports start at the package's root, into one minified ES5 program for Espruino.
 * Its names are global: inside a function, each function would cost a block more, and each call another scope.
 */
export const compileForBoard: (entry: string) => Promise<string> = remember(compile);
