import { createContext, runInContext } from 'node:vm';
import ts from 'typescript';
import { parse, rewrite } from './syntax.ts';

/** By convention a name in capitals is never written to, so its bytes can stay in flash. */
export const CONSTANT_NAME = /^[A-Z][A-Z\d_]*$/;

/**
 * Works out each constant table on the host, and puts its bytes in its place. A board then spends no time on
 * building it, and once the code is tokenised no RAM on holding it. A table may depend only on functions and constants.
 */
export function prebuildTables(code: string): string {
  const program = parse(code);
  const context = createContext();
  const functions = program.statements.filter(ts.isFunctionDeclaration);
  runInContext(functions.map((fn) => fn.getText()).join('\n'), context);
  return rewrite(program, (node) => {
    if (!ts.isVariableDeclaration(node) || !CONSTANT_NAME.test(node.name.getText())) return undefined;
    const table: unknown = runInContext(`try { ${node.getText()} } catch {}`, context);
    if (!ArrayBuffer.isView(table)) return undefined;
    const bytes = Buffer.from(table.buffer, table.byteOffset, table.byteLength).toString('base64');
    return `${node.name.getText()} = /* @__PURE__ */ new ${table.constructor.name}(
      /* @__PURE__ */ E.toArrayBuffer(/* @__PURE__ */ atob("${bytes}")))`;
  });
}
