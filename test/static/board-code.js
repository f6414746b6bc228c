// The rules for code that runs on a board: no recursion, and no allocation once it has started.
import { relative } from 'node:path';
import ts from 'typescript';
import { isHook } from '../../scripts/firmware/compiler/hooks.ts';
import { assignedBy, descendants, isReference } from '../../scripts/firmware/compiler/syntax.ts';
import { CONSTANT_NAME } from '../../scripts/firmware/compiler/tables.ts';
import { packagePath } from '../../scripts/package-root.ts';

const Kind = ts.SyntaxKind;

const ALLOCATING_SYNTAX = new Map([
  [Kind.NewExpression, '`new`'],
  [Kind.ArrayLiteralExpression, 'an array literal'],
  [Kind.ObjectLiteralExpression, 'an object literal'],
  [Kind.ArrowFunction, 'a function literal'],
  [Kind.FunctionExpression, 'a function literal'],
  [Kind.FunctionDeclaration, 'an inner function'],
  [Kind.ClassExpression, 'a class'],
  [Kind.ClassDeclaration, 'a class'],
  [Kind.RegularExpressionLiteral, 'a regular expression'],
  [Kind.BigIntLiteral, 'a big integer'],
  [Kind.TemplateExpression, 'string building'],
  [Kind.SpreadElement, 'a spread'],
  [Kind.DotDotDotToken, 'a rest parameter'],
  [Kind.ArrayBindingPattern, 'an iterator'],
  [Kind.ForOfStatement, 'an iterator'],
  [Kind.ForInStatement, 'a list of keys'],
  [Kind.AsyncKeyword, 'a promise'],
]);

/** Of all the language's own functions, those that return a number or work in place. */
const FRUGAL_BUILT_INS =
  /^(set|fill|indexOf|lastIndexOf|charCodeAt|[gs]et(Ui|I)nt\d+|min|max|floor|ceil|abs|round|sqrt)$/;

/** Espruino frees a view or a string as soon as it is out of use, and its native calls take nothing else. */
const FREED_AT_ONCE = /^(a call of `(subarray|substring)`|string building)$/;

const isFunction = (node) => ts.isFunctionLike(node) && node.body !== undefined;
const nameOf = (fn) => (fn.name ?? fn.parent.name)?.getText() ?? 'a callback';
const isStartUp = (fn) => nameOf(fn).startsWith('create');

/** What runs on a board when this function does. */
const bodyOf = (fn) => descendants(fn, (node) => !isFunction(node) && !isHook(node)).slice(1);

function declarationOf(node, checker) {
  const shorthand = ts.isShorthandPropertyAssignment(node.parent);
  const symbol = shorthand ? checker.getShorthandAssignmentValueSymbol(node.parent) : checker.getSymbolAtLocation(node);
  return (symbol && symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol)?.declarations?.[0];
}

function allocationBy(node, program) {
  const checker = program.getTypeChecker();
  if (ALLOCATING_SYNTAX.has(node.kind)) return ALLOCATING_SYNTAX.get(node.kind);
  if (ts.isIdentifier(node) && node.text === 'arguments') return '`arguments`';
  if (ts.isBinaryExpression(node) && [Kind.PlusToken, Kind.PlusEqualsToken].includes(node.operatorToken.kind)) {
    return checker.getTypeAtLocation(node).flags & ts.TypeFlags.StringLike ? 'string building' : undefined;
  }
  if (!ts.isCallExpression(node)) return undefined;
  const callee = node.expression.name ?? node.expression;
  const name = callee.getText();
  const home = declarationOf(callee, checker)?.getSourceFile();
  const builtIn = home && program.isSourceFileDefaultLibrary(home);
  return name.startsWith('create') || (builtIn && !FRUGAL_BUILT_INS.test(name)) ? `a call of \`${name}\`` : undefined;
}

