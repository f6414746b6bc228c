import { runInNewContext } from 'node:vm';
import ts from 'typescript';
import { parse, rewrite } from './syntax.ts';

/** By convention a name in capitals is never written to, so its bytes can stay in flash. */
export const CONSTANT_NAME = /^[A-Z][A-Z\d_]*$/;

/** Takes any call and has every property. Stands for the board's modules while start-up code runs on the host. */
export const ANYTHING: unknown = new Proxy(() => {}, {
  get: (_, key) => (key === Symbol.toPrimitive ? (): number => 0 : ANYTHING),
  apply: () => ANYTHING,
  set: () => true,
});

/**
 * Runs the declarations of a program, and replaces each constant table by its bytes. A board then spends no time
 * on building it, and once the code is tokenised no RAM on holding it.
 */
export function prebuildTables(code: string): string {
  const program = parse(code);
  const values: Record<string, unknown> = { require: ANYTHING };
  const declarations = program.statements.filter(
    (node) => ts.isVariableStatement(node) || ts.isFunctionDeclaration(node),
  );
  runInNewContext(declarations.map((node) => node.getText()).join('\n'), values);
  return rewrite(program, (node) => {
    if (ts.isFunctionLike(node)) return node.getText();
    if (!ts.isVariableDeclaration(node) || !CONSTANT_NAME.test(node.name.getText())) return undefined;
    const table = values[node.name.getText()];
    if (!ArrayBuffer.isView(table)) return undefined;
    const bytes = Buffer.from(table.buffer, table.byteOffset, table.byteLength).toString('base64');
    return `${node.name.getText()} = /* @__PURE__ */ new ${table.constructor.name}(
      /* @__PURE__ */ E.toArrayBuffer(/* @__PURE__ */ atob("${bytes}")))`;
  });
}
