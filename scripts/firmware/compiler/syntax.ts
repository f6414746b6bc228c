// What the passes share: parsing, walking, and the scopes of ES5, where only functions have one.
import ts from 'typescript';

export function parse(code: string, name = 'board.js'): ts.SourceFile {
  return ts.createSourceFile(name, code, ts.ScriptTarget.Latest, true);
}

/** Every node below `root` in source order, and `root` first. `enter` says whether to look inside one. */
export function descendants(root: ts.Node, enter: (node: ts.Node) => boolean = () => true): ts.Node[] {
  const nodes: ts.Node[] = [];
  const visit = (node: ts.Node): void => {
    nodes.push(node);
    if (node === root || enter(node)) ts.forEachChild(node, visit);
  };
  visit(root);
  return nodes;
}

/** The nodes that run when `root` does: functions inside it are listed, but not their insides. */
export function ownNodes(root: ts.Node): ts.Node[] {
  return descendants(root, (node) => !ts.isFunctionLike(node));
}

/** Whether this is the use of a variable, and not its declaration or the name of a property. */
export function isReference(node: ts.Node): node is ts.Identifier {
  if (!ts.isIdentifier(node)) return false;
  const parent: ts.Node & { name?: ts.Node; label?: ts.Node } = node.parent;
  return ts.isShorthandPropertyAssignment(parent) || (parent.name !== node && parent.label !== node);
}

type Declaration = ts.VariableDeclaration | ts.ParameterDeclaration | ts.FunctionDeclaration;

const scopes = new WeakMap<ts.Node, Map<string, Declaration[]>>();

/** The names that a function or file declares. */
export function declarationsIn(scope: ts.Node): Map<string, Declaration[]> {
  const known = scopes.get(scope);
  if (known) return known;
  const names = new Map<string, Declaration[]>();
  for (const node of ownNodes(scope).slice(1)) {
    if (!ts.isVariableDeclaration(node) && !ts.isParameter(node) && !ts.isFunctionDeclaration(node)) continue;
    const name = node.name?.getText() ?? '';
    names.set(name, [...(names.get(name) ?? []), node]);
  }
  scopes.set(scope, names);
  return names;
}

/** The function or file in which a node runs. */
export function scopeAround(node: ts.Node): ts.Node {
  return ts.findAncestor(node.parent, ts.isFunctionLike) ?? node.getSourceFile();
}

/** The function or file that declares `name` as seen from `place`. Undefined for the engine's own names. */
export function scopeOf(name: string, place: ts.Node): ts.Node | undefined {
  const scope = scopeAround(place);
  if (declarationsIn(scope).has(name)) return scope;
  return ts.isSourceFile(scope) ? undefined : scopeOf(name, scope);
}

/** Whether code in this function or file runs only once. */
export function isStartUp(scope: ts.Node): boolean {
  return ts.isSourceFile(scope) || (ts.isFunctionDeclaration(scope) && /^create/.test(scope.name?.text ?? ''));
}

/** What an assignment, `++` or `--` changes. */
export function assignedBy(node: ts.Node): ts.Expression | undefined {
  if (ts.isBinaryExpression(node)) {
    const { kind } = node.operatorToken;
    return kind >= ts.SyntaxKind.FirstAssignment && kind <= ts.SyntaxKind.LastAssignment ? node.left : undefined;
  }
  if (!ts.isPrefixUnaryExpression(node) && !ts.isPostfixUnaryExpression(node)) return undefined;
  const steps = node.operator === ts.SyntaxKind.PlusPlusToken || node.operator === ts.SyntaxKind.MinusMinusToken;
  return steps ? node.operand : undefined;
}

/** The text of `root`, with each node for which `replace` gives text replaced. `inner` rewrites a part of that node. */
export function rewrite(
  root: ts.Node,
  replace: (node: ts.Node, inner: (part: ts.Node) => string) => string | undefined,
): string {
  const source = root.getSourceFile().text;
  const textOf = (node: ts.Node): string => {
    const replaced = replace(node, textOf);
    if (replaced !== undefined) return replaced;
    let text = '';
    let position = node.getStart();
    ts.forEachChild(node, (child) => {
      text += source.slice(position, child.getStart()) + textOf(child);
      position = child.end;
    });
    return text + source.slice(position, node.end);
  };
  return textOf(root);
}
