import { InputError } from '../../hal/node/errors.ts';

const WORD = /(?:"[^"]*"|“[^”]*”|(?<=^|[\s=＝])'[^']*'|[^\s"“])+|["“]/g;
const QUOTED = /"([^"]*)"|“([^”]*)”|(?<=^|[=＝])'([^']*)'/g;

/** Quotes keep spaces together, and a word that starts with # starts a comment. A backslash is itself. */
export function splitWords(line: string): string[] {
  const words: string[] = [];
  for (const [word] of line.matchAll(WORD)) {
    if (/^[#＃]/.test(word)) break;
    if (word === '"' || word === '“') throw new InputError('a quote is not closed');
    words.push(word.replace(QUOTED, '$1$2$3'));
  }
  return words;
}

export function wholeNumberIn(word: string, what: string, least: number): number {
  const digits = word.normalize('NFKC');
  if (/^\d{1,9}$/.test(digits) && Number(digits) >= least) return Number(digits);
  throw new InputError(`${what} must be a whole number from ${least} to 999999999, not "${word}"`);
}
