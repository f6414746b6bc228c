import ts from 'typescript';
import { descendants, isReference, isStartUp, parse, scopeAround } from './syntax.ts';
import { CONSTANT_NAME } from './tables.ts';

const RUNS_OF_A_LOOP = 8;
/** A loop that reads constant tables is a cipher's. */
const RUNS_OF_A_CIPHER = 64;
/** Espruino adds a class to the global names when it is first used, and looks it up there for each method. */
const USE_CLASSES = 'new Uint8Array(1).length; "".length; DataView;';

/** A guess at how often a name is looked up while the card works. */
function weightOf(reference: ts.Identifier): number {
  if (isStartUp(scopeAround(reference))) return 0;
  if (!ts.findAncestor(reference, (node) => ts.isIterationStatement(node, false))) return 1;
  return CONSTANT_NAME.test(reference.text) ? RUNS_OF_A_CIPHER : RUNS_OF_A_LOOP;
}

/**
 * Espruino hoists nothing, and finds a name by walking through all in the order of their declaration.
 * So this declares the variables, then the functions, the busiest first, and only then runs the rest.
 */
export function orderNames(code: string): string {
  const program = parse(code);
  const weights = new Map<string, number>();
  for (const reference of descendants(program).filter(isReference)) {
    weights.set(reference.text, (weights.get(reference.text) ?? 0) + weightOf(reference));
  }
  const weight = (node: ts.NamedDeclaration): number => weights.get(node.name?.getText() ?? '') ?? 0;
  const busiestFirst = (left: ts.NamedDeclaration, right: ts.NamedDeclaration): number => weight(right) - weight(left);
  const variables = program.statements
    .filter(ts.isVariableStatement)
    .flatMap((statement) => statement.declarationList.declarations)
    .filter((declaration) => weight(declaration) > 0)
    .sort(busiestFirst)
    .map((declaration) => declaration.name.getText());
  const functions = program.statements.filter(ts.isFunctionDeclaration).sort(busiestFirst);
  const rest = program.statements.filter((statement) => !ts.isFunctionDeclaration(statement));
  const names = variables.length > 0 ? [`var ${variables.join()};`] : [];
  return [USE_CLASSES, ...names, ...[...functions, ...rest].map((statement) => statement.getText())].join('\n');
}
