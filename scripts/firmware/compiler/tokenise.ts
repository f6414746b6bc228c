// Espruino's tokenised form, which is what goes into Storage: smaller than text, and quicker to run.
import ts from 'typescript';
import { parse } from './syntax.ts';

/** In the order of their codes, which Espruino keeps fixed. */
export const TOKENS =
  `== === != !== <= << <<= >= >> >>> >>= >>>= += -= ++ -- *= /= %= &= && |= || ^= => if else do while for
  break continue function return var let const this throw try catch finally true false null undefined new in instanceof
  switch case default delete typeof void`.split(/\s+/);

export const enum Code {
  firstToken = 0x8a,
  shortString = 0xd1,
  longString = 0xd2,
  zero = 0xd3,
  int8 = 0xd4,
  int16 = 0xd5,
}

function stringToken(bytes: Uint8Array): number[] {
  const { length } = bytes;
  return length < 0x100
    ? [Code.shortString, length, ...bytes]
    : [Code.longString, length & 0xff, length >> 8, ...bytes];
}

function numberToken(value: number): number[] | undefined {
  if (!Number.isInteger(value) || value > 0x7fff) return undefined;
  if (value === 0) return [Code.zero];
  return value < 0x80 ? [Code.int8, value] : [Code.int16, value & 0xff, value >> 8];
}

/** Undefined for a node that stays as text, or has parts. */
function binaryToken(node: ts.Node): number[] | undefined {
  if (ts.isCallExpression(node) && node.expression.getText() === 'atob' && ts.isStringLiteral(node.arguments[0])) {
    return stringToken(Buffer.from(node.arguments[0].text, 'base64'));
  }
  if (ts.isStringLiteral(node)) return node.text ? stringToken(Buffer.from(node.text, 'latin1')) : undefined;
  if (ts.isNumericLiteral(node)) return numberToken(Number(node.text));
  const index = ts.isToken(node) && !ts.isIdentifier(node) ? TOKENS.indexOf(node.getText()) : -1;
  return index < 0 ? undefined : [Code.firstToken + index];
}

/** Takes minified ES5. `atob` of a literal becomes the bytes themselves, which Espruino then leaves in flash. */
export function tokenise(code: string): Uint8Array {
  const parts: Uint8Array[] = [];
  let lastText = '';
  const visit = (node: ts.Node): void => {
    const token = binaryToken(node);
    if (token) {
      parts.push(Uint8Array.from(token));
      lastText = '';
    } else if (ts.isToken(node)) {
      const text = node.getText();
      const wouldJoin = /^([\w$]{2}|\+\+|--)$/.test(lastText.slice(-1) + text.charAt(0));
      parts.push(Buffer.from(wouldJoin ? ` ${text}` : text, 'latin1'));
      lastText = text;
    } else {
      node.getChildren().forEach(visit);
    }
  };
  visit(parse(code));
  return Buffer.concat(parts);
}
