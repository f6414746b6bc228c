// What Espruino refuses, or runs differently from Node without a word. Checked on the final program.
import ts from 'typescript';
import {
  assignedBy,
  declarationsIn,
  descendants,
  isReference,
  ownNodes,
  parse,
  scopeAround,
  scopeOf,
} from '../../scripts/firmware/compiler/syntax.ts';

const Kind = ts.SyntaxKind;

const SHIFTS = /^(<<|>>>?)=?$/;
const MISSING = /^(Math\.(imul|clz32|trunc)|\w+Array\.from|Object\.freeze|.*\.copyWithin)$/s;
const MISSING_GLOBALS = ['Map', 'Set', 'WeakMap', 'Symbol'];

const bare = (node) => (node && ts.isParenthesizedExpression(node) ? bare(node.expression) : node);
const numberOf = (node) => (node && /^-?\d/.test(bare(node).getText()) ? Number(bare(node).getText()) : Number.NaN);
const contains = (outer, node) => outer.pos <= node.pos && node.end <= outer.end;
const methodOf = (node) => (ts.isCallExpression(node) ? node.expression.name?.text : undefined);

/** Whether a declaration has run whenever `place` does: it comes first, and in no branch or loop that `place` is outside. */
function hasRun(declaration, place) {
  if (ts.isParameter(declaration) || ts.isCatchClause(declaration.parent)) return true;
  const statement = ts.isVariableDeclaration(declaration) ? declaration.parent.parent : declaration;
  const holdsList =
    ts.isBlock(statement.parent) || ts.isSourceFile(statement.parent) || ts.isCaseOrDefaultClause(statement.parent);
  const reach = holdsList ? statement.parent : statement;
  return declaration.name.end <= place.pos + place.getLeadingTriviaWidth() && contains(reach, place);
}

/** The declared functions that may run during `node`, through calls by name. */
function calledDuring(node, seen = new Set()) {
  for (const call of ownNodes(node).filter(ts.isCallExpression)) {
    const name = call.expression.getText();
    const scope = ts.isIdentifier(call.expression) && scopeOf(name, call);
    const callee = scope && declarationsIn(scope).get(name).find(ts.isFunctionDeclaration);
    if (callee && !seen.has(callee)) calledDuring(callee, seen.add(callee));
  }
  return seen;
}

/** Looks at a use in its own scope, and at the uses that a call makes on its behalf. */
function usesTooEarly(node) {
  const scope = scopeAround(node);
  const direct = isReference(node) ? [node] : [];
  const indirect = ts.isCallExpression(node)
    ? [...calledDuring(node)].flatMap((fn) => ownNodes(fn).filter(isReference))
    : [];
  return [...direct, ...indirect].some(
    (use) =>
      scopeOf(use.text, use) === scope &&
      !declarationsIn(scope)
        .get(use.text)
        .some((declaration) => hasRun(declaration, node)),
  );
}

/** `x += f()` reads `x` after the call on Espruino, and before it on Node. */
function changesItsOwnTarget(node) {
  if (!ts.isBinaryExpression(node) || !assignedBy(node) || node.operatorToken.kind === Kind.EqualsToken) return false;
  const { left, right } = node;
  const isSame = (other) =>
    ts.isIdentifier(left)
      ? other.getText() === left.text && scopeOf(left.text, other) === scopeOf(left.text, left)
      : left.name !== undefined && other.name?.text === left.name.text;
  return [right, ...calledDuring(right)].flatMap(ownNodes).map(assignedBy).filter(Boolean).some(isSame);
}

function isValueUsed(node) {
  const { parent } = node;
  if (ts.isExpressionStatement(parent) || ts.isVoidExpression(parent)) return false;
  if (ts.isForStatement(parent)) return parent.condition === node;
  if (ts.isParenthesizedExpression(parent)) return isValueUsed(parent);
  if (ts.isConditionalExpression(parent)) return parent.condition === node || isValueUsed(parent);
  const operator = ts.isBinaryExpression(parent) ? parent.operatorToken.getText() : '';
  if (operator === ',' && parent.left === node) return false;
  return [',', '&&', '||'].includes(operator) && parent.right === node ? isValueUsed(parent) : true;
}

const TRAPS = {
  'a name used before its declaration has run': usesTooEarly,
  'a label': ts.isLabeledStatement,
  '`case` after `default`': (node) => ts.isDefaultClause(node) && node.parent.clauses.at(-1) !== node,
  destructuring: (node) => ts.isBindingElement(node) || /^[[{]/.test(assignedBy(node)?.getText() ?? ''),
  'a default or rest parameter': (node) => ts.isParameter(node) && (node.initializer ?? node.dotDotDotToken),
  'a spread': (node) => ts.isSpreadElement(node) || ts.isSpreadAssignment(node),
  'a computed key': ts.isComputedPropertyName,
  'a class field': ts.isPropertyDeclaration,
  '`let` or `const`': (node) => ts.isVariableDeclarationList(node) && node.flags & ts.NodeFlags.BlockScoped,
  'a variable named `of`': (node) => isReference(node) && node.text === 'of',
  'a division after `++` or `--`': (node) =>
    ts.isBinaryExpression(node) &&
    node.operatorToken.kind === Kind.SlashToken &&
    /(\+\+|--)$/.test(node.left.getText()),
  'a negative index': (node) => ts.isElementAccessExpression(node) && numberOf(node.argumentExpression) < 0,
  'a function that Espruino lacks': (node) =>
    (ts.isPropertyAccessExpression(node) && MISSING.test(node.getText())) ||
    (isReference(node) && MISSING_GLOBALS.includes(node.text) && !scopeOf(node.text, node)),
  "esbuild's helper for exports": (node) => ts.isPropertyAccessExpression(node) && node.name.text === 'defineProperty',
  "an enum that stayed an object, as one does that is worked out from another file's": (node) =>
    ts.isElementAccessExpression(node) && /^\w+\[\w+\.\w+ ?= ?\d+\]$/.test(node.getText()),
  'a shift count outside 0 to 31': (node) =>
    ts.isBinaryExpression(node) &&
    SHIFTS.test(node.operatorToken.getText()) &&
    (numberOf(node.right) < 0 || numberOf(node.right) > 31),
  'a compound assignment whose right side changes its target': changesItsOwnTarget,
  'the value of an assignment to an element': (node) =>
    assignedBy(node) && ts.isElementAccessExpression(bare(assignedBy(node))) && isValueUsed(node),
  'a view of length 0': (node) => ts.isNewExpression(node) && numberOf(node.arguments?.[2]) === 0,
  '`slice`': (node) => methodOf(node) === 'slice',
  '"jit"': (node) => ts.isExpressionStatement(node) && node.expression.text === 'jit',
};

/**
 * Returns a line for each trap. Those that depend on values, such as `set` past the end or a computed shift count,
 * are caught while the program runs on Duktape.
 */
export function findTraps(code) {
  const nodes = descendants(parse(code)).slice(1);
  return Object.entries(TRAPS).flatMap(([trap, isSprung]) =>
    nodes.filter(isSprung).map((node) => `${trap}: ${code.slice(node.pos, node.pos + 60)}`),
  );
}
