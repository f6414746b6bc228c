// On Espruino a call costs as much as four statements, and each use of a built-in function as much as two.
import ts from 'typescript';
import { FOREIGN_MEMBERS } from './minify.ts';
import { assignedBy, descendants, isReference, isStartUp, parse, rewrite, scopeAround, scopeOf } from './syntax.ts';

const enum Limit {
  /** Of a body that is copied to several places. */
  bodyNodes = 48,
  /** Of an argument that is worked out several times: `a.b` and `a + 1` are within it. */
  repeatedNodes = 4,
}

const hasEffect = (node: ts.Node): boolean =>
  ts.isCallExpression(node) || ts.isNewExpression(node) || assignedBy(node) !== undefined;
const hasIdentity = (node: ts.Node): boolean =>
  ts.isFunctionLike(node) || ts.isObjectLiteralExpression(node) || ts.isArrayLiteralExpression(node);
const usesThis = (fn: ts.Node): boolean => descendants(fn).some((node) => node.kind === ts.SyntaxKind.ThisKeyword);

function topFunctions(program: ts.SourceFile): Map<string, ts.FunctionDeclaration> {
  return new Map(program.statements.filter(ts.isFunctionDeclaration).map((fn) => [fn.name?.text ?? '', fn]));
}

/** Turns `object.method(...)` into `method(...)` where the program has only one function that it can be. */
export function bindMethods(code: string): string {
  const program = parse(code);
  const functions = topFunctions(program);
  const nodes = descendants(program);
  const values = new Map<string, string[]>();
  const define = (key: string, value: string): unknown => values.set(key, [...(values.get(key) ?? []), value]);
  for (const node of nodes) {
    const target = assignedBy(node);
    if (ts.isPropertyAssignment(node))
      define(
        node.name.getText(),
        scopeOf(node.initializer.getText(), node) === program ? node.initializer.getText() : '',
      );
    // What is put on a prototype is the language's own method again.
    if (target && ts.isPropertyAccessExpression(target) && !target.getText().includes('.prototype.'))
      define(target.name.text, '');
  }
  return rewrite(program, (node, inner) => {
    if (!ts.isCallExpression(node) || !ts.isPropertyAccessExpression(node.expression)) return undefined;
    const key = node.expression.name.text;
    const [name, other] = values.get(key) ?? [];
    const fn = other === undefined && functions.get(name);
    if (!fn || usesThis(fn) || fn.parameters.length !== node.arguments.length) return undefined;
    // The language's own `fill` never has as many arguments as ours.
    if (FOREIGN_MEMBERS.has(key) && key !== 'fill') return undefined;
    if (descendants(node.expression).some(hasEffect) || scopeOf(name, node) !== program) return undefined;
    return `${name}(${node.arguments.map(inner).join()})`;
  });
}

interface Template {
  readonly parameters: readonly string[];
  readonly body: ts.Expression;
  readonly returnsValue: boolean;
  /** Whether it changes anything before it has read all its parameters. */
  readonly actsEarly: boolean;
}

/** These read their operands and change nothing. */
const HARMLESS_CALL = /(\.subarray|^Math\.\w+|^E\.toString)$/;

function templateOf(fn: ts.FunctionDeclaration): Template | undefined {
  const [statement, more] = fn.body?.statements ?? [];
  if (!statement || more || !(ts.isReturnStatement(statement) || ts.isExpressionStatement(statement))) return undefined;
  const body = statement.expression;
  if (!body || usesThis(fn) || descendants(body).some(ts.isFunctionLike)) return undefined;
  const parameters = fn.parameters.map((parameter) => parameter.name.getText());
  const nodes = descendants(body);
  if (nodes.some((node) => parameters.includes(assignedBy(node)?.getText() ?? ''))) return undefined;
  const lastRead = nodes.findLast((node) => isReference(node) && parameters.includes(node.text))?.end ?? 0;
  const acts = (node: ts.Node): boolean =>
    hasEffect(node) && !(ts.isCallExpression(node) && HARMLESS_CALL.test(node.expression.getText()));
  const actsEarly = nodes.some((node) => acts(node) && node.end < lastRead);
  return { parameters, body, returnsValue: ts.isReturnStatement(statement), actsEarly };
}