/** Such a table is left in flash, where it cannot be written. */
function writesConstant(node) {
  const method = ts.isCallExpression(node) && /^(set|fill)$/.test(node.expression.name?.text) && node.expression;
  const owner = (method || assignedBy(node))?.expression;
  return owner !== undefined && ts.isIdentifier(owner) && CONSTANT_NAME.test(owner.text);
}

/** For each member of an interface, the properties of object literals that fill it. */
function implementations(files, checker) {
  const found = new Map();
  for (const literal of files.flatMap((file) => descendants(file).filter(ts.isObjectLiteralExpression))) {
    const type = checker.getContextualType(literal);
    for (const property of literal.properties) {
      const member = type && checker.getPropertyOfType(type, property.name?.getText() ?? '')?.declarations?.[0];
      if (member) found.set(member, [...(found.get(member) ?? []), property]);
    }
  }
  return found;
}

/** A function leads to all that it names: functions, tables of functions, and whatever implements a method. */
function findCycles(functions, files, checker) {
  const implementers = implementations(files, checker);
  const named = (node) => {
    const inside = isFunction(node) ? bodyOf(node) : descendants(node, (inner) => !isFunction(inner)).slice(1);
    const isMethodCall = (name) =>
      ts.isPropertyAccessExpression(name.parent) &&
      ts.isCallExpression(name.parent.parent) &&
      name.parent.parent.expression === name.parent;
    const names = inside.filter((name) => isReference(name) || (ts.isIdentifier(name) && isMethodCall(name)));
    const declared = names.map((name) => declarationOf(name, checker)).filter(Boolean);
    return [...inside.filter(isFunction), ...declared.flatMap((target) => implementers.get(target) ?? [target])];
  };
  // A local object's methods are found where they are called.
  const isTableOrFunction = (node) =>
    ts.isSourceFile(node.parent.parent.parent) || (node.initializer !== undefined && isFunction(node.initializer));
  const holdsFunctions = (node) =>
    ts.isObjectLiteralElement(node) || (ts.isVariableDeclaration(node) && isTableOrFunction(node));
  const leadsOn = (node) =>
    files.includes(node.getSourceFile()) && (isFunction(node) ? !isStartUp(node) : holdsFunctions(node));
  const done = new Set();
  const cycles = [];
  const visit = (node, path) => {
    const cycle = path.includes(node) ? path.slice(path.indexOf(node)).filter(isFunction) : [];
    if (cycle.length > 0) cycles.push(cycle);
    if (done.has(node)) return;
    done.add(node);
    for (const next of new Set(named(node).filter(leadsOn))) visit(next, [...path, node]);
  };
  for (const fn of functions) visit(fn, []);
  return cycles;
}

/** Returns a line for each breach in these TypeScript files. */
export function checkBoardCode(paths) {
  const options = { lib: ['lib.es2023.d.ts'], types: [], strict: true, module: ts.ModuleKind.NodeNext };
  const program = ts.createProgram(paths, options);
  const checker = program.getTypeChecker();
  const files = paths.map((path) => program.getSourceFile(path));
  const functions = files.flatMap((file) => descendants(file).filter(isFunction));
  const findings = [];
  const report = (node, text) => {
    const file = node.getSourceFile();
    const { line } = file.getLineAndCharacterOfPosition(node.getStart());
    findings.push(`${relative(packagePath(), file.fileName)}:${line + 1}: ${text}`);
  };
  for (const fn of functions) {
    const countsReferences = fn.getSourceFile().fileName.includes('/hal/espruino/');
    for (const node of bodyOf(fn)) {
      const allocation = isStartUp(fn) ? undefined : allocationBy(node, program);
      if (allocation && !(countsReferences && FREED_AT_ONCE.test(allocation))) {
        report(node, `${nameOf(fn)} allocates: ${allocation}`);
      }
      if (writesConstant(node)) report(node, `${nameOf(fn)} writes to a constant table`);
    }
  }
  for (const cycle of findCycles(functions, files, checker)) {
    report(cycle[0], `recursion: ${[...cycle, cycle[0]].map(nameOf).join(' > ')}`);
  }
  return findings;
}
