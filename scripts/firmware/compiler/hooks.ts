import ts from 'typescript';
import { parse, rewrite } from './syntax.ts';

function calledName(node: ts.Node): string {
  return ts.isCallExpression(node) && ts.isIdentifier(node.expression) ? node.expression.text : '';
}

/** A statement that only a host runs. */
export function isHook(node: ts.Node): boolean {
  return ts.isExpressionStatement(node) && /^(assert$|trace)/.test(calledName(node.expression));
}

/** Takes assertions and the debugger's hooks out of a TypeScript module, so that they cost a board nothing. */
export function withoutHooks(source: string): string {
  return rewrite(parse(source, 'board.ts'), (node, inner) => {
    if (isHook(node)) return ';';
    return calledName(node) === 'fails' ? `(${inner((node as ts.CallExpression).arguments[2])})` : undefined;
  });
}