/** Whether the argument has the same value, at no great cost, wherever the body reads it. */
function canSubstitute(argument: ts.Expression, parameter: string, template: Template): boolean {
  const nodes = descendants(argument);
  const reads = descendants(template.body).filter((node) => isReference(node) && node.text === parameter).length;
  if (nodes.some((node) => hasEffect(node) || hasIdentity(node))) return false;
  if (reads > 1 && nodes.length > Limit.repeatedNodes) return false;
  const isShared = (node: ts.Node): boolean =>
    ts.isPropertyAccessExpression(node) ||
    ts.isElementAccessExpression(node) ||
    (isReference(node) && scopeOf(node.text, node) !== scopeAround(node));
  return !(template.actsEarly && nodes.some(isShared));
}

function isDiscarded(node: ts.Node): boolean {
  const { parent } = node;
  if (ts.isParenthesizedExpression(parent)) return isDiscarded(parent);
  if (ts.isConditionalExpression(parent)) return parent.condition !== node && isDiscarded(parent);
  if (!ts.isBinaryExpression(parent)) return ts.isExpressionStatement(parent);
  const operator = parent.operatorToken.getText();
  if (parent.left === node) return operator === ',';
  return [',', '&&', '||'].includes(operator) && isDiscarded(parent);
}

function expand(call: ts.CallExpression, template: Template): string | undefined {
  const { parameters, body } = template;
  if (call.arguments.length !== parameters.length || !(template.returnsValue || isDiscarded(call))) return undefined;
  if (!call.arguments.every((argument, index) => canSubstitute(argument, parameters[index], template)))
    return undefined;
  const isCaptured = (node: ts.Node): boolean =>
    isReference(node) && !parameters.includes(node.text) && scopeOf(node.text, call) !== scopeOf(node.text, node);
  if (descendants(body).some(isCaptured)) return undefined;
  const text = rewrite(body, (node) => {
    const index = isReference(node) ? parameters.indexOf(node.text) : -1;
    return index < 0 ? undefined : `(${call.arguments[index].getText()})`;
  });
  return `(${text})`;
}

/** Replaces calls of functions that are one expression by that expression. One level deep. */
export function inlineFunctions(code: string): string {
  const program = parse(code);
  const uses = new Map<string, number>();
  for (const { text } of descendants(program).filter(isReference)) uses.set(text, (uses.get(text) ?? 0) + 1);
  const templates = new Map([...topFunctions(program)].map(([name, fn]) => [name, templateOf(fn)]));
  return rewrite(program, (node) => {
    if (!ts.isCallExpression(node)) return undefined;
    const name = node.expression.getText();
    const template = templates.get(name);
    if (!template || scopeOf(name, node) !== program) return undefined;
    const pays = !isStartUp(scopeAround(node)) && descendants(template.body).length <= Limit.bodyNodes;
    return pays || uses.get(name) === 1 ? expand(node, template) : undefined;
  });
}

function isBuiltInFunction(node: ts.Node): boolean {
  if (ts.isPropertyAccessExpression(node)) return /^(Math|E)$/.test(node.expression.getText());
  const isCalled = isReference(node) && ts.isCallExpression(node.parent) && node.parent.expression === node;
  return isCalled && !scopeOf(node.text, node);
}

/** Keeps built-in functions in variables, and drops the `+ 0` that named offsets leave behind. */
export function shortenLookUps(code: string): string {
  const aliases = new Map<string, string>();
  const rewritten = rewrite(parse(code), (node, inner) => {
    if (ts.isBinaryExpression(node) && node.operatorToken.kind === ts.SyntaxKind.PlusToken) {
      if (node.right.getText() === '0') return `(${inner(node.left)})`;
      if (node.left.getText() === '0') return `(${inner(node.right)})`;
    }
    if (!isBuiltInFunction(node) || isStartUp(scopeAround(node))) return undefined;
    const alias = `$${node.getText().replace('.', '$')}`;
    aliases.set(alias, `var ${alias} = ${node.getText()};\n`);
    return alias;
  });
  return [...aliases.values(), rewritten].join('');
}
